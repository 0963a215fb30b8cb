/* SPDX-License-Identifier: GPL-2.0 */
/* One trace served by one ReNet. */
#ifndef RENET_SIM_RUN_H
#define RENET_SIM_RUN_H

#include "core/net.h"
#include "sim/cost.h"
#include "trace/trace.h"

struct ego_tree {
	uint32_t owner;
	uint64_t requests; /* that the owner sends or receives, in all */
	uint64_t seen_after; /* this many requests of the trace */
	unsigned int count;
	struct net_position *positions;
};

struct run {
	struct params params;
	struct cost cost;
	struct net_stats stats;
	double weighted_hops;
	struct cost *windows;
	uint64_t *lengths; /* how many routes had each length */
	size_t nr_lengths;
	struct ego_tree busiest;
};

/* @run has its params. With @find_tree, it also gets the busiest ego-tree. */
void run_trace(struct run *run, const struct trace *t, uint64_t window,
	       bool find_tree);
void run_destroy(struct run *run);
/* The length that @percent of the routes do not exceed. */
size_t run_percentile(const struct run *run, unsigned int percent);
/* Per request: its report, and a message to each host whose table changes. */
double run_messages(const struct run *run);

#endif
