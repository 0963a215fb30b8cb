/* SPDX-License-Identifier: GPL-2.0 */
/* The figures by which runs are compared, and how they vary with the seed. */
#ifndef RENET_SIM_FLOW_REPORT_MEASURE_H
#define RENET_SIM_FLOW_REPORT_MEASURE_H

#include "sim/flow/outcome.h"

/* Those up to MEASURE_ITERATION are times. */
enum measure {
	MEASURE_MEAN,
	MEASURE_P50,
	MEASURE_P99,
	MEASURE_MAKESPAN,
	MEASURE_FIRST_ITERATION,
	MEASURE_ITERATION,
	MEASURE_THROUGHPUT,
	MEASURE_HOPS,
	MEASURE_FIXED,
	MEASURE_BUSIEST,
	MEASURE_CHANGES,
	MEASURE_UNFINISHED,
	NR_MEASURES
};

/* Of one figure over several runs. Zeroed, it has seen none. */
struct spread {
	unsigned int count;
	double mean; /* NAN if a run lacked the figure */
	double squares; /* of the differences from the mean, summed */
};

const char *measure_name(enum measure m);
/* Adds a run of @flows to one spread for each measure. */
void spreads_add(struct spread *spreads, const struct outcome *o,
		 uint32_t flows);
/* Half the width of the mean's 95% confidence interval; 0 for a single run. */
double spread_margin(const struct spread *s);

#endif
