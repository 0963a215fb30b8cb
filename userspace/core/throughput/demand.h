/* SPDX-License-Identifier: GPL-2.0 */
/* The first stage of a round: from reports to what each pair wants. */
#ifndef RENET_CORE_THROUGHPUT_DEMAND_H
#define RENET_CORE_THROUGHPUT_DEMAND_H

#include "core/throughput/state.h"

/* No flow is trusted to need more seconds of a port until it has shown it. */
#define LONGEST_USUAL_FLOW 1

void demand_observe(struct planner *p, uint32_t src, uint32_t dst,
		    uint64_t bytes, uint32_t flows);
/* Takes in the reports of the last @elapsed seconds. */
void demand_follow(struct planner *p, double elapsed);
/* Ranks the pairs and sums them by host. Forgets those that do not matter. */
void demand_rank(struct planner *p);

/* The mean rate of what repeats. One burst, however large, may never return. */
static inline double traffic_mean(const struct traffic *t)
{
	return t->span ? MAX(t->volume - t->peak, 0) / t->span : 0;
}

#endif
