// SPDX-License-Identifier: GPL-2.0
/*
 * Shortest paths by breadth-first search from both ends, which visits about
 * the square root of an expander. Pairs of one source share its side.
 */
#include <stdlib.h>

#include "common/util.h"
#include "sim/baselines/graph.h"
#include "common/progress.h"

#define UNSEEN UINT32_MAX

/* The nodes within @radius of a centre; those from @rim on are at @radius. */
struct ball {
	uint32_t *distance;
	uint32_t *nodes;
	uint32_t count;
	uint32_t rim;
	uint32_t radius;
};

static struct ball ball_make(uint32_t nodes)
{
	struct ball b = {
		.distance = xcalloc(nodes, sizeof(*b.distance)),
		.nodes = xcalloc(nodes, sizeof(*b.nodes)),
	};

	for (uint32_t i = 0; i < nodes; i++)
		b.distance[i] = UNSEEN;
	return b;
}

static void ball_destroy(struct ball *b)
{
	free(b->distance);
	free(b->nodes);
}

static void ball_start(struct ball *b, uint32_t centre)
{
	while (b->count)
		b->distance[b->nodes[--b->count]] = UNSEEN;
	b->distance[centre] = 0;
	b->nodes[b->count++] = centre;
	b->rim = 0;
	b->radius = 0;
}

/* Grows by one hop, and says whether it met @other. @hasty stops it there. */
static bool ball_grow(struct ball *b, const struct ball *other,
		      const struct graph *g, bool hasty)
{
	uint32_t end = b->count;
	bool met = false;

	b->radius++;
	for (; b->rim < end && !(met && hasty); b->rim++) {
		uint32_t node = b->nodes[b->rim];
		const uint32_t *ports = graph_ports(g, node);

		for (uint32_t i = 0; i < g->used[node]; i++) {
			if (b->distance[ports[i]] != UNSEEN)
				continue;
			b->distance[ports[i]] = b->radius;
			b->nodes[b->count++] = ports[i];
			met |= other->distance[ports[i]] != UNSEEN;
		}
	}
	return met;
}

/* @from will serve @uses more pairs, so growing it is that much cheaper. */
static uint32_t distance(const struct graph *g, struct ball *from,
			 struct ball *to, uint32_t dst, uint64_t uses)
{
	if (from->distance[dst] != UNSEEN)
		return from->distance[dst];
	ball_start(to, dst);
	while (from->rim < from->count && to->rim < to->count) {
		bool outward = from->count - from->rim <=
			       uses * (to->count - to->rim) / 2;

		if (outward ? ball_grow(from, to, g, false) :
			      ball_grow(to, from, g, true))
			return from->radius + to->radius;
	}
	return UNSEEN;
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
		if (hops == UNSEEN) {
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
