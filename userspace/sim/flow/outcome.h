/* SPDX-License-Identifier: GPL-2.0 */
/* What a run has measured. Units are bytes and seconds. */
#ifndef RENET_SIM_FLOW_OUTCOME_H
#define RENET_SIM_FLOW_OUTCOME_H

#include "sim/flow/fabric.h"

#define TIMELINE_BINS 128
#define SIZE_CLASSES 6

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
	LINK_ROTOR, /* all ports of a host, or of all hosts */
};

struct outcome {
	struct tuning tuning;
	struct completion all;
	struct completion by_size[SIZE_CLASSES];
	double makespan; /* from the first start to the last finish, or the stop */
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

void timeline_add(struct timeline *t, double from, double to, double rate);
/* How many of the bins the run took, and the rate in each. */
unsigned int outcome_bins(const struct outcome *o);
double outcome_rate(const struct outcome *o, unsigned int bin);

/* Fills in what the stopped fabric tells. @early bytes preceded the warm-up's end. */
void outcome_collect(struct outcome *o, const struct fabric *f, double early);

static inline double flow_start(const struct fabric *f, uint32_t flow)
{
	return f->workload->flows[flow].start / f->setup->load;
}

#endif
