/* SPDX-License-Identifier: GPL-2.0 */
/* An experiment's results as tables, for the terminal and the page alike. */
#ifndef RENET_SIM_FLOW_REPORT_TABLES_H
#define RENET_SIM_FLOW_REPORT_TABLES_H

#include "sim/flow/report/experiment.h"

/* Text of our own making, which needs no escaping. */
struct cell {
	char s[48];
};

struct table_style {
	void (*begin)(FILE *out, const char *title);
	void (*row)(FILE *out, const struct cell *cells, unsigned int count,
		    bool heading);
	void (*end)(FILE *out);
};

enum measure {
	MEASURE_MEAN,
	MEASURE_P50,
	MEASURE_P99,
	MEASURE_MAKESPAN,
	MEASURE_THROUGHPUT,
	MEASURE_HOPS,
	MEASURE_FIXED,
	MEASURE_BUSIEST,
	MEASURE_CHANGES,
	MEASURE_UNFINISHED,
	NR_MEASURES
};

struct cell cell_printf(const char *fmt, ...) __printf(1, 2);
struct cell seconds_cell(double seconds);
/* Of bytes a second. */
struct cell rate_cell(double rate);

const char *measure_name(enum measure m);
/* NAN if the run has none. */
double measure_value(const struct experiment *e, const struct trial *t,
		     unsigned int run, enum measure m);
struct cell measure_cell(const struct experiment *e, const struct trial *t,
			 unsigned int run, enum measure m);

/* Sentences on the workload and the hardware, and on the upper bound. */
void describe_setup(FILE *out, const struct experiment *e);
void describe_bound(FILE *out, const struct experiment *e);
void write_results(FILE *out, const struct table_style *style,
		   const struct experiment *e);
void write_sizes(FILE *out, const struct table_style *style,
		 const struct experiment *e);
void write_sweeps(FILE *out, const struct table_style *style,
		  const struct experiment *e);

#endif
