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

struct setup {
	unsigned int degree; /* a host's ports */
	double port_rate;
	double fixed_rate; /* to each host, and from it */
	double switch_delay;
	double report_interval;
	double report_delay; /* from a host to the coordinator */
	double table_delay; /* and back */
	struct params params; /* finished, if a policy is to run */

	double load; /* flows arrive this many times as fast as in the trace */
	double warm_up; /* throughput is measured from this time */
	double until; /* the run stops here; it may be INFINITY */
	double tolerance;
	uint64_t seed;
};

#endif
