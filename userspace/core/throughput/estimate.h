/* SPDX-License-Identifier: GPL-2.0 */
/* Who wants how much. Bytes sent only show today's bottleneck. */
#ifndef RENET_CORE_THROUGHPUT_ESTIMATE_H
#define RENET_CORE_THROUGHPUT_ESTIMATE_H

#include "core/throughput/state.h"

/* Finds the pair, or adds it, which may move all pairs. */
struct host_pair *estimate_pair(struct planner *p, uint32_t a, uint32_t b);
/* It has no circuit. */
void estimate_forget(struct planner *p, struct host_pair *pair);

void estimate_observe(struct planner *p, uint32_t src, uint32_t dst,
		      uint64_t bytes, uint32_t flows);
/* Brings all pairs up to date and ranks them. Returns whether any has traffic. */
bool estimate_demand(struct planner *p, double elapsed);

#endif
