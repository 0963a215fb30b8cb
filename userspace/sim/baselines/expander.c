// SPDX-License-Identifier: GPL-2.0
/* A random regular graph that knows nothing of the demand. */
#include "sim/baselines/baselines.h"
#include "core/graph/wirer.h"
#include "sim/baselines/paths.h"

#define REPAIRS 64
#define MAX_GRAPHS 8
#define ENOUGH_PAIRS 100000

/* Frees a port at two more nodes, so that those left over can find a match. */
static void cut_random_link(struct graph *g, struct rng *rng)
{
	uint32_t a = rng_below(rng, g->nodes);

	if (g->used[a])
		graph_unlink(g, a,
			     graph_ports(g, a)[rng_below(rng, g->used[a])]);
}

static void link_all(struct graph *g)
{
	for (uint32_t a = 0; a < g->nodes; a++)
		for (uint32_t b = 0; b < a; b++)
			graph_link(g, a, b);
}

static struct graph build(uint32_t nodes, uint32_t degree, struct rng *rng)
{
	struct graph g = graph_make(nodes, MIN(degree, nodes - 1));
	const struct wirer wirer = { .graph = &g, .rng = rng };

	if (g.degree == g.nodes - 1)
		link_all(&g);
	for (int i = 0; wirer_fill(&wirer) > 1 && i < REPAIRS; i++)
		cut_random_link(&g, rng);
	return g;
}

/* In a small demand, the luck of a few heavy pairs is averaged away. */
struct cost expander_serve(const struct trace *t, uint32_t degree,
			   uint64_t seed)
{
	unsigned int graphs = 0;
	struct cost sum = { .requests = t->requests };
	struct rng rng = { seed };

	do {
		struct graph g = build(t->nodes, degree, &rng);
		struct cost c =
			graph_serve(&g, t->edges, t->nr_edges, "expander");

		sum.hops += c.hops;
		sum.fixed_network += c.fixed_network;
		sum.max_degree = MAX(sum.max_degree, c.max_degree);
		graph_destroy(&g);
	} while (++graphs < MAX_GRAPHS && graphs * t->nr_edges < ENOUGH_PAIRS);
	sum.hops /= graphs;
	sum.fixed_network /= graphs;
	return sum;
}
