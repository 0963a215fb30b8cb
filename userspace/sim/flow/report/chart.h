/* SPDX-License-Identifier: GPL-2.0 */
/* Line charts, as inline SVG. Line i has the class "run" and its number. */
#ifndef RENET_SIM_FLOW_REPORT_CHART_H
#define RENET_SIM_FLOW_REPORT_CHART_H

#include "sim/flow/report/tables.h"

/* A point whose y is NAN is left out. */
struct chart_line {
	const char *name;
	unsigned int count;
	double x[2 * TIMELINE_BINS];
	double y[2 * TIMELINE_BINS];
};

struct chart_axis {
	struct cell (*label)(double value);
	double unit; /* ticks are round multiples of it */
	bool logarithmic;
};

struct chart {
	const char *title;
	const char *x_name;
	int width;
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

void chart_draw(FILE *out, const struct chart *c);

#endif
