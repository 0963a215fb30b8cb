/* SPDX-License-Identifier: GPL-2.0 */
/* What a run has measured. Units are bytes and seconds. */
#ifndef RENET_SIM_FLOW_OUTCOME_H
#define RENET_SIM_FLOW_OUTCOME_H

#include "job/run.h"
#include "sim/flow/fabric.h"

#define TIMELINE_BINS 128
#define SIZE_CLASSES 6
#define PERCENTILES 101
#define LISTED_ITERATIONS 1000

/* Of the flows that finished. Percentiles are by nearest rank. */
struct completion {
	uint32_t flows;
	double mean;
	double p50;
	double p99;
};

/* Zeroed, it is empty. Its bins widen as it is filled. */
struct timeline {
	double width;
	double bytes[TIMELINE_BINS];
};

enum link_kind {
	LINK_PORT,
	LINK_UPLINK,
	LINK_DOWNLINK,
	LINK_RELAY, /* what a host may relay, or all hosts */
	LINK_ROTOR, /* all ports of a host, or of all hosts */
};

/* Of a job's iterations that ended. Each lasts from the end of the one before. */
struct iterations {
	uint32_t count;
	double steady; /* the mean of the later half */
	double times[LISTED_ITERATIONS];
};

struct outcome {
	struct tuning tuning;
	struct completion all;
	struct completion by_size[SIZE_CLASSES];
	double percentiles[PERCENTILES]; /* of all, from the least to the most */
	struct iterations iterations;
	double makespan; /* from time 0 to the workload's end, or to the stop */
	bool cut; /* the stop came first */
	double bytes; /* sent by then */
	double throughput; /* after the warm-up */
	struct timeline timeline;
	double hops_per_byte;
	double fixed_share;
	double busiest_load; /* as a share of what it could have carried */
	enum link_kind busiest_kind;
	double circuit_changes;
};

/* The largest flow of a class, which is INFINITY for the last. */
double size_class_limit(unsigned int class);
const char *size_class_name(unsigned int class);
const char *link_kind_name(enum link_kind kind);

void timeline_fill(struct timeline *t, double from, double to, double rate);
/* How many of the bins the run took, and the rate in each. */
unsigned int outcome_bins(const struct outcome *o);
double outcome_rate(const struct outcome *o, unsigned int bin);

/* How a run ended. */
struct ending {
	const struct fabric *fabric; /* stopped */
	uint32_t flows; /* its first ones; the others stood for subflows */
	const struct job_run *job; /* or NULL */
	double stop; /* nothing counts that is later; it may be INFINITY */
	double early; /* bytes that preceded the warm-up's end */
};

/* The finish of a flow that is unfinished must be INFINITY. */
void outcome_collect(struct outcome *o, const struct ending *end);

#endif
