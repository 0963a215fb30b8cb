// SPDX-License-Identifier: GPL-2.0
/*
 * Shortest paths by breadth-first search from both ends, which visits about
 * the square root of an expander. Pairs of one source share its side.
 */
#include <stdlib.h>

#include "common/progress.h"
#include "core/graph/ball.h"
#include "sim/baselines/paths.h"

/* @from will serve @uses more pairs, so growing it is that much cheaper. */
static uint32_t distance(const struct graph *g, struct ball *from,
			 struct ball *to, uint32_t dst, uint64_t uses)
{
	if (from->distance[dst] != BALL_UNSEEN)
		return from->distance[dst];
	ball_start(to, dst);
	while (from->rim < from->count && to->rim < to->count) {
		bool outward = from->count - from->rim <=
			       uses * (to->count - to->rim) / 2;

		if (outward ? ball_meet(from, to, g, false) :
			      ball_meet(to, from, g, true))
			return from->radius + to->radius;
	}
	return BALL_UNSEEN;
}

/* Sorts indices by source; @ends receives where each source's run stops. */
static uint32_t *by_source(const struct demand_pair *pairs, size_t count,
			   uint32_t *ends, uint32_t nodes)
{
	uint32_t *order = xcalloc(count, sizeof(*order));
	uint32_t start = 0;

	for (size_t i = 0; i < count; i++)
		ends[pairs[i].src]++;
	for (uint32_t node = 0; node < nodes; node++) {
		start += ends[node];
		ends[node] = start - ends[node];
	}
	for (size_t i = 0; i < count; i++)
		order[ends[pairs[i].src]++] = i;
	return order;
}

struct cost graph_serve(const struct graph *g, const struct demand_pair *pairs,
			size_t count, const char *stage)
{
	struct ball from = ball_make(g->nodes), to = ball_make(g->nodes);
	uint32_t *ends = xcalloc(g->nodes, sizeof(*ends));
	uint32_t *order = by_source(pairs, count, ends, g->nodes);
	struct cost cost = { .max_degree = graph_max_degree(g) };

	for (size_t i = 0; i < count; i++) {
		const struct demand_pair *p = &pairs[order[i]];
		uint32_t hops;

		if (!i || p->src != from.nodes[0])
			ball_start(&from, p->src);
		hops = distance(g, &from, &to, p->dst, ends[p->src] - i);
		if (hops == BALL_UNSEEN) {
			hops = fixed_hops(g->nodes);
			cost.fixed_network += p->count;
		}
		cost.requests += p->count;
		cost.hops += p->count * hops;
		progress_step(stage, i, count);
	}
	free(order);
	free(ends);
	ball_destroy(&from);
	ball_destroy(&to);
	return cost;
}
