// SPDX-License-Identifier: GPL-2.0
/*
 * A static network built from the whole demand, heaviest pair first.
 *
 * A pair gets a direct link while both ends have a port. A node without one is
 * large: its partners hang in its ego-tree, below the shallowest member that
 * has a port, and of those the one that carries the least weight. Between two
 * large nodes, a member of each tree is the other's helper. Ports left over are
 * linked at random, and requests take shortest paths.
 *
 * Dense demands do better with lower trees and more random links, so several
 * designs are built and the best one counts.
 */
#include <stdlib.h>
#include <string.h>

#include "core/net.h"
#include "sim/baselines/baselines.h"
#include "core/graph/wirer.h"
#include "sim/baselines/paths.h"
#include "common/progress.h"

#define SAMPLE_PAIRS 50000
#define STAGE "static network"

static const struct design {
	unsigned int quarters; /* of the ports, that follow the demand */
	uint32_t depth; /* the most, of a member that takes children */
} designs[] = {
	{ 4, UINT32_MAX }, { 4, 1 }, { 4, 0 },
	{ 3, UINT32_MAX }, { 3, 0 }, { 2, 0 },
};

struct member {
	uint64_t weight;
	uint32_t node;
	uint32_t depth;
};

/* A heap of the members that may still have a port. The owner has depth 0. */
struct tree {
	struct member *members;
	uint32_t count;
	uint32_t room;
};

struct builder {
	struct graph graph;
	struct tree *trees;
	uint32_t ports;
	uint32_t depth;
};

static bool precedes(const struct member *a, const struct member *b)
{
	return a->depth != b->depth ? a->depth < b->depth :
				      a->weight < b->weight;
}

static void tree_push(struct tree *t, struct member m)
{
	uint32_t i = t->count++;

	if (i == t->room) {
		t->room = 2 * t->room + 1;
		t->members = xreallocarray(t->members, t->room, sizeof(m));
	}
	for (; i && precedes(&m, &t->members[(i - 1) / 2]); i = (i - 1) / 2)
		t->members[i] = t->members[(i - 1) / 2];
	t->members[i] = m;
}

static struct member tree_pop(struct tree *t)
{
	struct member *m = t->members, top = m[0], last = m[--t->count];
	uint32_t i = 0;

	for (uint32_t child = 1; child < t->count; child = 2 * i + 1) {
		child += child + 1 < t->count &&
			 precedes(&m[child + 1], &m[child]);
		if (!precedes(&m[child], &last))
			break;
		m[i] = m[child];
		i = child;
	}
	m[i] = last;
	return top;
}

/* Who takes the next link for @owner, or NODE_NONE. */
static uint32_t free_member(struct builder *b, uint32_t owner)
{
	struct tree *t = &b->trees[owner];

	while (t->count && b->graph.used[t->members->node] >= b->ports)
		tree_pop(t);
	return t->count ? t->members->node : NODE_NONE;
}

static void adopt(struct builder *b, uint32_t owner, uint32_t node,
		  uint64_t weight)
{
	struct tree *t = &b->trees[owner];
	struct member parent = tree_pop(t);

	parent.weight += weight;
	tree_push(t, parent);
	if (parent.depth < b->depth)
		tree_push(t, (struct member){ weight, node, parent.depth + 1 });
}

static void place(struct builder *b, const struct demand_pair *edge)
{
	uint32_t x = free_member(b, edge->src), y = free_member(b, edge->dst);

	if (x == NODE_NONE || y == NODE_NONE || x == y ||
	    graph_linked(&b->graph, edge->src, edge->dst) ||
	    graph_linked(&b->graph, x, y))
		return;
	graph_link(&b->graph, x, y);
	adopt(b, edge->src, y, edge->count);
	adopt(b, edge->dst, x, edge->count);
}

static struct graph build(const struct trace *t,
			  const struct demand_pair *edges,
			  const struct design *design, uint32_t degree,
			  struct rng *rng)
{
	struct builder b = {
		.graph = graph_make(t->nodes, MIN(degree, t->nodes - 1)),
		.trees = xcalloc(t->nodes, sizeof(*b.trees)),
		.depth = design->depth,
	};

	b.ports = b.graph.degree * design->quarters / 4;
	for (uint32_t i = 0; i < t->nodes; i++)
		tree_push(&b.trees[i], (struct member){ .node = i });
	for (uint32_t i = 0; i < t->nr_edges; i++) {
		place(&b, &edges[i]);
		progress_step(STAGE, i, t->nr_edges);
	}
	for (uint32_t i = 0; i < t->nodes; i++)
		free(b.trees[i].members);
	free(b.trees);
	wirer_fill(&(struct wirer){ .graph = &b.graph, .rng = rng });
	return b.graph;
}

static int by_weight(const void *left, const void *right)
{
	const struct demand_pair *a = left, *b = right;
	uint64_t x, y;

	if (a->count != b->count)
		return a->count > b->count ? -1 : 1;
	/* Ties in the order of the nodes would give the first ones all ports. */
	x = rng_next(&(struct rng){ (uint64_t)a->src << 32 | a->dst });
	y = rng_next(&(struct rng){ (uint64_t)b->src << 32 | b->dst });
	return (x > y) - (x < y);
}

/* Every heavy pair, and light ones that each stand for several. */
static size_t take_sample(const struct trace *t, struct demand_pair *sample)
{
	uint64_t unit = 1, owed = 0;
	size_t count = 0;

	if (t->nr_edges > SAMPLE_PAIRS)
		unit = howmany(t->requests, SAMPLE_PAIRS);
	for (uint32_t i = 0; i < t->nr_edges; i++) {
		owed += t->edges[i].count;
		if (owed < unit)
			continue;
		sample[count] = t->edges[i];
		sample[count++].count = owed / unit;
		owed %= unit;
	}
	return count;
}

struct cost hindsight_serve(const struct trace *t, uint32_t degree,
			    uint64_t seed)
{
	struct demand_pair *edges = xcalloc(t->nr_edges, sizeof(*edges));
	struct demand_pair *sample = xcalloc(SAMPLE_PAIRS, sizeof(*sample));
	size_t samples = take_sample(t, sample);
	uint64_t least = UINT64_MAX;
	struct graph best = { 0 };
	struct rng rng = { seed };
	struct cost cost;

	memcpy(edges, t->edges, t->nr_edges * sizeof(*edges));
	qsort(edges, t->nr_edges, sizeof(*edges), by_weight);
	for (size_t i = 0; i < ARRAY_SIZE(designs); i++) {
		struct graph g = build(t, edges, &designs[i], degree, &rng);

		cost = graph_serve(&g, sample, samples, STAGE);
		graph_destroy(cost.hops < least ? &best : &g);
		if (cost.hops < least) {
			least = cost.hops;
			best = g;
		}
		if (cost.hops == cost.requests)
			break;
	}
	cost = graph_serve(&best, t->edges, t->nr_edges, STAGE);
	graph_destroy(&best);
	free(sample);
	free(edges);
	return cost;
}
