// SPDX-License-Identifier: GPL-2.0
/* The results, for a terminal. */
#include <math.h>

#include "sim/flow/report/words.h"

#define PERIODS 8

static void begin(FILE *out, const char *title)
{
	fprintf(out, "\n%s\n", title);
}

static void row(FILE *out, const struct cell *cells, unsigned int count,
		bool heading)
{
	fprintf(out, "  %-17s", cells[0].s);
	for (unsigned int i = 1; i < count; i++)
		fprintf(out, " %10s", cells[i].s);
	fputc('\n', out);
}

static void end(FILE *out)
{
}

static const struct table_style plain = { begin, row, end };

static void print_timeline(FILE *out, const struct experiment *e)
{
	const struct outcome *o = &e->main.runs[0];
	unsigned int bins = outcome_bins(o), step = howmany(bins, PERIODS);

	begin(out,
	      cell_printf("Throughput over time, under %s", run_label(e, 0)).s);
	for (unsigned int first = 0; first < bins; first += step) {
		double from = first * o->timeline.width, bytes = 0;
		double span =
			fmin(step * o->timeline.width, o->makespan - from);
		struct cell cells[2];

		for (unsigned int bin = first; bin < MIN(first + step, bins);
		     bin++)
			bytes += o->timeline.bytes[bin];
		cells[0] = cell_printf("from %s", seconds_cell(from).s);
		cells[1] = rate_cell(bytes / span);
		row(out, cells, 2, false);
	}
}

static void note(FILE *out, const char *text)
{
	fprintf(out, "Note: %s\n", text);
}

static void print_networks(FILE *out, const struct experiment *e)
{
	begin(out, "Networks");
	for (unsigned int run = 0; run < experiment_runs(e); run++)
		if (!run_repeats(e, run))
			fprintf(out, "  %-9s %s\n", run_label(e, run),
				run_description(e, run));
}

void experiment_print(const struct experiment *e, FILE *out)
{
	describe_setup(out, e);
	if (e->with_bound)
		describe_bound(out, e);
	write_caveats(out, note, e);
	if (e->with_baselines) {
		fputc('\n', out);
		describe_winner(out, e);
		print_networks(out, e);
	}
	write_results(out, &plain, e);
	write_sizes(out, &plain, e);
	print_timeline(out, e);
	write_sweeps(out, &plain, e);
}
