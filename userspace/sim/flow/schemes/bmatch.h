/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A heavy set of edges, with a limit at each host. It starts from the greedy
 * one, which weighs at least half the most, and trades edges while that gains.
 */
#ifndef RENET_SIM_FLOW_BMATCH_H
#define RENET_SIM_FLOW_BMATCH_H

#include <stdbool.h>

#include "common/util.h"

struct bid {
	uint32_t ends[2];
	double weight; /* above 0 */
	bool won;
};

/* Sorts @bids, heaviest first. Any number may have the same ends. */
void bmatch(struct bid *bids, uint32_t count, uint32_t hosts, uint32_t degree);

#endif
