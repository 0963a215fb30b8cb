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

struct cell cell_printf(const char *fmt, ...) __printf(1, 2);
struct cell seconds_cell(double seconds);
/* Of bytes a second. */
struct cell rate_cell(double rate);
struct cell bytes_cell(double bytes);
struct cell measure_cell(const struct trial *t, unsigned int run,
			 enum measure m);

void write_results(FILE *out, const struct table_style *style,
		   const struct experiment *e);
void write_sizes(FILE *out, const struct table_style *style,
		 const struct experiment *e);
void write_sweeps(FILE *out, const struct table_style *style,
		  const struct experiment *e);

#endif
