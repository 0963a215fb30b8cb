// SPDX-License-Identifier: GPL-2.0
#include "core/graph/graph.h"

#include <stdlib.h>
#include <string.h>

struct graph graph_make(uint32_t nodes, uint32_t degree)
{
	struct graph g = { .nodes = nodes, .degree = degree };

	g.used = xcalloc(nodes, sizeof(*g.used));
	g.ports = xcalloc(nodes, g.degree * sizeof(*g.ports));
	return g;
}

void graph_grow(struct graph *g, uint32_t nodes)
{
	g->used = xreallocarray(g->used, nodes, sizeof(*g->used));
	g->ports =
		xreallocarray(g->ports, nodes, g->degree * sizeof(*g->ports));
	memset(g->used + g->nodes, 0, (nodes - g->nodes) * sizeof(*g->used));
	g->nodes = nodes;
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
	graph_point(g, a, b);
	graph_point(g, b, a);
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

uint32_t graph_max_degree(const struct graph *g)
{
	uint32_t most = 0;

	for (uint32_t node = 0; node < g->nodes; node++)
		most = MAX(most, g->used[node]);
	return most;
}
