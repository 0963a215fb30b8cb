// SPDX-License-Identifier: GPL-2.0
/* Routes: a pair relayed over links that exist, which costs only entries. */
#include "core/weighted/routes.h"

#include <math.h>
#include <string.h>

#include "core/weighted/links.h"
#include "core/weighted/pairs.h"

#define SEARCH_EFFORT 1024 /* ends of links looked at */
#define ROUTE_SAMPLE 8
#define ROUTE_HYSTERESIS 1.5f

struct search {
	uint32_t stamp[2];
	uint32_t level[2]; /* where each frontier's last level starts */
	uint32_t meet[2]; /* neighbours, one reached from each end */
	unsigned int effort;
};

/* Takes one side of the search a hop further; true if it meets the other. */
static bool expand(struct weighted *w, struct search *s, int side, bool last)
{
	struct idvec *frontier = &w->frontier[side];
	uint32_t own = s->stamp[side], other = s->stamp[!side];
	uint32_t end = frontier->count;
	struct visit *visits = w->visits;

	for (uint32_t i = s->level[side]; i < end; i++) {
		uint32_t at = frontier->at[i];
		const struct idvec *peers = &w->hosts[at].peers;

		if (s->effort > SEARCH_EFFORT)
			break;
		s->effort += peers->count;
		for (uint32_t j = 0; j < peers->count; j++) {
			uint32_t peer = peers->at[j];

			if (visits[peer].stamp == other) {
				s->meet[side] = at;
				s->meet[!side] = peer;
				return true;
			}
			if (last || visits[peer].stamp == own)
				continue;
			visits[peer] = (struct visit){ own, at };
			idvec_push(frontier, peer);
		}
	}
	s->level[side] = end;
	return false;
}

static void trace_back(const struct weighted *w, const struct search *s,
		       struct pair_route *route)
{
	uint32_t at, i = 0;

	for (at = s->meet[0]; w->visits[at].from != NODE_NONE; i++)
		at = w->visits[at].from;
	route->hops = i + 1;
	route->links[i] = link_find(w, s->meet[0], s->meet[1]);
	for (at = s->meet[0]; i--; at = w->visits[at].from)
		route->links[i] = link_find(w, at, w->visits[at].from);
	for (at = s->meet[1]; w->visits[at].from != NODE_NONE;
	     at = w->visits[at].from)
		route->links[route->hops++] =
			link_find(w, at, w->visits[at].from);
}

uint32_t visits_restart(struct weighted *w)
{
	if (w->stamp >= UINT32_MAX - 2) {
		memset(w->visits, 0, w->net->used * sizeof(*w->visits));
		w->stamp = 0;
	}
	w->stamp += 2;
	return w->stamp;
}

bool route_search(struct weighted *w, uint32_t from, uint32_t to,
		  unsigned int max_hops, struct pair_route *route)
{
	uint32_t stamp = visits_restart(w);
	struct search s = { .stamp = { stamp, stamp + 1 } };

	for (int side = 0; side < 2; side++) {
		uint32_t end = side ? to : from;

		w->frontier[side].count = 0;
		idvec_push(&w->frontier[side], end);
		w->visits[end] = (struct visit){ s.stamp[side], NODE_NONE };
	}
	for (unsigned int left = MIN(max_hops, ROUTE_MAX_HOPS); left--;) {
		int side = w->frontier[1].count - s.level[1] <
			   w->frontier[0].count - s.level[0];

		if (expand(w, &s, side, !left)) {
			trace_back(w, &s, route);
			return true;
		}
	}
	return false;
}

static void nodes_of(const struct weighted *w, const struct pair *p,
		     const struct pair_route *route, uint32_t *nodes)
{
	nodes[0] = p->end[0];
	for (uint32_t i = 0; i < route->hops; i++)
		nodes[i + 1] = link_other(&w->links[route->links[i]], nodes[i]);
}

void route_drop(struct weighted *w, uint32_t pair)
{
	uint32_t nodes[ROUTE_MAX_HOPS + 1] = { 0 };
	struct pair *p = &w->pairs[pair];

	nodes_of(w, p, &p->route, nodes);
	for (uint32_t i = 0; i < p->route.hops; i++) {
		tables_drop(w->net, nodes[i], make_tag(TAG_ROUTE, 2 * pair));
		tables_drop(w->net, nodes[i + 1],
			    make_tag(TAG_ROUTE, 2 * pair + 1));
	}
	p->route.hops = 0;
	p->tries = 0;
}

static float route_worth(const struct weighted *w, uint32_t pair)
{
	return heat_future(&w->forecast, &w->pairs[pair].heat) *
	       w->pairs[pair].saving;
}

/* Drops a cold route through @node, if it finds one worth at most @most. */
static bool evict(struct weighted *w, uint32_t node, float most)
{
	const struct node *n = &w->net->nodes[node];
	uint32_t i = (w->sample += SAMPLE + 1) % n->count, coldest = ID_NONE;

	for (uint32_t left = n->count, seen = 0; left-- && seen < ROUTE_SAMPLE;
	     i = i + 1 < n->count ? i + 1 : 0) {
		uint32_t pair = tag_number(tables_tag(n, i)) / 2;
		float worth;

		if (tag_class(tables_tag(n, i)) != TAG_ROUTE)
			continue;
		seen++;
		worth = route_worth(w, pair);
		if (worth <= most) {
			most = worth;
			coldest = pair;
		}
	}
	if (coldest != ID_NONE)
		route_drop(w, coldest);
	return coldest != ID_NONE;
}

void route_displace(struct weighted *w, uint32_t node, uint32_t tag,
		    const struct renet_entry *entry)
{
	if (w->net->nodes[node].count == w->net->params.max_entries)
		evict(w, node, INFINITY);
	tables_set(w->net, node, tag, entry);
}

void route_point(struct weighted *w, uint32_t node, uint32_t dst, uint32_t next)
{
	struct renet_key key = w->net->nodes[dst].key;
	struct renet_entry entry = {
		.kind = RENET_KIND_ANY,
		.first = key,
		.last = key,
		.link = next,
	};

	if (next == NODE_NONE)
		tables_drop(w->net, node, make_tag(TAG_POINT, dst));
	else
		route_displace(w, node, make_tag(TAG_POINT, dst), &entry);
}

static void steer(struct weighted *w, uint32_t half, uint32_t at, uint32_t to)
{
	tables_set_pair(w->net, at, make_tag(TAG_ROUTE, half),
			half_node(w, half), half_node(w, half ^ 1), to);
}

bool route_install(struct weighted *w, uint32_t pair,
		   const struct pair_route *route, unsigned int saving)
{
	struct pair *p = &w->pairs[pair];
	/* The last link's own entry does, unless an ego-tree's comes first. */
	uint32_t skip = !host_is_large(w, p->end[0]) &&
			!host_is_large(w, p->end[1]);
	float worth = heat_future(&w->forecast, &p->heat) * saving;
	uint32_t nodes[ROUTE_MAX_HOPS + 1] = { 0 }, hops = route->hops;

	if (hops > 1 && w->net->entries >= ENTRY_BUDGET)
		return false;
	nodes_of(w, p, route, nodes);
	for (uint32_t i = 0; i <= hops; i++) {
		unsigned int need = (i + skip < hops) + (i > skip);

		while (w->net->nodes[nodes[i]].count + need >
		       w->net->params.max_entries)
			if (!evict(w, nodes[i], worth / ROUTE_HYSTERESIS))
				return false;
	}
	route_drop(w, pair);
	for (uint32_t i = 0; i + skip < hops; i++) {
		steer(w, 2 * pair, nodes[i], nodes[i + 1]);
		steer(w, 2 * pair + 1, nodes[hops - i], nodes[hops - i - 1]);
	}
	p->route = *route;
	p->saving = saving;
	return true;
}

void routes_refresh(struct weighted *w, uint32_t node)
{
	for (uint32_t half = w->hosts[node].partners; half != ID_NONE;
	     half = half_next(w, half)) {
		struct pair_route route = w->pairs[half / 2].route;

		if (!route.hops)
			continue;
		route_drop(w, half / 2);
		route_install(w, half / 2, &route, w->pairs[half / 2].saving);
	}
}
