// SPDX-License-Identifier: GPL-2.0
#include "sim/flow/report/tables.h"

#include <math.h>
#include <stdarg.h>

#include "common/rate.h"

struct cell cell_printf(const char *fmt, ...)
{
	struct cell cell;
	va_list args;

	va_start(args, fmt);
	vsnprintf(cell.s, sizeof(cell.s), fmt, args);
	va_end(args);
	return cell;
}

struct cell seconds_cell(double seconds)
{
	if (isnan(seconds))
		return cell_printf("-");
	if (seconds >= 1000)
		return cell_printf("%.0f s", seconds);
	if (seconds >= 0.99995 || !seconds)
		return cell_printf("%.4g s", seconds);
	if (seconds >= 0.99995e-3)
		return cell_printf("%.4g ms", seconds * 1e3);
	return cell_printf("%.4g us", seconds * 1e6);
}

struct cell rate_cell(double rate)
{
	return cell_printf("%s", rate_text(8 * rate).s);
}

struct cell bytes_cell(double bytes)
{
	static const char *const units[] = { "bytes", "kB", "MB", "GB",
					     "TB",    "PB", "EB" };
	unsigned int unit = 0;

	for (; bytes >= 999.5 && unit + 1 < ARRAY_SIZE(units); unit++)
		bytes /= 1000;
	return cell_printf("%.3g %s", bytes,
			   bytes == 1 && !unit ? "byte" : units[unit]);
}

struct cell measure_cell(const struct trial *t, unsigned int run,
			 enum measure m)
{
	double value = measure_value(t, run, m);

	if (!trial_ran(t, run))
		return cell_printf("refused");
	if (isnan(value) && m == MEASURE_MAKESPAN)
		return cell_printf("unfinished");
	if (m <= MEASURE_ITERATION)
		return seconds_cell(value);
	if (m == MEASURE_THROUGHPUT)
		return rate_cell(value);
	if (m == MEASURE_HOPS)
		return cell_printf("%.2f", value);
	if (m == MEASURE_FIXED || m == MEASURE_BUSIEST)
		return cell_printf("%.1f%%", 100 * value);
	return cell_printf("%.0f", value);
}

static struct cell margin_cell(const struct trial *t, unsigned int run,
			       enum measure m)
{
	const struct spread *s = &t->spreads[run][m];

	if (!(s->mean > 0))
		return cell_printf("-");
	return cell_printf("+/-%.1f%%", 100 * spread_margin(s) / s->mean);
}

static bool is_shown(const struct experiment *e, enum measure m)
{
	if (m == MEASURE_FIRST_ITERATION || m == MEASURE_ITERATION)
		return experiment_iterates(e);
	return m != MEASURE_UNFINISHED || isfinite(e->main.setup.until);
}

static void begin_table(FILE *out, const struct table_style *style,
			const struct experiment *e, const char *title,
			bool with_bound)
{
	struct cell cells[2 + TRIAL_MAX_RUNS] = { 0 };
	unsigned int count = 1;

	for (unsigned int run = 0; run < experiment_runs(e); run++)
		cells[count++] = cell_printf("%s", run_label(e, run));
	if (with_bound)
		cells[count++] = cell_printf("bound");
	style->begin(out, title);
	style->row(out, cells, count, true);
}

static void write_measure(FILE *out, const struct table_style *style,
			  const struct experiment *e, const struct trial *t,
			  enum measure m, struct cell label)
{
	struct cell cells[2 + TRIAL_MAX_RUNS] = { label };
	unsigned int count = 1;

	for (unsigned int run = 0; run < experiment_runs(e); run++)
		cells[count++] = measure_cell(t, run, m);
	if (t != &e->main && has_bound(e, m))
		cells[count++] = m == MEASURE_THROUGHPUT ?
					 rate_cell(bound_value(e, t, m)) :
					 seconds_cell(bound_value(e, t, m));
	style->row(out, cells, count, false);
}

static void write_margins(FILE *out, const struct table_style *style,
			  const struct experiment *e)
{
	begin_table(out, style, e,
		    cell_printf("95%% confidence intervals, from %u seeds",
				e->seeds)
			    .s,
		    false);
	for (enum measure m = 0; m <= MEASURE_THROUGHPUT; m++) {
		struct cell cells[1 + TRIAL_MAX_RUNS] = {
			cell_printf("%s", measure_name(m))
		};

		for (unsigned int run = 0; run < experiment_runs(e); run++)
			cells[1 + run] = margin_cell(&e->main, run, m);
		if (is_shown(e, m))
			style->row(out, cells, 1 + experiment_runs(e), false);
	}
	style->end(out);
}

void write_results(FILE *out, const struct table_style *style,
		   const struct experiment *e)
{
	begin_table(out, style, e, "Results", false);
	for (enum measure m = 0; m < NR_MEASURES; m++)
		if (is_shown(e, m))
			write_measure(out, style, e, &e->main, m,
				      cell_printf("%s", measure_name(m)));
	style->end(out);
	if (e->seeds > 1)
		write_margins(out, style, e);
}

static void write_size_table(FILE *out, const struct table_style *style,
			     const struct experiment *e, enum measure m)
{
	begin_table(out, style, e,
		    cell_printf("By flow size: %s", measure_name(m)).s, false);
	for (unsigned int size = 0; size < SIZE_CLASSES; size++) {
		struct cell cells[1 + TRIAL_MAX_RUNS] = {
			cell_printf("%s", size_class_name(size))
		};
		bool any = false;

		for (unsigned int run = 0; run < experiment_runs(e); run++) {
			const struct completion *c =
				&e->main.runs[run].by_size[size];
			double time = m == MEASURE_MEAN ? c->mean : c->p99;

			cells[1 + run] = seconds_cell(c->flows ? time : NAN);
			any |= c->flows > 0;
		}
		if (any)
			style->row(out, cells, 1 + experiment_runs(e), false);
	}
	style->end(out);
}

void write_sizes(FILE *out, const struct table_style *style,
		 const struct experiment *e)
{
	write_size_table(out, style, e, MEASURE_MEAN);
	write_size_table(out, style, e, MEASURE_P99);
}

static void write_sweep(FILE *out, const struct table_style *style,
			const struct experiment *e, enum sweep_axis axis,
			enum measure m)
{
	const struct sweep *s = &e->sweeps[axis];

	begin_table(out, style, e,
		    cell_printf("By %s: %s", axis_name(axis), measure_name(m)).s,
		    has_bound(e, m));
	for (const struct trial *t = s->trials; t < s->trials + s->count; t++)
		write_measure(out, style, e, t, m,
			      cell_printf("%g", trial_position(t, axis)));
	style->end(out);
}

void write_sweeps(FILE *out, const struct table_style *style,
		  const struct experiment *e)
{
	for (enum sweep_axis axis = 0; axis < NR_AXES; axis++) {
		if (!e->sweeps[axis].count)
			continue;
		write_sweep(out, style, e, axis, MEASURE_MAKESPAN);
		if (experiment_iterates(e))
			write_sweep(out, style, e, axis, MEASURE_ITERATION);
		write_sweep(out, style, e, axis, MEASURE_MEAN);
		write_sweep(out, style, e, axis, MEASURE_P99);
		write_sweep(out, style, e, axis, MEASURE_THROUGHPUT);
	}
}
