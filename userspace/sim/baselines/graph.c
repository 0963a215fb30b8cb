// SPDX-License-Identifier: GPL-2.0
#include "sim/baselines/graph.h"

#include <stdlib.h>

#include "common/util.h"

#define FILL_ROUNDS 16

struct graph graph_make(uint32_t nodes, uint32_t degree)
{
	struct graph g = { .nodes = nodes, .degree = MIN(degree, nodes - 1) };

	g.used = xcalloc(nodes, sizeof(*g.used));
	g.ports = xcalloc(nodes, g.degree * sizeof(*g.ports));
	return g;
}

void graph_destroy(struct graph *g)
{
	free(g->used);
	free(g->ports);
}

static uint32_t *port_to(const struct graph *g, uint32_t a, uint32_t b)
{
	uint32_t *ports = graph_ports(g, a);

	for (uint32_t i = 0; i < g->used[a]; i++)
		if (ports[i] == b)
			return &ports[i];
	return NULL;
}

bool graph_linked(const struct graph *g, uint32_t a, uint32_t b)
{
	return port_to(g, a, b);
}

void graph_link(struct graph *g, uint32_t a, uint32_t b)
{
	graph_ports(g, a)[g->used[a]++] = b;
	graph_ports(g, b)[g->used[b]++] = a;
}

static void unplug(struct graph *g, uint32_t a, uint32_t b)
{
	uint32_t *port = port_to(g, a, b);

	if (port)
		*port = graph_ports(g, a)[--g->used[a]];
}

void graph_unlink(struct graph *g, uint32_t a, uint32_t b)
{
	unplug(g, a, b);
	unplug(g, b, a);
}

/* Links neighbours in the list where it can, and keeps the others. */
static size_t pair_off(struct graph *g, uint32_t *spare, size_t count)
{
	size_t kept = 0;

	for (size_t i = 0; i < count; i++) {
		if (i + 1 < count && spare[i] != spare[i + 1] &&
		    !graph_linked(g, spare[i], spare[i + 1])) {
			graph_link(g, spare[i], spare[i + 1]);
			i++;
		} else {
			spare[kept++] = spare[i];
		}
	}
	return kept;
}

size_t graph_fill(struct graph *g, struct rng *rng)
{
	uint32_t *spare = xcalloc(g->nodes, g->degree * sizeof(*spare));
	size_t count = 0;

	for (uint32_t node = 0; node < g->nodes; node++)
		for (uint32_t i = g->used[node]; i < g->degree; i++)
			spare[count++] = node;
	for (int round = 0; round < FILL_ROUNDS; round++) {
		rng_shuffle(rng, spare, count);
		count = pair_off(g, spare, count);
	}
	free(spare);
	return count;
}

uint32_t graph_max_degree(const struct graph *g)
{
	uint32_t most = 0;

	for (uint32_t node = 0; node < g->nodes; node++)
		most = MAX(most, g->used[node]);
	return most;
}
