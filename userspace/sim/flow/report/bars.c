// SPDX-License-Identifier: GPL-2.0
#include "sim/flow/report/bars.h"

#include <math.h>

#include "sim/flow/report/chart.h"
#include "sim/html.h"

#define NAME_WIDTH 72
#define VALUE_WIDTH 84
#define BAR_ROW 26
#define BAR_HEIGHT 18
#define TIMELINE_ROW 52
#define TIMELINE_HEIGHT 44
#define AXIS_HEIGHT 20
#define TIME_TICKS 8

static void draw_name(FILE *out, const struct experiment *e, unsigned int run,
		      int y)
{
	fprintf(out, "<text class='end ink%s' x='%d' y='%d'>%s</text>\n",
		run ? "" : " own", NAME_WIDTH - 8, y, run_label(e, run));
}

/* A network that lacks the figure comes last. */
static double badness(const struct experiment *e, unsigned int run,
		      enum measure m)
{
	double value = measure_value(&e->main, run, m);

	if (isnan(value))
		return INFINITY;
	return m == MEASURE_THROUGHPUT ? -value : value;
}

static unsigned int rank_runs(const struct experiment *e, enum measure m,
			      unsigned int *order)
{
	unsigned int count = 0, at;

	for (unsigned int run = 0; run < experiment_runs(e); run++) {
		if (run_repeats(e, run))
			continue;
		for (at = count++;
		     at && badness(e, order[at - 1], m) > badness(e, run, m);
		     at--)
			order[at] = order[at - 1];
		order[at] = run;
	}
	return count;
}

static void draw_bar(FILE *out, const struct experiment *e, unsigned int run,
		     enum measure m, double scale, int top)
{
	const struct spread *s = &e->main.spreads[run][m];
	double length = fmax(s->mean * scale, 0);
	double margin = fmax(spread_margin(s) * scale, 0);

	draw_name(out, e, run, top + 13);
	fprintf(out,
		"<rect class='run%u' x='%d' y='%d' width='%.1f' height='%d' rx='2'/>\n",
		run, NAME_WIDTH, top, length, BAR_HEIGHT);
	if (margin)
		fprintf(out,
			"<path class='whisker' d='M%.1f %dv8m0-4H%.1fm0-4v8'/>\n",
			NAME_WIDTH + fmax(length - margin, 0), top + 5,
			NAME_WIDTH + length + margin);
	fprintf(out, "<text class='ink' x='%.1f' y='%d'>%s</text>\n",
		NAME_WIDTH + length + margin + 6, top + 13,
		measure_cell(&e->main, run, m).s);
}

void bars_draw(FILE *out, const struct experiment *e, enum measure m)
{
	static const char *const titles[NR_MEASURES][2] = {
		[MEASURE_MEAN] = { "Mean completion",
				   "From a flow's start to its last byte. Shorter is better." },
		[MEASURE_MAKESPAN] = { "Makespan",
				       "Until the whole workload is done. Shorter is better." },
		[MEASURE_ITERATION] = { "Steady iteration",
					"The mean of the later half of the iterations. Shorter is better." },
		[MEASURE_THROUGHPUT] = { "Throughput",
					 "Of all flows together. Longer is better." },
	};
	unsigned int order[TRIAL_MAX_RUNS], count = rank_runs(e, m, order);
	double room = CHART_NARROW - NAME_WIDTH - VALUE_WIDTH, most = 0;

	for (unsigned int i = 0; i < count; i++) {
		const struct spread *s = &e->main.spreads[order[i]][m];

		most = fmax(most, s->mean + spread_margin(s));
	}
	fprintf(out, "<section><h2>%s</h2><p>%s</p>\n", titles[m][0],
		titles[m][1]);
	svg_begin(out, CHART_NARROW, count * BAR_ROW, titles[m][0]);
	for (unsigned int i = 0; i < count; i++)
		draw_bar(out, e, order[i], m, most ? room / most : 0,
			 i * BAR_ROW + 4);
	fputs("</svg></section>\n", out);
}

/* The scales are in pixels for a second, and for a byte a second. */
static void draw_timeline(FILE *out, const struct outcome *o, unsigned int run,
			  double x_scale, double y_scale, int base)
{
	fprintf(out, "<path class='grid' d='M%d %dH%d'/>\n", NAME_WIDTH, base,
		CHART_WIDE - VALUE_WIDTH / 2);
	fprintf(out, "<path class='area run%u' d='M%d %d", run, NAME_WIDTH,
		base);
	for (unsigned int bin = 0; bin < outcome_bins(o); bin++)
		fprintf(out, "V%.1fH%.1f",
			base - outcome_rate(o, bin) * y_scale,
			NAME_WIDTH +
				x_scale * fmin((bin + 1) * o->timeline.width,
					       o->makespan));
	fprintf(out, "V%dZ'/>\n", base);
}

void timelines_draw(FILE *out, const struct experiment *e)
{
	double room = CHART_WIDE - NAME_WIDTH - VALUE_WIDTH / 2.0;
	double longest = 0, most = 0, step;
	int rows = 0, base = 0;

	for (unsigned int run = 0; run < experiment_runs(e); run++) {
		const struct outcome *o = &e->main.runs[run];

		rows += !run_repeats(e, run);
		longest = fmax(longest, o->makespan);
		for (unsigned int bin = 0; bin < outcome_bins(o); bin++)
			most = fmax(most, outcome_rate(o, bin));
	}
	if (!most)
		return;
	fprintf(out,
		"<section><h2>Throughput over time</h2><p>All rows have the same scale, from 0 to %s.</p>\n",
		rate_cell(most).s);
	svg_begin(out, CHART_WIDE, rows * TIMELINE_ROW + AXIS_HEIGHT,
		  "Throughput over time");
	for (unsigned int run = 0; run < experiment_runs(e); run++) {
		if (run_repeats(e, run))
			continue;
		base += TIMELINE_ROW;
		draw_name(out, e, run, base - 6);
		draw_timeline(out, &e->main.runs[run], run, room / longest,
			      TIMELINE_HEIGHT / most, base);
	}
	step = tick_step(longest, TIME_TICKS);
	for (int i = 0; i * step <= longest * (1 + 1e-9); i++)
		fprintf(out, "<text class='mid' x='%.1f' y='%d'>%s</text>\n",
			NAME_WIDTH + i * step * room / longest, base + 16,
			seconds_cell(i * step).s);
	fputs("</svg></section>\n", out);
}
