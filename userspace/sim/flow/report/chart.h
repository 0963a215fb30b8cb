/* SPDX-License-Identifier: GPL-2.0 */
/* Line charts, as inline SVG. Lines that coincide show their colours in turn. */
#ifndef RENET_SIM_FLOW_REPORT_CHART_H
#define RENET_SIM_FLOW_REPORT_CHART_H

#include "sim/flow/report/tables.h"

#define CHART_WIDE 960
#define CHART_NARROW 460

/* A point whose y is NAN is left out. */
struct chart_line {
	const char *name;
	unsigned int run; /* gives its colour; TRIAL_MAX_RUNS is the bound */
	unsigned int count;
	double x[PERCENTILES];
	double y[PERCENTILES];
};

struct chart_axis {
	struct cell (*label)(double value);
	double unit; /* ticks are round multiples of it */
	bool logarithmic;
	bool snug; /* it starts at the least value, and not at 0 */
};

struct chart {
	const char *title;
	const char *x_name;
	struct chart_axis x;
	struct chart_axis y;
	bool marked; /* each point has a dot, and each x of the last line a tick */
	unsigned int count;
	struct chart_line lines[TRIAL_MAX_RUNS + 1];
};

static inline void chart_add(struct chart_line *line, double x, double y)
{
	line->x[line->count] = x;
	line->y[line->count++] = y;
}

/* Once in a page, before its first chart. */
void chart_define_stripes(FILE *out);
/* Draws nothing if it has no point. */
void chart_draw(FILE *out, const struct chart *c);

#endif
