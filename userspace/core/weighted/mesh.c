// SPDX-License-Identifier: GPL-2.0
/*
 * The backbone where tables have room for every member: idle ports are joined
 * at random, and all links together carry shortest routes.
 *
 * The next hops toward a member form a tree. A host changes its hop only to a
 * neighbour whose way is shorter than its own, so none can loop. A link that
 * moves is mended at its ends, and the other tables catch up one at a time.
 */
#include "core/weighted/mesh.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/weighted/links.h"
#include "core/weighted/routes.h"

/* It is built once the hops that are lost reach this share of its cost. */
#define PATIENCE 0.01
/* The share of its cost that links for pairs may risk beyond what they save. */
#define STAKE 0.015
#define ROUTED_PER_CALL 256
/* The entries that a request pays to revise, and a link that moves. */
#define REVISED_PER_REQUEST 64
#define TABLES_PER_MOVE 1
#define DETOUR_EFFORT 64
#define TRIES 8
#define NEAR 3
#define FAR UINT32_MAX

bool mesh_has_room(const struct weighted *w)
{
	const struct params *p = &w->net->params;

	return w->net->stats.nodes + ENTRIES_PER_PORT * p->degree <=
	       p->max_entries;
}

static void write_hop(struct weighted *w, uint32_t node, uint32_t dst,
		      uint32_t next)
{
	w->hosts[dst].toward[node] = next;
	route_point(w, node, dst, next);
}

/* The hops from @node to @dst, or FAR if that is not below @limit. */
static uint32_t distance(const uint32_t *toward, uint32_t node, uint32_t dst,
			 uint32_t limit)
{
	for (uint32_t hops = 0; hops < limit && node != NODE_NONE; hops++) {
		if (node == dst)
			return hops;
		node = toward[node];
	}
	return FAR;
}

struct net_route mesh_walk(const struct weighted *w, uint32_t src, uint32_t dst,
			   uint32_t *path, uint32_t room)
{
	const uint32_t *toward = w->hosts[dst].toward;
	uint32_t hops = FAR;

	if (toward && !host_is_large(w, src) && !host_is_large(w, dst))
		hops = distance(toward, src, dst, FAR);
	if (hops == FAR)
		return net_walk(w->net, src, dst, path, room);
	for (uint32_t i = 0; i < MIN(hops, room); i++)
		path[i] = src = toward[src];
	return (struct net_route){ .hops = hops };
}

static bool improve(struct weighted *w, uint32_t node, uint32_t dst)
{
	const struct idvec *peers = &w->hosts[node].peers;
	const uint32_t *toward = w->hosts[dst].toward;
	uint32_t next = toward[node];
	uint32_t best = distance(toward, next, dst, FAR);

	for (uint32_t i = 0; i < peers->count && best > 1; i++) {
		uint32_t hops = distance(toward, peers->at[i], dst, best);

		if (hops < best) {
			best = hops;
			next = peers->at[i];
		}
	}
	if (next == toward[node])
		return false;
	write_hop(w, node, dst, next);
	return true;
}

/* Returns the hosts around @root in order of distance, each with its way back. */
static struct idvec *search(struct weighted *w, uint32_t root, uint32_t most)
{
	struct idvec *found = &w->frontier[0];
	uint32_t stamp = visits_restart(w);

	found->count = 0;
	idvec_push(found, root);
	w->visits[root] = (struct visit){ stamp, NODE_NONE };
	for (uint32_t i = 0; i < found->count && found->count < most; i++) {
		const struct idvec *peers = &w->hosts[found->at[i]].peers;

		for (uint32_t j = 0; j < peers->count; j++) {
			if (w->visits[peers->at[j]].stamp == stamp)
				continue;
			w->visits[peers->at[j]] =
				(struct visit){ stamp, found->at[i] };
			idvec_push(found, peers->at[j]);
		}
	}
	return found;
}

/* All neighbours went by way of @node, so some of them must turn round. */
static void make_detour(struct weighted *w, uint32_t node, uint32_t dst)
{
	const struct idvec *around =
		search(w, node, DETOUR_EFFORT + w->net->params.degree);
	uint32_t at = NODE_NONE, best = FAR;

	for (uint32_t i = 1; i < around->count && best == FAR; i++) {
		at = around->at[i];
		best = distance(w->hosts[dst].toward, at, dst, FAR);
	}
	for (; best != FAR && at != node; at = w->visits[at].from)
		write_hop(w, w->visits[at].from, dst, at);
}

/* Returns whether the table changed. */
static bool revise(struct weighted *w, uint32_t node)
{
	bool changed = false;

	for (uint32_t dst = 0; dst < w->net->used; dst++) {
		if (dst == node || !w->hosts[dst].toward)
			continue;
		changed |= improve(w, node, dst);
		if (w->hosts[dst].toward[node] == NODE_NONE)
			make_detour(w, node, dst);
	}
	return changed;
}

static void revise_in_turn(struct weighted *w)
{
	struct mesh *m = &w->mesh;

	m->credit = m->unrevised ? m->credit + REVISED_PER_REQUEST : 0;
	if (m->credit < w->net->stats.nodes)
		return;
	m->credit = MIN(m->credit - w->net->stats.nodes, UINT16_MAX);
	m->hand = (m->hand + 1) % w->net->used;
	m->unrevised--;
	if (w->net->nodes[m->hand].member && revise(w, m->hand))
		m->unrevised = w->net->used;
}

static void lay_routes(struct weighted *w, uint32_t dst)
{
	uint32_t *toward = xcalloc(w->net->room, sizeof(*toward));
	const struct idvec *all = search(w, dst, FAR);

	memset(toward, 0xff, w->net->room * sizeof(*toward));
	for (uint32_t i = 1; i < all->count; i++) {
		toward[all->at[i]] = w->visits[all->at[i]].from;
		w->mesh.distances += distance(toward, all->at[i], dst, FAR);
		w->mesh.pairs++;
	}
	w->hosts[dst].toward = toward;
}

/* Table by table, since each is large and there are many. */
static void route_newcomers(struct weighted *w)
{
	struct idvec *waiting = &w->mesh.unrouted;
	uint32_t first = waiting->count - MIN(waiting->count, ROUTED_PER_CALL);

	for (uint32_t i = first; i < waiting->count; i++)
		lay_routes(w, waiting->at[i]);
	for (uint32_t node = 0; first < waiting->count && node < w->net->used;
	     node++) {
		for (uint32_t i = first; i < waiting->count; i++) {
			uint32_t dst = waiting->at[i];
			uint32_t next = w->hosts[dst].toward[node];

			if (next != NODE_NONE && next != dst)
				route_point(w, node, dst, next);
		}
	}
	waiting->count = first;
}

static bool may_link(const struct weighted *w, uint32_t a, uint32_t b)
{
	return a != b && link_find(w, a, b) == ID_NONE;
}

/* With no idle port elsewhere, a newcomer steps into the middle of links. */
static void split_links(struct weighted *w, uint32_t node)
{
	for (uint32_t tries = TRIES * host_free_ports(w, node);
	     tries && host_free_ports(w, node) > 1 && w->link_pool.used &&
	     net_may_adjust(w->net);
	     tries--) {
		uint32_t link = rng_below(&w->mesh.rng, w->link_pool.used);
		uint32_t a = w->links[link].end[0], b = w->links[link].end[1];

		if (a == NODE_NONE || !may_link(w, node, a) ||
		    !may_link(w, node, b) ||
		    (w->links[link].saving > 1 && tries > TRIES))
			continue;
		link_remove(w, link);
		link_add(w, node, a);
		link_add(w, node, b);
	}
}

/* A link that closes a short circle shortens few routes, so those come last. */
static bool is_far(struct weighted *w, uint32_t a, uint32_t b, uint32_t misses)
{
	uint32_t near = MIN(w->mesh.hops, NEAR);
	struct pair_route route;

	return a != b &&
	       !route_search(w, a, b, near - MIN(misses / TRIES, near - 1),
			     &route);
}

static void wire_idle_ports(struct weighted *w)
{
	struct idvec *idle = &w->mesh.idle;
	uint32_t misses = 0;

	while (idle->count > 1 &&
	       misses < TRIES * (NEAR + MIN(idle->count, SAMPLE)) &&
	       net_may_adjust(w->net)) {
		uint32_t i = rng_below(&w->mesh.rng, idle->count);
		uint32_t a = idle->at[i];
		uint32_t b = idle->at[rng_below(&w->mesh.rng, idle->count)];

		if (!host_free_ports(w, a)) {
			w->hosts[a].idle = false;
			idle->at[i] = idle->at[--idle->count];
		} else if (host_free_ports(w, b) && is_far(w, a, b, misses)) {
			link_add(w, a, b);
			misses = 0;
		} else {
			misses++;
		}
	}
}

static void note_move(struct weighted *w, uint32_t node)
{
	struct weighted_node *h = &w->hosts[node];

	if (!h->moved)
		idvec_push(&w->mesh.moved, node);
	if (!h->idle && host_free_ports(w, node)) {
		idvec_push(&w->mesh.idle, node);
		h->idle = true;
	}
	h->moved = true;
}

void mesh_attach(struct weighted *w, uint32_t node, uint32_t peer)
{
	if (w->hosts[peer].toward)
		w->hosts[peer].toward[node] = peer;
	if (w->mesh.hops)
		note_move(w, node);
}

void mesh_detach(struct weighted *w, uint32_t node, uint32_t peer)
{
	if (!w->mesh.hops)
		return;
	for (uint32_t dst = 0; dst < w->net->used; dst++) {
		if (w->hosts[dst].toward && w->hosts[dst].toward[node] == peer)
			write_hop(w, node, dst, NODE_NONE);
	}
	note_move(w, node);
}

void mesh_settle(struct weighted *w)
{
	struct mesh *m = &w->mesh;

	if (!m->hops)
		return;
	if (m->moved.count || w->net->change_limit != UINT64_MAX)
		wire_idle_ports(w);
	for (uint32_t i = 0; m->moved.count && i < m->unrouted.count; i++)
		split_links(w, m->unrouted.at[i]);
	while (m->moved.count) {
		uint32_t node = idvec_pop(&m->moved);

		w->hosts[node].moved = false;
		revise(w, node);
		m->unrevised = w->net->used;
		m->credit += TABLES_PER_MOVE * w->net->stats.nodes;
	}
	route_newcomers(w);
	revise_in_turn(w);
}

static void estimate_hops(struct weighted *w)
{
	w->mesh.hops =
		MAX(ceil(log(w->net->stats.nodes) / log(w->net->params.degree)),
		    2);
}

void mesh_miss(struct weighted *w, float weight)
{
	const struct net *net = w->net;
	double links = net->stats.nodes * (net->params.degree / 2.0);
	struct mesh *m = &w->mesh;

	if (m->hops || !mesh_has_room(w))
		return;
	m->lost += weight * (w->fixed_cost - 1);
	if (m->lost <
	    PATIENCE * net->params.change_cost * (links - net->stats.links))
		return;
	backbone_drop(w);
	m->saved = 0;
	m->stake = STAKE * net->params.change_cost * links;
	estimate_hops(w);
	for (uint32_t node = 0; node < net->used; node++) {
		if (net->nodes[node].member)
			mesh_join(w, node);
	}
}

void mesh_earn(struct weighted *w, float weight, unsigned int hops)
{
	struct mesh *m = &w->mesh;

	if (!m->hops || !m->pairs)
		return;
	m->stake += weight * STAKE * hops;
	m->saved += weight * (m->distances / m->pairs - hops);
}

bool mesh_affords_change(const struct weighted *w)
{
	return !w->mesh.hops || w->mesh.stake + MAX(w->mesh.saved, 0) >= 0;
}

static void forget(struct weighted *w, uint32_t dst)
{
	struct weighted_node *h = &w->hosts[dst];

	for (uint32_t node = 0; h->toward && node < w->net->used; node++) {
		if (h->toward[node] != NODE_NONE && h->toward[node] != dst)
			route_point(w, node, dst, NODE_NONE);
	}
	free(h->toward);
	h->toward = NULL;
	h->moved = false;
	h->idle = false;
}

void mesh_grow(struct weighted *w)
{
	for (uint32_t dst = 0; dst < w->net->used; dst++) {
		uint32_t **toward = &w->hosts[dst].toward;

		if (!*toward)
			continue;
		*toward =
			xreallocarray(*toward, w->net->room, sizeof(**toward));
		memset(*toward + w->net->used, 0xff,
		       (w->net->room - w->net->used) * sizeof(**toward));
	}
}

void mesh_join(struct weighted *w, uint32_t node)
{
	struct mesh *m = &w->mesh;

	if (m->hops && mesh_has_room(w)) {
		estimate_hops(w);
		idvec_push(&m->unrouted, node);
		note_move(w, node);
	} else if (m->hops) {
		for (uint32_t dst = 0; dst < w->net->used; dst++)
			forget(w, dst);
		m->hops = 0;
		m->lost = 0;
		m->unrouted.count = 0;
		m->idle.count = 0;
	}
}

void mesh_leave(struct weighted *w, uint32_t node)
{
	struct weighted_node *h = &w->hosts[node];

	if (w->mesh.hops && !h->toward)
		idvec_remove(&w->mesh.unrouted, node);
	if (h->moved)
		idvec_remove(&w->mesh.moved, node);
	if (h->idle)
		idvec_remove(&w->mesh.idle, node);
	forget(w, node);
}
