/* SPDX-License-Identifier: GPL-2.0 */
/* What a circuit is worth to its two ends, in seconds of their time. */
#ifndef RENET_CORE_THROUGHPUT_WORTH_H
#define RENET_CORE_THROUGHPUT_WORTH_H

#include "core/throughput/state.h"

/*
 * The gain of a circuit that is a twentieth full. Less is left to the mesh, and
 * any circuit of the mesh is taken to gain so much, from flows yet to come.
 */
#define LEAST_GAIN 0.025

/* The part of moving_time() that has passed for circuit number @lane, from 0. */
static inline double time_invested(const struct planner *p,
				   const struct host_pair *pair,
				   unsigned int lane)
{
	if (lane >= pair->lanes)
		return 0;
	if (lane < pair->lit)
		return moving_time(p);
	return MIN(p->now - pair->made_at + REACTION_TIME, moving_time(p));
}

/* Of circuit number @lane, from 0. One that is not lit yet is worth less. */
double lane_worth(const struct planner *p, const struct host_pair *pair,
		  unsigned int lane);
/* Whether the pair's own traffic, seen or announced, has a real use for it. */
bool lane_is_used(const struct planner *p, const struct host_pair *pair,
		  unsigned int lane);
/* The rate that it should carry for them, both ways together. */
double lane_expected(const struct planner *p, const struct host_pair *pair,
		     unsigned int lane);

#endif
