/* SPDX-License-Identifier: GPL-2.0 */
/* A graph of bounded degree. Two nodes may have several links. */
#ifndef RENET_CORE_GRAPH_GRAPH_H
#define RENET_CORE_GRAPH_GRAPH_H

#include <stdbool.h>

#include "common/util.h"

struct graph {
	uint32_t nodes;
	uint32_t degree;
	uint32_t *used; /* ports, by node */
	uint32_t *ports; /* @degree neighbours for each node */
};

struct graph graph_make(uint32_t nodes, uint32_t degree);
/* Adds nodes with no links, to make @nodes in all. */
void graph_grow(struct graph *g, uint32_t nodes);
void graph_destroy(struct graph *g);

static inline uint32_t *graph_ports(const struct graph *g, uint32_t node)
{
	return &g->ports[(size_t)node * g->degree];
}

/* Half a link, which leads one way only. */
static inline void graph_point(struct graph *g, uint32_t from, uint32_t to)
{
	graph_ports(g, from)[g->used[from]++] = to;
}

bool graph_linked(const struct graph *g, uint32_t a, uint32_t b);
/* Both must have a free port. */
void graph_link(struct graph *g, uint32_t a, uint32_t b);
void graph_unlink(struct graph *g, uint32_t a, uint32_t b);
uint32_t graph_max_degree(const struct graph *g);

#endif
