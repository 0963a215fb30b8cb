/* SPDX-License-Identifier: GPL-2.0 */
/* The hardware and the settings of one run. Units are bytes and seconds. */
#ifndef RENET_SIM_FLOW_SETUP_H
#define RENET_SIM_FLOW_SETUP_H

#include "core/cables.h"

#define DEFAULT_TOLERANCE 0.001

/* What a baseline may choose to suit the workload. */
struct tuning {
	double courtesy; /* see balancer.h */
	double pace; /* of its circuits' changes, in a unit of its own */
};

/* A policy of the user's, and what came of it. All runs share this. */
struct own_policy {
	const char *command;
	unsigned int timeout;
	char **names; /* of the hosts */
	uint64_t answers; /* that were taken */
	uint64_t refusals;
	struct error first_refusal;
	bool killed; /* at the end of a run, as it would not exit */
	struct error failure; /* which makes the results void */
};

/* What a job has announced that one host will send to another. */
struct reserved_demand {
	uint32_t src;
	uint32_t dst;
	double bytes;
};

struct setup {
	unsigned int degree; /* a host's ports */
	double port_rate;
	double fixed_rate; /* to each host, and from it */
	double switch_delay; /* all the time for which a new circuit is dark */
	double hop_latency;
	bool relay_limited;
	double relay_rate; /* then, the most that a host relays for others */
	bool multipath; /* see connections.h */
	double round_trip; /* of which subflows take some to join */
	double report_interval;
	double report_delay; /* from a host to the coordinator */
	double table_delay; /* and back */
	struct params params; /* finished, if a policy is to run */
	struct own_policy *own; /* if those are dictated */
	struct cables cables; /* of policy static; host n has the key n + 1 */
	const struct reserved_demand *reserved; /* before the first flow */
	uint32_t nr_reserved;

	double load; /* flows arrive this many times as fast as in the trace */
	double warm_up; /* throughput is measured from this time */
	double until; /* the run stops here; it may be INFINITY */
	double tolerance;
	uint64_t seed;
};

static inline bool setup_has_failed(const struct setup *s)
{
	return s->own && *s->own->failure.text;
}

#endif
