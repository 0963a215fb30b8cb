// SPDX-License-Identifier: GPL-2.0
#include "job/collective.h"

#include <stdbool.h>
#include <stdlib.h>

struct expansion {
	const struct collective *c;
	int error;
};

static uint32_t add(struct expansion *e, struct transfer t)
{
	int step = e->error ?: e->c->add(&t, e->c->arg);

	e->error = MIN(step, 0);
	return step;
}

static uint32_t join(struct expansion *e, const uint32_t *after, uint32_t count)
{
	return add(e, (struct transfer){ .after = after, .nr_after = count });
}

static uint64_t flow_bytes(const struct collective *c)
{
	switch (c->kind) {
	case COLLECTIVE_ALL_GATHER:
	case COLLECTIVE_BROADCAST:
	case COLLECTIVE_REDUCE:
	case COLLECTIVE_GATHER:
		return c->bytes;
	default:
		return MAX(c->bytes / c->members, 1);
	}
}

static uint32_t pass(struct expansion *e, uint32_t from, uint32_t to,
		     const uint32_t *after, uint32_t count)
{
	const struct collective *c = e->c;

	return add(e, (struct transfer){ c->hosts[from], c->hosts[to],
					 flow_bytes(c), after, count });
}

/* A member sends a part when it has sent, and received, the part before. */
static void run_ring(struct expansion *e, uint32_t turns)
{
	uint32_t n = e->c->members, *steps = e->c->steps;

	for (uint32_t turn = 0; turn <= turns && !e->error; turn++) {
		uint32_t received = steps[n - 1];

		for (uint32_t i = 0; i < n; i++) {
			uint32_t after[] = { steps[i], received };

			received = steps[i];
			if (turn == turns)
				steps[i] = join(e, after, 2);
			else
				steps[i] = pass(e, i, (i + 1) % n, after,
						turn ? 2 : 1);
		}
	}
}

static void run_all_to_all(struct expansion *e)
{
	size_t n = e->c->members, each = 2 * (n - 1);
	uint32_t *flows = xcalloc(n * each, sizeof(*flows));
	uint32_t *steps = e->c->steps;

	for (size_t gap = 1; gap < n && !e->error; gap++) {
		for (size_t from = 0; from < n; from++) {
			size_t to = (from + gap) % n;
			uint32_t flow = pass(e, from, to, &steps[from], 1);

			flows[from * each + 2 * gap - 2] = flow;
			flows[to * each + 2 * gap - 1] = flow;
		}
	}
	for (size_t i = 0; i < n; i++)
		steps[i] = join(e, &flows[i * each], each);
	free(flows);
}

/* Starts when all have joined, and lets them all leave together. */
static void run_rooted(struct expansion *e, bool chain, bool inward)
{
	uint32_t n = e->c->members, *steps = e->c->steps;

	steps[0] = join(e, steps, n);
	for (uint32_t i = 1; i < n; i++) {
		uint32_t inner = chain ? i - 1 : 0;

		steps[i] = inward ? pass(e, i, inner, steps, 1) :
				    pass(e, inner, i, steps, 1);
	}
}

static void meet(struct expansion *e)
{
	uint32_t all = join(e, e->c->steps, e->c->members);

	for (uint32_t i = 0; i < e->c->members; i++)
		e->c->steps[i] = all;
}

uint64_t collective_flows(const struct collective *c)
{
	uint64_t others = c->members - 1;

	if (!c->bytes || c->kind == COLLECTIVE_BARRIER)
		return 0;
	if (c->kind == COLLECTIVE_ALL_REDUCE)
		return 2 * others * c->members;
	return c->kind < COLLECTIVE_BROADCAST ? others * c->members : others;
}

int collective_expand(const struct collective *c)
{
	struct expansion e = { c, 0 };

	if (c->members < 2)
		return 0;
	switch (c->bytes ? c->kind : COLLECTIVE_BARRIER) {
	case COLLECTIVE_ALL_REDUCE:
	case COLLECTIVE_REDUCE_SCATTER:
	case COLLECTIVE_ALL_GATHER:
		run_ring(&e, collective_flows(c) / c->members);
		break;
	case COLLECTIVE_ALL_TO_ALL:
		run_all_to_all(&e);
		break;
	case COLLECTIVE_BROADCAST:
	case COLLECTIVE_REDUCE:
		run_rooted(&e, true, c->kind == COLLECTIVE_REDUCE);
		meet(&e);
		break;
	case COLLECTIVE_SCATTER:
	case COLLECTIVE_GATHER:
		run_rooted(&e, false, c->kind == COLLECTIVE_GATHER);
		meet(&e);
		break;
	case COLLECTIVE_BARRIER:
		meet(&e);
	}
	return e.error;
}
