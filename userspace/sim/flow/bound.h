/* SPDX-License-Identifier: GPL-2.0 */
/* The most that any scheme could make of the hardware. */
#ifndef RENET_SIM_FLOW_BOUND_H
#define RENET_SIM_FLOW_BOUND_H

#include "sim/flow/setup.h"
#include "sim/flow/workload.h"

#define BOUND_MAX_HOSTS 64

struct bound {
	double makespan; /* no scheme delivers all the bytes in less time */
	double gap; /* the program's optimum is at most this share longer */
	double chain; /* of a job: see chain.h */
};

static inline double bound_makespan(const struct bound *b)
{
	return MAX(b->makespan, b->chain);
}

/* The same as its gap, but of bound_makespan(). */
static inline double bound_gap(const struct bound *b)
{
	if (b->chain <= b->makespan)
		return b->gap;
	return MAX(b->makespan * (1 + b->gap) / b->chain - 1, 0);
}

/* Fails on too many hosts, or if GLPK is not installed. */
int bound_find(const struct workload *w, const struct setup *setup,
	       struct bound *bound, struct error *err);

#endif
