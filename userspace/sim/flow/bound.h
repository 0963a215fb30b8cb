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
};

/* Fails on too many hosts, or if GLPK is not installed. */
int bound_find(const struct workload *w, const struct setup *setup,
	       struct bound *bound, struct error *err);

#endif
