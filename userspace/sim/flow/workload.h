/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The flows to simulate, in the order in which they start. Those of a job are in
 * the order of the input, since only a run can tell when they start.
 */
#ifndef RENET_SIM_FLOW_WORKLOAD_H
#define RENET_SIM_FLOW_WORKLOAD_H

#include "core/idmap.h"
#include "job/job.h"

#define WORKLOAD_MAX_FLOWS 50000000
#define WORKLOAD_MAX_HOSTS 16384
#define FLOW_NO_PAIR UINT32_MAX

struct flow {
	double start; /* in seconds after the first; 0 in a job */
	double bytes;
	uint32_t pair;
	uint32_t number; /* in the order of the input */
};

struct workload {
	uint32_t hosts;
	uint32_t count;
	struct flow *flows;
	uint64_t bytes;
	const struct job *job; /* NULL unless flows wait for each other */
	/* Pairs are ordered. The source of p is ends[p]; its reverse is p ^ 1. */
	uint32_t pairs;
	uint32_t *ends;

	uint32_t room;
	struct idmap known;
};

void workload_init(struct workload *w, uint32_t hosts);
void workload_destroy(struct workload *w);
/* Between two different hosts, in any order of time. */
int workload_add(struct workload *w, uint32_t src, uint32_t dst, double start,
		 uint64_t bytes, struct error *err);
/* After the last flow has been added. There must be one. */
void workload_finish(struct workload *w);
/* FLOW_NO_PAIR if the two have no flow either way. */
uint32_t workload_find(const struct workload *w, uint32_t src, uint32_t dst);

static inline uint32_t pair_src(const struct workload *w, uint32_t pair)
{
	return w->ends[pair];
}

static inline uint32_t pair_dst(const struct workload *w, uint32_t pair)
{
	return w->ends[pair ^ 1];
}

#endif
