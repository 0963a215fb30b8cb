// SPDX-License-Identifier: GPL-2.0
/*
 * Online b-matching, after Bienkowski et al.: a pair has a direct link or takes
 * the fixed network.
 *
 * A pair is saturated, and gets a link, once the fixed network has cost it as
 * much as adding and removing a link. A node whose links are all saturated
 * resets its pairs' counters instead. To make room, a node drops its least
 * recently used link that is not saturated.
 */
#include <stdlib.h>

#include "sim/baselines/baselines.h"
#include "common/progress.h"

/* 2 * ceil(price of a change / D), and a change costs 1. */
#define THRESHOLD 2

struct counter {
	uint64_t counted_at;
	uint64_t used_at;
	uint32_t value;
	bool linked;
};

struct endpoint {
	uint64_t reset_at;
	uint32_t count;
	uint32_t *edges;
};

struct matching {
	const struct trace *trace;
	uint32_t degree;
	struct counter *counters; /* by edge */
	struct endpoint *nodes;
	struct cost cost; /* whose requests are the clock */
};

static uint32_t counter_value(const struct matching *m, uint32_t edge)
{
	const struct demand_pair *ends = &m->trace->edges[edge];
	const struct counter *c = &m->counters[edge];

	return c->counted_at > m->nodes[ends->src].reset_at &&
			       c->counted_at > m->nodes[ends->dst].reset_at ?
		       c->value :
		       0;
}

static uint32_t find_victim(const struct matching *m, const struct endpoint *n)
{
	uint32_t victim = PAIR_NONE;

	for (uint32_t i = 0; i < n->count; i++) {
		uint32_t edge = n->edges[i];

		if (counter_value(m, edge) < THRESHOLD &&
		    (victim == PAIR_NONE ||
		     m->counters[edge].used_at < m->counters[victim].used_at))
			victim = edge;
	}
	return victim;
}

static void plug(struct matching *m, struct endpoint *n, uint32_t edge, bool in)
{
	uint32_t i = 0;

	if (in) {
		n->edges[n->count++] = edge;
		m->cost.max_degree = MAX(m->cost.max_degree, n->count);
		return;
	}
	while (n->edges[i] != edge)
		i++;
	n->edges[i] = n->edges[--n->count];
}

static void set_linked(struct matching *m, uint32_t edge, bool linked)
{
	plug(m, &m->nodes[m->trace->edges[edge].src], edge, linked);
	plug(m, &m->nodes[m->trace->edges[edge].dst], edge, linked);
	m->counters[edge].linked = linked;
	m->cost.link_changes++;
}

static void saturate(struct matching *m, uint32_t edge)
{
	struct endpoint *ends[] = { &m->nodes[m->trace->edges[edge].src],
				    &m->nodes[m->trace->edges[edge].dst] };

	for (int i = 0; i < 2; i++)
		if (ends[i]->count == m->degree &&
		    find_victim(m, ends[i]) == PAIR_NONE)
			ends[i]->reset_at = m->cost.requests;
	if (!counter_value(m, edge))
		return;
	for (int i = 0; i < 2; i++)
		if (ends[i]->count == m->degree)
			set_linked(m, find_victim(m, ends[i]), false);
	set_linked(m, edge, true);
}

static void serve(struct matching *m, uint32_t edge)
{
	struct counter *c = &m->counters[edge];

	c->used_at = ++m->cost.requests;
	if (c->linked) {
		m->cost.hops++;
		return;
	}
	m->cost.hops += fixed_hops(m->trace->nodes);
	m->cost.fixed_network++;
	c->value = counter_value(m, edge) + 1;
	c->counted_at = m->cost.requests;
	if (c->value == THRESHOLD)
		saturate(m, edge);
}

struct cost matching_serve(const struct trace *t, uint32_t degree,
			   uint64_t seed)
{
	struct trace_cursor *cursor = trace_cursor_alloc(t);
	struct matching m = {
		.trace = t,
		.degree = MIN(degree, t->nodes - 1),
		.counters = xcalloc(t->nr_edges, sizeof(*m.counters)),
		.nodes = xcalloc(t->nodes, sizeof(*m.nodes)),
	};
	uint32_t *ports = xcalloc(t->nodes, m.degree * sizeof(*ports));
	struct request r;

	for (size_t i = 0; i < t->nodes; i++)
		m.nodes[i].edges = ports + i * m.degree;
	while (trace_next(cursor, &r)) {
		serve(&m, t->edge_of[r.pair]);
		progress_step("b-matching", m.cost.requests, t->requests);
	}
	free(ports);
	free(m.nodes);
	free(m.counters);
	trace_cursor_release(cursor);
	return m.cost;
}
