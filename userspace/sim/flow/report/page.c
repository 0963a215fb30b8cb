// SPDX-License-Identifier: GPL-2.0
/* The results, as one HTML page that loads nothing and runs no script. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/html.h"
#include "sim/flow/report/chart.h"
#include "version.h"

#define WIDE 960
#define NARROW 460

static const char colours[] =
	"<style>.run0{color:var(--hops)}.run1{color:var(--faint)}.run2{color:var(--entropy)}"
	".run3{color:var(--changes)}.run4{color:#b45fc4}.run5{color:var(--ink);stroke-dasharray:5 4}\n"
	".run0 .line{stroke-width:3}.legend{margin-left:-12px;font-size:12px}.legend span,td,.tiles b{white-space:nowrap}.tiles b{font-size:20px}</style>\n";

static void begin(FILE *out, const char *title)
{
	fprintf(out, "<section><h2>%s</h2><table>\n", title);
}

static void row(FILE *out, const struct cell *cells, unsigned int count,
		bool heading)
{
	fputs("<tr>", out);
	for (unsigned int i = 0; i < count; i++)
		fprintf(out, "<%s>%s", heading ? "th" : "td", cells[i].s);
	fputc('\n', out);
}

static void end(FILE *out)
{
	fputs("</table></section>\n", out);
}

static const struct table_style html = { begin, row, end };

static struct cell number_cell(double value)
{
	return cell_printf("%g", value);
}

static struct cell size_cell(double position)
{
	return cell_printf("%s", size_class_name(position));
}

static const struct chart_axis time_axis = { seconds_cell, 1, false };
static const struct chart_axis completion_axis = { seconds_cell, 1, true };
static const struct chart_axis rate_axis = { rate_cell, 1.0 / 8, false };

static void add_lines(struct chart *c, const struct experiment *e)
{
	for (c->count = 0; c->count < experiment_runs(e); c->count++)
		c->lines[c->count].name = run_name(e, c->count);
}

static void chart_timeline(FILE *out, const struct experiment *e)
{
	struct chart c = { "Throughput over time",
			   "since the first flow started", WIDE, .x = time_axis,
			   .y = rate_axis };

	add_lines(&c, e);
	for (unsigned int run = 0; run < c.count; run++) {
		const struct outcome *o = &e->main.runs[run];

		for (unsigned int bin = 0; bin < outcome_bins(o); bin++) {
			double from = bin * o->timeline.width;

			chart_add(&c.lines[run], from, outcome_rate(o, bin));
			chart_add(&c.lines[run],
				  fmin(from + o->timeline.width, o->makespan),
				  outcome_rate(o, bin));
		}
	}
	chart_draw(out, &c);
}

static void chart_sizes(FILE *out, const struct experiment *e, enum measure m)
{
	struct cell title = cell_printf("By flow size: %s", measure_name(m));
	struct chart c = { title.s,
			   "flow size",
			   NARROW,
			   .x = { size_cell, 1, false },
			   .y = completion_axis,
			   .marked = true };

	add_lines(&c, e);
	for (unsigned int run = 0; run < c.count; run++) {
		for (unsigned int size = 0; size < SIZE_CLASSES; size++) {
			const struct completion *times =
				&e->main.runs[run].by_size[size];

			chart_add(&c.lines[run], size,
				  m == MEASURE_MEAN ? times->mean : times->p99);
		}
	}
	chart_draw(out, &c);
}

static void chart_sweep(FILE *out, const struct experiment *e,
			enum sweep_axis axis, enum measure m)
{
	struct cell title =
		cell_printf("By %s: %s", axis_name(axis), measure_name(m));
	const struct sweep *s = &e->sweeps[axis];
	struct chart c = { title.s,
			   axis == AXIS_DEGREE ?
				   "ports of a host" :
				   "times the trace's rate of arrivals",
			   NARROW,
			   .x = { number_cell, 1, false },
			   .y = m == MEASURE_THROUGHPUT ? rate_axis :
							  completion_axis,
			   .marked = true };
	struct chart_line *bound = NULL;

	add_lines(&c, e);
	if (e->with_bound && m == MEASURE_THROUGHPUT) {
		bound = &c.lines[c.count++];
		bound->name = "bound";
	}
	for (const struct trial *t = s->trials; t < s->trials + s->count; t++) {
		for (unsigned int run = 0; run < experiment_runs(e); run++)
			chart_add(&c.lines[run], trial_position(t, axis),
				  measure_value(e, t, run, m));
		if (bound)
			chart_add(bound, trial_position(t, axis),
				  trial_most_throughput(e, t));
	}
	chart_draw(out, &c);
}

static void write_charts(FILE *out, const struct experiment *e)
{
	chart_timeline(out, e);
	fputs("<div class='pair'>\n", out);
	chart_sizes(out, e, MEASURE_MEAN);
	chart_sizes(out, e, MEASURE_P99);
	for (enum sweep_axis axis = 0; axis < NR_AXES; axis++) {
		if (!e->sweeps[axis].count)
			continue;
		chart_sweep(out, e, axis, MEASURE_MEAN);
		chart_sweep(out, e, axis, MEASURE_THROUGHPUT);
	}
	fputs("</div>\n", out);
}

void experiment_report(const struct experiment *e, FILE *out)
{
	fputs(html_head, out);
	fputs(colours, out);
	html_title(out, "title", "The flows of", e->name);
	html_title(out, "h1", "The flows of", e->name);
	fputs("<p>", out);
	describe_setup(out, e);
	if (e->with_bound)
		describe_bound(out, e);
	fputs("</p>\n<div class='tiles'>", out);
	for (enum measure m = 0; m <= MEASURE_HOPS; m++)
		fprintf(out, "<div><b>%s</b>%s</div>",
			measure_cell(e, &e->main, 0, m).s, measure_name(m));
	fputs("</div>\n", out);
	write_results(out, &html, e);
	write_charts(out, e);
	write_sizes(out, &html, e);
	write_sweeps(out, &html, e);
	fputs("<footer><p>Simulated by renetctl " RENET_VERSION
	      ". Flows share links max-min fairly.</p></footer>\n</html>\n",
	      out);
}
