/* SPDX-License-Identifier: GPL-2.0 */
/* A scheme decides which circuits exist, and which path each flow takes. */
#ifndef RENET_SIM_FLOW_SCHEME_H
#define RENET_SIM_FLOW_SCHEME_H

#include "sim/flow/fabric.h"

struct scheme {
	const char *name;
	/* Those to try, up to one with no courtesy; or NULL. */
	const struct tuning *tunings;
	const char *pace_name;

	/* Returns the state that the others are given. */
	void *(*start)(struct fabric *f, struct tuning tuning);
	void (*stop)(void *state);
	/* Must call fabric_place(). */
	void (*arrive)(void *state, uint32_t flow);
	/* Optional. The flow is done, and off its path. */
	void (*depart)(void *state, uint32_t flow);
	/*
	 * Optional. Called after the flows of each instant have come and gone,
	 * @events in all. It may move any flow, and returns the later time by which
	 * it must be called again, or INFINITY.
	 */
	double (*step)(void *state, uint32_t events);
};

#endif
