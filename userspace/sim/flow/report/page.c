// SPDX-License-Identifier: GPL-2.0
/* The results, as one HTML page that loads nothing and runs no script. */
#include <math.h>

#include "sim/flow/report/bars.h"
#include "sim/flow/report/chart.h"
#include "sim/flow/report/words.h"
#include "sim/html.h"
#include "version.h"

/* More would leave no room between the dots. */
#define SHOWN_ITERATIONS 12U

static const char style[] =
	".line{stroke-width:2.5}.area{fill:currentColor}.whisker{fill:none;stroke:var(--ink)}.unseen{height:0}\n"
	".legend{margin-left:-8px;font-size:12px}.legend i{margin:0 3px 0 8px}.legend span,td{white-space:nowrap}\n"
	".answer{margin:10px 0;font-size:18px;color:var(--ink)}\n"
	".caveat{padding:6px 12px;border-left:4px solid var(--changes);background:var(--card);color:var(--ink)}\n"
	".networks td{text-align:left}.networks td+td{white-space:normal;width:100%}.networks i{margin-left:0}\n";

static void write_style(FILE *out)
{
	static const char *const colours[] = {
		"var(--hops)",	  "var(--faint)", "#d6504a", "var(--entropy)",
		"var(--changes)", "#b45fc4",	  "#4fc3d9",
	};

	fprintf(out, "<style>%s", style);
	for (unsigned int run = 0; run < TRIAL_MAX_RUNS; run++)
		fprintf(out, ".run%u{color:%s}", run,
			colours[run % ARRAY_SIZE(colours)]);
	fprintf(out, ".run%d{color:var(--ink)}</style>\n", TRIAL_MAX_RUNS);
}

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

static struct cell percent_cell(double value)
{
	return cell_printf("%g%%", value);
}

static const struct chart_axis time_axis = { seconds_cell, 1, true, false };
static const struct chart_axis rate_axis = { rate_cell, 1.0 / 8, false, false };

static void add_lines(struct chart *c, const struct experiment *e)
{
	for (unsigned int run = 0; run < experiment_runs(e); run++) {
		if (run_repeats(e, run))
			continue;
		c->lines[c->count].name = run_label(e, run);
		c->lines[c->count++].run = run;
	}
}

static void chart_distribution(FILE *out, const struct experiment *e)
{
	struct chart c = { "Distribution of completion times",
			   "share of the flows that finish within this time",
			   .x = time_axis,
			   .y = { percent_cell, 1, false, false } };

	add_lines(&c, e);
	for (struct chart_line *l = c.lines; l < c.lines + c.count; l++) {
		const struct outcome *o = &e->main.runs[l->run];

		for (unsigned int i = 0; i < PERCENTILES; i++)
			chart_add(l, o->percentiles[i],
				  (double)i * o->all.flows /
					  e->workload->count);
	}
	chart_draw(out, &c);
}

static void chart_iterations(FILE *out, const struct experiment *e)
{
	struct chart c = { "The first iterations", "iteration",
			   .x = { number_cell, 1, false, true },
			   .y = { seconds_cell, 1, false, false },
			   .marked = true };
	unsigned int shown =
		MIN(e->workload->job->iterations, SHOWN_ITERATIONS);

	add_lines(&c, e);
	for (struct chart_line *l = c.lines; l < c.lines + c.count; l++) {
		const struct iterations *all = &e->main.runs[l->run].iterations;

		for (unsigned int i = 0; i < shown; i++)
			chart_add(l, i + 1,
				  i < all->count ? all->times[i] : NAN);
	}
	chart_draw(out, &c);
}

/* NAN if the run finished no such flow. */
static double size_time(const struct experiment *e, unsigned int run,
			unsigned int size, enum measure m)
{
	const struct completion *c = &e->main.runs[run].by_size[size];

	if (!c->flows)
		return NAN;
	return m == MEASURE_MEAN ? c->mean : c->p99;
}

/* The times themselves span decades, which would leave the lines no room. */
static void chart_sizes(FILE *out, const struct experiment *e, enum measure m)
{
	struct cell title = cell_printf("By flow size: %s", measure_name(m));
	struct chart c = { title.s,
			   "as a share of the time on the fixed network alone",
			   .x = { size_cell, 1, false, true },
			   .y = { percent_cell, 1, false, false },
			   .marked = true };
	unsigned int fixed = TRIAL_MAX_RUNS - 1;

	while (run_scheme(e, fixed) != &fixed_scheme)
		fixed--;
	add_lines(&c, e);
	for (unsigned int size = 0; size < SIZE_CLASSES; size++) {
		double alone = size_time(e, fixed, size, m);

		for (unsigned int i = 0; alone > 0 && i < c.count; i++)
			chart_add(&c.lines[i], size,
				  100 * size_time(e, c.lines[i].run, size, m) /
					  alone);
	}
	if (c.lines[0].count > 1)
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
			   .x = { number_cell, 1, false, true },
			   .y = m == MEASURE_THROUGHPUT ? rate_axis : time_axis,
			   .marked = true };

	if (m == MEASURE_MAKESPAN || m == MEASURE_ITERATION)
		c.y.logarithmic = false;
	add_lines(&c, e);
	if (has_bound(e, m)) {
		c.lines[c.count].name = "bound";
		c.lines[c.count++].run = TRIAL_MAX_RUNS;
	}
	for (const struct trial *t = s->trials; t < s->trials + s->count; t++)
		for (struct chart_line *l = c.lines; l < c.lines + c.count; l++)
			chart_add(l, trial_position(t, axis),
				  l->run == TRIAL_MAX_RUNS ?
					  bound_value(e, t, m) :
					  measure_value(t, l->run, m));
	chart_draw(out, &c);
}

static void write_charts(FILE *out, const struct experiment *e)
{
	chart_define_stripes(out);
	fputs("<div class='pair'>\n", out);
	chart_distribution(out, e);
	if (experiment_iterates(e))
		chart_iterations(out, e);
	chart_sizes(out, e, MEASURE_MEAN);
	chart_sizes(out, e, MEASURE_P99);
	for (enum sweep_axis axis = 0; axis < NR_AXES; axis++) {
		if (!e->sweeps[axis].count)
			continue;
		chart_sweep(out, e, axis, MEASURE_MAKESPAN);
		if (experiment_iterates(e))
			chart_sweep(out, e, axis, MEASURE_ITERATION);
		chart_sweep(out, e, axis, MEASURE_MEAN);
		chart_sweep(out, e, axis, MEASURE_THROUGHPUT);
	}
	fputs("</div>\n", out);
	timelines_draw(out, e);
}

static void note(FILE *out, const char *text)
{
	fputs("<p class='caveat'>", out);
	html_text(out, text);
	fputs("</p>\n", out);
}

static void write_answer(FILE *out, const struct experiment *e)
{
	enum measure first = deciding_measure(e), second = MEASURE_MAKESPAN;

	if (experiment_iterates(e))
		second = MEASURE_ITERATION;
	else if (first == MEASURE_MAKESPAN || isinf(least_makespan(e)))
		second = first == MEASURE_MEAN ? MEASURE_THROUGHPUT :
						 MEASURE_MEAN;
	fputs("<p class='answer'>", out);
	describe_winner(out, e);
	fputs("</p>\n", out);
	write_caveats(out, note, e);
	fputs("<div class='pair'>\n", out);
	bars_draw(out, e, first);
	bars_draw(out, e, second);
	fputs("</div>\n", out);
}

static void write_networks(FILE *out, const struct experiment *e)
{
	fputs("<section><h2>What was compared</h2><p>", out);
	describe_setup(out, e);
	if (e->with_bound)
		describe_bound(out, e);
	fputs("</p><table class='networks'>\n", out);
	for (unsigned int run = 0; run < experiment_runs(e); run++)
		if (!run_repeats(e, run))
			fprintf(out, "<tr><td><i class='run%u'></i>%s<td>%s\n",
				run, run_label(e, run),
				run_description(e, run));
	end(out);
}

void experiment_report(const struct experiment *e, FILE *out)
{
	fputs(html_head, out);
	write_style(out);
	html_title(out, "title", "The flows of", e->name);
	html_title(out, "h1", "The flows of", e->name);
	write_answer(out, e);
	write_networks(out, e);
	write_results(out, &html, e);
	write_charts(out, e);
	write_sizes(out, &html, e);
	write_sweeps(out, &html, e);
	fputs("<footer><p>Simulated by renetctl " RENET_VERSION
	      ". Flows are fluids that share links max-min fairly. There are no packets, queues or slow start, so flows under 100 kB take far longer in life.</p></footer>\n</html>\n",
	      out);
}
