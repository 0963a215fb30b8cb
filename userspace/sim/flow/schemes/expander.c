// SPDX-License-Identifier: GPL-2.0
/* The baseline whose circuits are a random graph that never changes. */
#include <math.h>
#include <stdlib.h>

#include "sim/flow/schemes/router.h"
#include "sim/flow/schemes/schemes.h"

static void *expander_start(struct fabric *f, struct tuning tuning)
{
	struct router *r = xcalloc(1, sizeof(*r));

	router_init(r, f, tuning.courtesy);
	return r;
}

static void expander_stop(void *state)
{
	router_destroy(state);
	free(state);
}

static void expander_arrive(void *state, uint32_t flow)
{
	struct router *r = state;

	balancer_place(&r->balancer, flow);
}

static double expander_step(void *state, uint32_t events)
{
	struct router *r = state;

	balancer_step(&r->balancer, events);
	return INFINITY;
}

static const struct tuning tunings[] = {
	{ 1, 0 },
	{ 4, 0 },
	{ 16, 0 },
	{ 0, 0 },
};

const struct scheme expander_scheme = {
	.name = "expander",
	.tunings = tunings,
	.start = expander_start,
	.stop = expander_stop,
	.arrive = expander_arrive,
	.step = expander_step,
};
