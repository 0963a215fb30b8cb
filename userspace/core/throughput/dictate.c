// SPDX-License-Identifier: GPL-2.0
#include "core/throughput/dictate.h"

#include <string.h>

#include "core/throughput/draft.h"
#include "core/throughput/estimate.h"
#include "core/throughput/lanes.h"

/* Under a cap on changes, the next answer takes up what is left. */
static void move_circuits(struct planner *p, bool parting)
{
	for (uint32_t i = 0; i < p->pool.used && net_may_adjust(p->net); i++) {
		struct host_pair *pair = &p->pairs[i];

		if (pair->end[0] != NODE_NONE && pair->wanted != pair->lanes &&
		    (pair->wanted < pair->lanes) == parting)
			lanes_set(p, pair, pair->wanted);
	}
}

void dictate_take(struct net *net, const struct net_path *paths,
		  uint32_t circuits, uint32_t count)
{
	struct planner *p = net->state;

	for (uint32_t i = 0; i < p->pool.used; i++)
		p->pairs[i].wanted = 0;
	for (uint32_t i = 0; i < circuits; i++)
		estimate_pair(p, paths[i].nodes[0], paths[i].nodes[1])->wanted++;
	move_circuits(p, true);
	move_circuits(p, false);
	p->route_count = count - circuits;
	p->routes = xreallocarray(p->routes, p->route_count, sizeof(*paths));
	memcpy(p->routes, paths + circuits, p->route_count * sizeof(*paths));
	p->answered = true;
}

bool dictate_next_pair(const struct net *net, uint32_t *at,
		       struct net_pair *out)
{
	const struct planner *p = net->state;
	const struct host_pair *pair;

	while (*at < p->pool.used && p->pairs[*at].end[0] == NODE_NONE)
		++*at;
	if (*at == p->pool.used)
		return false;
	pair = &p->pairs[(*at)++];
	out->circuits = pair->lanes;
	out->lit = pair->lit;
	for (int i = 0; i < 2; i++) {
		out->end[i] = pair->end[i];
		out->from[i].rate = pair->from[i].rate;
		out->from[i].want = pair->from[i].want;
		out->from[i].flows = pair->from[i].busy;
	}
	return true;
}

static bool is_wired(const struct planner *p, const struct net_path *route)
{
	for (uint32_t i = 0; i < route->hops; i++) {
		const struct host_pair *hop =
			pair_find(p, route->nodes[i], route->nodes[i + 1]);

		if (!hop || !hop->lanes)
			return false;
	}
	return true;
}

/* A route has no way on the fixed network, but for a circuit that is down. */
static void draft_route(struct planner *p, const struct net_path *route)
{
	const struct node *nodes = p->net->nodes;
	struct renet_key dst = nodes[route->nodes[route->hops]].key;
	struct renet_entry entry = { nodes[route->nodes[0]].key, dst, dst, 0,
				     RENET_KIND_PAIR };

	for (uint32_t i = 0; i < net_path_entries(route); i++) {
		uint32_t host = route->nodes[i];
		const struct host_pair *hop =
			pair_find(p, host, route->nodes[i + 1]);

		p->hosts[host].entries++;
		draft_entry(p, host, &entry);
		draft_lanes(p, host, hop, lane_rate(p, hop));
	}
}

void dictate_draft(struct planner *p)
{
	for (uint32_t i = 0; i < p->route_count; i++) {
		if (is_wired(p, &p->routes[i]))
			draft_route(p, &p->routes[i]);
	}
}

void dictate_forget(struct planner *p, uint32_t host)
{
	for (uint32_t i = p->route_count; i--;) {
		bool crosses = false;

		for (uint32_t j = 0; j <= p->routes[i].hops; j++)
			crosses |= p->routes[i].nodes[j] == host;
		if (crosses)
			p->routes[i] = p->routes[--p->route_count];
	}
}
