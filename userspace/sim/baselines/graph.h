/* SPDX-License-Identifier: GPL-2.0 */
/* An undirected graph of bounded degree, for the baselines. */
#ifndef RENET_SIM_BASELINES_GRAPH_H
#define RENET_SIM_BASELINES_GRAPH_H

#include <stdbool.h>

#include "core/demand.h"
#include "sim/cost.h"
#include "common/rng.h"

struct graph {
	uint32_t nodes;
	uint32_t degree;
	uint32_t *used; /* ports, by node */
	uint32_t *ports; /* @degree neighbours for each node */
};

/* The degree is cut to what @nodes can use. */
struct graph graph_make(uint32_t nodes, uint32_t degree);
void graph_destroy(struct graph *g);

static inline uint32_t *graph_ports(const struct graph *g, uint32_t node)
{
	return &g->ports[(size_t)node * g->degree];
}

bool graph_linked(const struct graph *g, uint32_t a, uint32_t b);
/* Both must have a free port, and no link to each other. */
void graph_link(struct graph *g, uint32_t a, uint32_t b);
void graph_unlink(struct graph *g, uint32_t a, uint32_t b);
/* Pairs free ports at random; returns how many found no match. */
size_t graph_fill(struct graph *g, struct rng *rng);
uint32_t graph_max_degree(const struct graph *g);

/* Serves the pairs by shortest paths, or by the fixed network if none. */
struct cost graph_serve(const struct graph *g, const struct demand_pair *pairs,
			size_t count, const char *stage);

#endif
