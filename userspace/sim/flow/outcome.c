// SPDX-License-Identifier: GPL-2.0
#include "sim/flow/outcome.h"

#include <math.h>
#include <stdlib.h>

#define FINEST_BIN 1e-9

double size_class_limit(unsigned int class)
{
	return class + 1 < SIZE_CLASSES ? pow(10, class + 4) : INFINITY;
}

const char *size_class_name(unsigned int class)
{
	static const char *const names[SIZE_CLASSES] = {
		"to 10 kB", "to 100 kB", "to 1 MB",
		"to 10 MB", "to 100 MB", "larger",
	};

	return names[class];
}

const char *link_kind_name(enum link_kind kind)
{
	static const char *const names[] = {
		[LINK_PORT] = "port",	      [LINK_UPLINK] = "uplink",
		[LINK_DOWNLINK] = "downlink", [LINK_RELAY] = "relay",
		[LINK_ROTOR] = "rotor",
	};

	return names[kind];
}

static void widen(struct timeline *t)
{
	for (size_t i = 0; i < TIMELINE_BINS; i++)
		t->bytes[i] = 2 * i < TIMELINE_BINS ?
				      t->bytes[2 * i] + t->bytes[2 * i + 1] :
				      0;
	t->width = t->width ? 2 * t->width : FINEST_BIN;
}

void timeline_fill(struct timeline *t, double from, double to, double rate)
{
	while (to >= TIMELINE_BINS * t->width)
		widen(t);
	for (int i = from / t->width; i * t->width < to; i++)
		t->bytes[i] += rate * (fmin(to, (i + 1) * t->width) -
				       fmax(from, i * t->width));
}

unsigned int outcome_bins(const struct outcome *o)
{
	return fmin(ceil(o->makespan / o->timeline.width), TIMELINE_BINS);
}

double outcome_rate(const struct outcome *o, unsigned int bin)
{
	const struct timeline *t = &o->timeline;

	return t->bytes[bin] / fmin(t->width, o->makespan - bin * t->width);
}

static int by_value(const void *a, const void *b)
{
	double x = *(const double *)a, y = *(const double *)b;

	return (x > y) - (x < y);
}

static double percentile(const double *sorted, uint32_t count, uint64_t nth)
{
	return sorted[nth ? (nth * count - 1) / 100 : 0];
}

/* Of the flows with more than @above bytes, and at most @most. Sorts @times. */
static struct completion summarize(const struct ending *end, double above,
				   double most, double *times)
{
	const struct fabric *f = end->fabric;
	struct completion c = { 0 };

	for (uint32_t i = 0; i < end->flows; i++) {
		double bytes = f->workload->flows[i].bytes;

		if (bytes > above && bytes <= most &&
		    isfinite(f->spans[i].finish))
			times[c.flows++] =
				f->spans[i].finish - f->spans[i].start;
	}
	if (!c.flows)
		return c;
	qsort(times, c.flows, sizeof(*times), by_value);
	for (uint32_t i = 0; i < c.flows; i++)
		c.mean += times[i];
	c.mean /= c.flows;
	c.p50 = percentile(times, c.flows, 50);
	c.p99 = percentile(times, c.flows, 99);
	return c;
}

static void collect_times(struct outcome *o, const struct ending *end)
{
	double *times = xcalloc(end->flows, sizeof(*times));

	o->all = summarize(end, -1, INFINITY, times);
	for (unsigned int i = 0; o->all.flows && i < PERCENTILES; i++)
		o->percentiles[i] = percentile(times, o->all.flows, i);
	for (unsigned int i = 0; i < SIZE_CLASSES; i++)
		o->by_size[i] = summarize(end, i ? size_class_limit(i - 1) : -1,
					  size_class_limit(i), times);
	free(times);
}

static void collect_makespan(struct outcome *o, const struct ending *end)
{
	double last = end->job ? job_run_end(end->job) : 0;

	for (uint32_t i = 0; i < end->flows; i++)
		last = fmax(last, end->fabric->spans[i].finish);
	o->cut = last > end->stop;
	o->makespan = fmin(last, end->stop);
}

static void collect_iterations(struct iterations *all, const struct ending *end)
{
	uint32_t most = end->fabric->workload->job->iterations, half;
	double *ends = xcalloc(most + 1, sizeof(*ends));

	for (uint32_t i = 1; i <= most; i++) {
		ends[i] = fmax(job_run_iteration_end(end->job, i), ends[i - 1]);
		if (isinf(ends[i]))
			break;
		if (i <= LISTED_ITERATIONS)
			all->times[i - 1] = ends[i] - ends[i - 1];
		all->count = i;
	}
	half = all->count / 2;
	if (all->count)
		all->steady =
			(ends[all->count] - ends[half]) / (all->count - half);
	free(ends);
}

static enum link_kind link_kind(const struct fabric *f, uint32_t link)
{
	if (link < fabric_ports(f))
		return LINK_PORT;
	if (link >= f->own_links)
		return LINK_ROTOR;
	if (link >= fabric_relay(f, 0))
		return LINK_RELAY;
	return (link - fabric_ports(f)) % 2 ? LINK_DOWNLINK : LINK_UPLINK;
}

static double part_of(double part, double whole)
{
	return whole > 0 ? part / whole : 0;
}

void outcome_collect(struct outcome *o, const struct ending *end)
{
	const struct fabric *f = end->fabric;

	collect_times(o, end);
	collect_makespan(o, end);
	if (end->job)
		collect_iterations(&o->iterations, end);
	timeline_fill(&o->timeline, o->makespan, o->makespan, 0);
	o->bytes = f->bytes;
	o->throughput = part_of(fmax(f->bytes - end->early, 0),
				o->makespan - f->setup->warm_up);
	o->hops_per_byte = part_of(f->byte_hops, f->bytes);
	o->fixed_share = part_of(f->fixed_bytes, f->bytes);
	o->circuit_changes = f->circuit_changes;
	for (uint32_t i = 0; i < f->share.nr_links; i++) {
		const struct share_link *l = &f->share.links[i];
		double load = part_of(l->carried, l->capacity * o->makespan);

		if (load > o->busiest_load) {
			o->busiest_load = load;
			o->busiest_kind = link_kind(f, i);
		}
	}
}
