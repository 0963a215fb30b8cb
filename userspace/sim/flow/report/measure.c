// SPDX-License-Identifier: GPL-2.0
#include "sim/flow/report/measure.h"

#include <math.h>

const char *measure_name(enum measure m)
{
	static const char *const names[NR_MEASURES] = {
		[MEASURE_MEAN] = "mean completion",
		[MEASURE_P50] = "median",
		[MEASURE_P99] = "99th percentile",
		[MEASURE_MAKESPAN] = "makespan",
		[MEASURE_FIRST_ITERATION] = "first iteration",
		[MEASURE_ITERATION] = "steady iteration",
		[MEASURE_THROUGHPUT] = "throughput",
		[MEASURE_HOPS] = "hops per byte",
		[MEASURE_FIXED] = "on fixed network",
		[MEASURE_BUSIEST] = "busiest link",
		[MEASURE_CHANGES] = "circuit changes",
		[MEASURE_UNFINISHED] = "unfinished flows",
	};

	return names[m];
}

void spreads_add(struct spread *spreads, const struct outcome *o,
		 uint32_t flows)
{
	const struct iterations *its = &o->iterations;
	const double values[NR_MEASURES] = {
		[MEASURE_MEAN] = o->all.flows ? o->all.mean : NAN,
		[MEASURE_P50] = o->all.flows ? o->all.p50 : NAN,
		[MEASURE_P99] = o->all.flows ? o->all.p99 : NAN,
		[MEASURE_MAKESPAN] = o->cut ? NAN : o->makespan,
		[MEASURE_FIRST_ITERATION] = its->count ? its->times[0] : NAN,
		[MEASURE_ITERATION] = its->count ? its->steady : NAN,
		[MEASURE_THROUGHPUT] = o->throughput,
		[MEASURE_HOPS] = o->hops_per_byte,
		[MEASURE_FIXED] = o->fixed_share,
		[MEASURE_BUSIEST] = o->busiest_load,
		[MEASURE_CHANGES] = o->circuit_changes,
		[MEASURE_UNFINISHED] = flows - o->all.flows,
	};

	for (enum measure m = 0; m < NR_MEASURES; m++) {
		struct spread *s = &spreads[m];
		double before = values[m] - s->mean;

		s->mean += before / ++s->count;
		s->squares += before * (values[m] - s->mean);
	}
}

/* The 97.5th percentile of Student's t. Beyond the table, it is within 0.1%. */
static double student(unsigned int freedom)
{
	static const double first[] = { 12.706, 4.303, 3.182, 2.776, 2.571,
					2.447,	2.365, 2.306, 2.262 };

	if (freedom <= ARRAY_SIZE(first))
		return first[freedom - 1];
	return 1.96 + (2.372 + 2.822 / freedom) / freedom;
}

double spread_margin(const struct spread *s)
{
	if (s->count < 2)
		return 0;
	return student(s->count - 1) *
	       sqrt(s->squares / (s->count - 1) / s->count);
}
