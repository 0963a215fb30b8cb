/* SPDX-License-Identifier: GPL-2.0 */
/* The hardware and the settings of one run. Units are bytes and seconds. */
#ifndef RENET_SIM_FLOW_SETUP_H
#define RENET_SIM_FLOW_SETUP_H

#include "core/params.h"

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
	uint64_t refusals;
	struct error first_refusal;
	struct error failure; /* which makes the results void */
};

struct setup {
	unsigned int degree; /* a host's ports */
	double port_rate;
	double fixed_rate; /* to each host, and from it */
	double switch_delay;
	double report_interval;
	double report_delay; /* from a host to the coordinator */
	double table_delay; /* and back */
	struct params params; /* finished, if a policy is to run */
	struct own_policy *own; /* if those are dictated */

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
