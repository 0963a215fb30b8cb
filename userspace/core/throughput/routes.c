// SPDX-License-Identifier: GPL-2.0
/*
 * Tables are not stored. A byte for each host and destination is enough to
 * write any entry when it is asked for, which entries.c does.
 *
 * Circuits that their own pair fills are closed to others in that direction. A
 * relayed byte would take the place of a direct one there, and use more ports.
 */
#include "core/throughput/routes.h"

#include <stdlib.h>
#include <string.h>

#include "core/throughput/dictate.h"
#include "defaults.h"

/* A packet starts with a TTL of 64, and must arrive before the escape. */
#define MAX_HOPS (64 - RENET_DEFAULT_ESCAPE_TTL - 1)
/* Entries narrow to fit so many ways in all, since the coordinator has a copy. */
#define WAYS_BUDGET (1U << 22)
/* Two circuits and the fixed network. */
#define MIN_WIDTH 3
/* A table's ways, less those that its neighbours' wide entries may need. */
#define TABLE_WAYS(degree) (RENET_MAX_TABLE_WAYS - RENET_MAX_WAYS * (degree))
_Static_assert(TABLE_WAYS(RENET_MAX_PORTS) / MIN_WIDTH >= RENET_MAX_ENTRIES,
	       "a full table has room for its ways");
/* Flows that take less than this part of their fair rate fill no circuit. */
#define THIN 0.02

void routes_destroy(struct routes_state *r)
{
	free(r->cells);
	free(r->arcs);
}

static void touch_all(struct planner *p)
{
	for (uint32_t host = 0; host < p->net->used; host++)
		if (p->net->nodes[host].member)
			tables_touch(p->net, host);
}

static unsigned int open_lanes(const struct host_pair *pair, int i)
{
	const struct traffic *t = &pair->from[i];

	return t->flows < pair->lit || t->rate < THIN * t->want ? pair->lit : 0;
}

/* Arcs are sorted by peer, so the order of an entry's ways does not change. */
static void add_arc(struct planner *p, const struct host_pair *pair, int i)
{
	struct arc *first = arcs_of(p, pair->end[i]);
	struct arc *at = first + p->hosts[pair->end[i]].arcs++;

	for (; at > first && at[-1].peer > pair->end[!i]; at--)
		*at = at[-1];
	*at = (struct arc){ pair->end[!i], pair - p->pairs, lane_rate(p, pair),
			    pair->lanes, open_lanes(pair, i) };
}

static void map_arcs(struct planner *p)
{
	struct routes_state *r = &p->routes;
	uint32_t size = p->net->used;

	if (r->size != size) {
		routes_destroy(r);
		r->size = size;
		r->cells = xcalloc(size, size);
		r->arcs = xcalloc(size, p->wiring.degree * sizeof(*r->arcs));
	}
	for (uint32_t host = 0; host < size; host++)
		p->hosts[host].arcs = 0;
	for_each_pair(pair, p)
		for (int i = 0; pair->lanes && i < 2; i++)
			add_arc(p, pair, i);
}

static bool arcs_changed(const struct planner *p)
{
	for (uint32_t host = 0; host < p->routes.size; host++)
		for_each_arc(arc, p, host) {
			const struct host_pair *pair = &p->pairs[arc->pair];

			if (arc->open != open_lanes(pair, pair->end[0] != host))
				return true;
		}
	return false;
}

/* The neighbour that has an entry and is nearest, or NODE_NONE. */
static uint32_t next_hop(const struct planner *p, const uint8_t *cells,
			 uint32_t host, bool held)
{
	unsigned int least = cells[host] & CELL_FAR;
	uint32_t best = NODE_NONE;

	for_each_arc(arc, p, host) {
		unsigned int cell = cells[arc->peer];

		if (arc->open && (cell & CELL_FAR) < least &&
		    (!held || cell & CELL_HELD)) {
			least = cell & CELL_FAR;
			best = arc->peer;
		}
	}
	return best;
}

/* A neighbour always sends straight there, so it relays only if that is open. */
static void measure_to(struct planner *p, const struct graph *inward,
		       uint32_t dst)
{
	uint8_t *cells = routes_to(p, dst);
	struct ball *b = &p->ball;

	ball_start(b, dst);
	for_each_arc(arc, p, dst)
		if (!graph_linked(inward, dst, arc->peer))
			b->distance[arc->peer] = CELL_FAR;
	ball_fill(b, inward, MAX_HOPS - 1, p->net->stats.nodes);
	for (uint32_t host = 0; host < p->routes.size; host++)
		cells[host] = MIN(b->distance[host], CELL_FAR);
	for_each_arc(arc, p, dst)
		b->distance[arc->peer] = BALL_UNSEEN;
}

static void measure(struct planner *p)
{
	struct graph inward = graph_make(p->routes.size, p->wiring.degree);

	for (uint32_t host = 0; host < p->routes.size; host++)
		for_each_arc(arc, p, host)
			if (arc->open && relay_rate(p, host))
				graph_point(&inward, arc->peer, host);
	for (uint32_t dst = 0; dst < p->routes.size; dst++)
		measure_to(p, &inward, dst);
	graph_destroy(&inward);
}

static void hold(struct planner *p, uint32_t host, uint32_t dst)
{
	routes_to(p, dst)[host] |= CELL_HELD;
	p->hosts[host].entries++;
}

static bool is_reachable(const struct planner *p, const uint8_t *cells,
			 uint32_t host)
{
	return cells[host] != CELL_FAR ||
	       next_hop(p, cells, host, false) != NODE_NONE;
}

/* Gives every host what is left, or counts it as omitted. */
static void hold_the_rest(struct planner *p, bool omit)
{
	for (uint32_t dst = 0; dst < p->routes.size; dst++) {
		uint8_t *cells = routes_to(p, dst);

		for (uint32_t host = 0; host < p->routes.size; host++) {
			if (cells[host] & CELL_HELD ||
			    !is_reachable(p, cells, host))
				continue;
			if (omit)
				p->hosts[host].omitted++;
			else
				hold(p, host, dst);
		}
	}
}

/* For when some table is too small for all the members. */
struct rationing {
	struct planner *p;
	uint64_t choice;
};

static bool has_room(const struct rationing *r, uint32_t host)
{
	return r->p->hosts[host].entries <
	       r->p->net->nodes[host].abilities.entries;
}

static void grant(struct rationing *r, uint32_t host, uint32_t dst)
{
	hold(r->p, host, dst);
	r->choice += mix_bits((uint64_t)host << 32 | dst);
}

/* Entries along one shortest path, up to a host that has one; or none. */
static bool grant_path(struct rationing *r, uint32_t host, uint32_t dst)
{
	const uint8_t *cells = routes_to(r->p, dst);
	uint32_t path[MAX_HOPS + 1], count = 0;

	while (!(cells[host] & CELL_HELD)) {
		uint32_t next;

		if (!has_room(r, host))
			return false;
		path[count++] = host;
		next = next_hop(r->p, cells, host, false);
		if (next == NODE_NONE)
			return false;
		for_each_arc(arc, r->p, host)
			if (arc->open &&
			    (cells[arc->peer] & CELL_FAR) ==
				    (cells[next] & CELL_FAR) &&
			    (cells[arc->peer] & CELL_HELD ||
			     (!(cells[next] & CELL_HELD) && !has_room(r, next))))
				next = arc->peer;
		host = next;
	}
	while (count)
		grant(r, path[--count], dst);
	return true;
}

/* To the hosts that are @hops away, where there is room. Says if any got one. */
static bool grant_ring(struct rationing *r, unsigned int hops)
{
	struct planner *p = r->p;
	bool any = false;

	for (uint32_t dst = 0; dst < p->routes.size; dst++) {
		const uint8_t *cells = routes_to(p, dst);

		for (uint32_t host = 0; host < p->routes.size; host++) {
			if (cells[host] != hops || !has_room(r, host) ||
			    next_hop(p, cells, host, true) == NODE_NONE)
				continue;
			grant(r, host, dst);
			any = true;
		}
	}
	return any;
}

/* The busiest pairs come first, and then the nearest hosts. */
static uint64_t ration(struct planner *p)
{
	struct rationing r = { p, 1 };

	for (uint32_t i = 0; i < 2 * p->ranked.count; i++) {
		struct host_pair *pair = &p->pairs[p->ranked.at[i / 2]];
		uint32_t end = i % 2;

		pair->from[end].routed =
			(pair->from[end].load || pair->orders.rate[end]) &&
			grant_path(&r, pair->end[end], pair->end[!end]);
	}
	for (unsigned int hops = 2; hops < MAX_HOPS && grant_ring(&r, hops);)
		hops++;
	grant_ring(&r, CELL_FAR);
	hold_the_rest(p, true);
	return r.choice;
}

/* Every table starts with its neighbours, and what was dictated. */
static void hold_neighbours(struct planner *p)
{
	for (uint32_t host = 0; host < p->routes.size; host++) {
		p->hosts[host].entries = p->hosts[host].dictated;
		p->hosts[host].omitted = 0;
		routes_to(p, host)[host] = CELL_HELD;
		for_each_arc(arc, p, host)
			hold(p, host, arc->peer);
	}
}

static uint64_t choose_entries(struct planner *p)
{
	const struct net *net = p->net;
	uint32_t members = MAX(net->stats.nodes, 1), need = 1;
	uint32_t ways =
		MIN(TABLE_WAYS(net->params.degree), WAYS_BUDGET / members);
	bool tight = false;

	for (uint32_t host = 0; host < net->used; host++) {
		uint32_t entries = members - 1 + p->hosts[host].dictated;

		need = MAX(need, entries);
		tight |= net->nodes[host].member &&
			 entries > net->nodes[host].abilities.entries;
	}
	p->routes.width = MIN(MAX(ways / need, MIN_WIDTH), RENET_MAX_WAYS);
	hold_neighbours(p);
	if (tight)
		return ration(p);
	hold_the_rest(p, false);
	return 0;
}

void routes_update(struct planner *p)
{
	struct routes_state *r = &p->routes;
	bool stale = r->stale || p->net->rates_changed || arcs_changed(p);
	uint64_t choice;

	if (stale) {
		map_arcs(p);
		measure(p);
		dictate_count(p);
	} else if (r->choice) {
		for (size_t i = 0; i < (size_t)r->size * r->size; i++)
			r->cells[i] &= CELL_FAR;
	} else {
		return;
	}
	choice = choose_entries(p);
	if (stale || choice != r->choice)
		touch_all(p);
	r->choice = choice;
	r->stale = false;
	for (uint32_t host = 0; host < r->size; host++)
		p->net->stats.max_entries =
			MAX(p->net->stats.max_entries, p->hosts[host].entries);
}

void routes_forget(struct planner *p, uint32_t host)
{
	p->routes.stale = true;
	if (host >= p->routes.size)
		return;
	for_each_arc(gone, p, host) {
		struct arc *kept = arcs_of(p, gone->peer);

		for_each_arc(arc, p, gone->peer)
			if (arc->peer != host)
				*kept++ = *arc;
		p->hosts[gone->peer].arcs--;
	}
	for (uint32_t other = 0; other < p->routes.size; other++) {
		p->hosts[other].entries -=
			!!(routes_to(p, host)[other] & CELL_HELD);
		routes_to(p, host)[other] = CELL_FAR;
		routes_to(p, other)[host] = CELL_FAR;
	}
	p->hosts[host] = (struct host_state){ 0 };
	touch_all(p);
}
