// SPDX-License-Identifier: GPL-2.0
#include "sim/flow/report/tables.h"

#include <inttypes.h>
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

const char *measure_name(enum measure m)
{
	static const char *const names[NR_MEASURES] = {
		[MEASURE_MEAN] = "mean completion",
		[MEASURE_P50] = "median",
		[MEASURE_P99] = "99th percentile",
		[MEASURE_MAKESPAN] = "makespan",
		[MEASURE_THROUGHPUT] = "throughput",
		[MEASURE_HOPS] = "hops per byte",
		[MEASURE_FIXED] = "on fixed network",
		[MEASURE_BUSIEST] = "busiest link",
		[MEASURE_CHANGES] = "circuit changes",
		[MEASURE_UNFINISHED] = "unfinished flows",
	};

	return names[m];
}

double measure_value(const struct experiment *e, const struct trial *t,
		     unsigned int run, enum measure m)
{
	const struct outcome *o = &t->runs[run];
	const double values[NR_MEASURES] = {
		[MEASURE_MEAN] = o->all.mean,
		[MEASURE_P50] = o->all.p50,
		[MEASURE_P99] = o->all.p99,
		[MEASURE_MAKESPAN] = o->makespan,
		[MEASURE_THROUGHPUT] = o->throughput,
		[MEASURE_HOPS] = o->hops_per_byte,
		[MEASURE_FIXED] = o->fixed_share,
		[MEASURE_BUSIEST] = o->busiest_load,
		[MEASURE_CHANGES] = o->circuit_changes,
		[MEASURE_UNFINISHED] = e->workload->count - o->all.flows,
	};

	if (!trial_ran(t, run) || (m <= MEASURE_P99 && !o->all.flows))
		return NAN;
	return values[m];
}

struct cell measure_cell(const struct experiment *e, const struct trial *t,
			 unsigned int run, enum measure m)
{
	double value = measure_value(e, t, run, m);

	if (isnan(value) || m <= MEASURE_MAKESPAN)
		return seconds_cell(value);
	if (m == MEASURE_THROUGHPUT)
		return rate_cell(value);
	if (m == MEASURE_HOPS)
		return cell_printf("%.2f", value);
	if (m == MEASURE_FIXED || m == MEASURE_BUSIEST)
		return cell_printf("%.1f%%", 100 * value);
	return cell_printf("%.0f", value);
}

void describe_setup(FILE *out, const struct experiment *e)
{
	const struct workload *w = e->workload;
	const struct setup *s = &e->main.setup;

	fprintf(out,
		"%u flow%s of %" PRIu64
		" bytes in all, which start within %s.\n",
		w->count, w->count == 1 ? "" : "s", w->bytes,
		seconds_cell(w->flows[w->count - 1].start / s->load).s);
	fprintf(out,
		"%u hosts, with %u port%s of %s and a fixed network of %s; switch delay %s.\n",
		w->hosts, s->degree, s->degree == 1 ? "" : "s",
		rate_cell(s->port_rate).s, rate_cell(s->fixed_rate).s,
		seconds_cell(s->switch_delay).s);
}

void describe_bound(FILE *out, const struct experiment *e)
{
	fprintf(out,
		"No scheme delivers all bytes in less than %s, which is %s.\n",
		seconds_cell(e->main.bound.makespan).s,
		rate_cell(trial_most_throughput(e, &e->main)).s);
}

static void begin_table(FILE *out, const struct table_style *style,
			const struct experiment *e, const char *title,
			bool with_bound)
{
	struct cell cells[2 + TRIAL_MAX_RUNS] = { 0 };
	unsigned int count = 1;

	for (unsigned int run = 0; run < experiment_runs(e); run++)
		cells[count++] = cell_printf("%s", run_name(e, run));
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
		cells[count++] = measure_cell(e, t, run, m);
	if (e->with_bound && m == MEASURE_THROUGHPUT && t != &e->main)
		cells[count++] = rate_cell(trial_most_throughput(e, t));
	style->row(out, cells, count, false);
}

void write_results(FILE *out, const struct table_style *style,
		   const struct experiment *e)
{
	begin_table(out, style, e, "Results", false);
	for (enum measure m = 0; m < NR_MEASURES; m++)
		if (m != MEASURE_UNFINISHED || isfinite(e->main.setup.until))
			write_measure(out, style, e, &e->main, m,
				      cell_printf("%s", measure_name(m)));
	style->end(out);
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
		    e->with_bound && m == MEASURE_THROUGHPUT);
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
		write_sweep(out, style, e, axis, MEASURE_MEAN);
		write_sweep(out, style, e, axis, MEASURE_P99);
		write_sweep(out, style, e, axis, MEASURE_THROUGHPUT);
	}
}
