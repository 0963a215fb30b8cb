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
		[LINK_PORT] = "port",
		[LINK_UPLINK] = "uplink",
		[LINK_DOWNLINK] = "downlink",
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

void timeline_add(struct timeline *t, double from, double to, double rate)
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

/* Of the flows with more than @above bytes, and at most @most. */
static struct completion summarize(const struct fabric *f, double above,
				   double most, double *times)
{
	struct completion c = { 0 };

	for (uint32_t i = 0; i < f->workload->count; i++) {
		double bytes = f->workload->flows[i].bytes;

		if (bytes > above && bytes <= most && isfinite(f->finish[i]))
			times[c.flows++] = f->finish[i] - flow_start(f, i);
	}
	if (!c.flows)
		return c;
	qsort(times, c.flows, sizeof(*times), by_value);
	for (uint32_t i = 0; i < c.flows; i++)
		c.mean += times[i];
	c.mean /= c.flows;
	c.p50 = times[(c.flows - 1) / 2];
	c.p99 = times[(99ULL * c.flows - 1) / 100];
	return c;
}

static void collect_times(struct outcome *o, const struct fabric *f)
{
	double *times = xcalloc(f->workload->count, sizeof(*times));

	o->all = summarize(f, -1, INFINITY, times);
	for (unsigned int i = 0; i < SIZE_CLASSES; i++)
		o->by_size[i] = summarize(f, i ? size_class_limit(i - 1) : -1,
					  size_class_limit(i), times);
	free(times);
	for (uint32_t i = 0; i < f->workload->count; i++)
		o->makespan =
			fmax(o->makespan, fmin(f->finish[i], f->setup->until));
}

static enum link_kind link_kind(const struct fabric *f, uint32_t link)
{
	if (link < fabric_ports(f))
		return LINK_PORT;
	if (link >= fabric_uplink(f, f->workload->hosts))
		return LINK_ROTOR;
	return (link - fabric_ports(f)) % 2 ? LINK_DOWNLINK : LINK_UPLINK;
}

static double part_of(double part, double whole)
{
	return whole > 0 ? part / whole : 0;
}

void outcome_collect(struct outcome *o, const struct fabric *f, double early)
{
	collect_times(o, f);
	timeline_add(&o->timeline, o->makespan, o->makespan, 0);
	o->bytes = f->bytes;
	o->throughput = part_of(fmax(f->bytes - early, 0),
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
