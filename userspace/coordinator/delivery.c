// SPDX-License-Identifier: GPL-2.0
#include "coordinator/delivery.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "coordinator/state.h"

#define WINDOW_TIME 1000
/* After a pause this long, reports and readings are still waiting to be read. */
#define LATE_TICK (3 * COORDINATOR_TICK)
/* Agents that gave up meanwhile need a second to return, and one to measure. */
#define LONGEST_CATCH_UP 2500
/* A coordinator that is always late must still close its windows. */
#define LONGEST_WINDOW 15000
/* A host that has sent no reading this long after joining is too old to. */
#define FIRST_READING_TIME 3000
#define WATCH_TIME 10000
#define MAX_PAIRS 200000
/* What is left of a card's rate after the Ethernet, IP and TCP headers. */
#define PAYLOAD_SHARE (1448.0 / 1514)
/* Nonsense from a host must not overflow an answer's integers. */
#define MOST_RATE 1e15

struct account {
	/* Of the open window. */
	double offered, offered_fixed; /* bytes for this host */
	struct meter_reading readings; /* summed */

	bool metered;
	double age; /* in seconds */
	struct meter_reading latest;
	uint64_t latest_until;

	/* Of the last window, in bit/s. */
	double received;
	double sent; /* and received by others */
	double worth; /* of each byte that it was offered */
};

struct delivery {
	struct account *accounts; /* by node */
	uint32_t room;

	uint64_t ticked;
	uint64_t since; /* the open window's start */
	uint64_t caught_up; /* it stays open until then */
	uint64_t watched_until;
	bool counts_pairs;
	struct demand *counting, *counted;
	double link_bytes, link_hops; /* offered, by the tables */
	uint64_t link_changes; /* the model's count at its start */

	struct delivery_window last;
	struct delivery_totals totals;
	struct timeline timeline;
};

struct delivery *delivery_alloc(void)
{
	struct delivery *d = xcalloc(1, sizeof(*d));

	d->counting = demand_alloc();
	d->counted = demand_alloc();
	return d;
}

void delivery_release(struct delivery *d)
{
	demand_release(d->counting);
	demand_release(d->counted);
	free(d->accounts);
	free(d);
}

static struct account *account_of(struct delivery *d, uint32_t node)
{
	if (node >= d->room) {
		uint32_t room = 2 * node + 16;

		d->accounts =
			xreallocarray(d->accounts, room, sizeof(*d->accounts));
		memset(d->accounts + d->room, 0,
		       (room - d->room) * sizeof(*d->accounts));
		d->room = room;
	}
	return &d->accounts[node];
}

void delivery_offer(struct delivery *d, uint32_t src, uint32_t dst,
		    uint64_t bytes, struct net_route route)
{
	struct account *to = account_of(d, dst);

	to->offered += (double)bytes;
	if (route.fixed) {
		to->offered_fixed += (double)bytes;
	} else {
		d->link_bytes += (double)bytes;
		d->link_hops += (double)bytes * route.hops;
	}
	if (d->counts_pairs &&
	    (demand_pairs(d->counting) < MAX_PAIRS ||
	     demand_find(d->counting, src, dst) != PAIR_NONE))
		demand_add(d->counting, src, dst, bytes);
}

void delivery_meter(struct delivery *d, uint32_t node,
		    const struct meter_reading *reading, uint64_t now)
{
	struct account *a = account_of(d, node);

	a->metered = true;
	a->readings.span += reading->span;
	a->readings.bytes.by_links += reading->bytes.by_links;
	a->readings.bytes.by_fixed += reading->bytes.by_fixed;
	a->latest = *reading;
	/* A host and the windows keep different time, so some get no reading. */
	a->latest_until = now + 2 * MIN(reading->span, METER_SLOW_SPAN);
}

void delivery_forget(struct delivery *d, uint32_t node)
{
	*account_of(d, node) = (struct account){ 0 };
}

static double rate_of(double bytes, double seconds)
{
	return seconds > 0 ? MIN(8 * bytes / seconds, MOST_RATE) : 0;
}

static double bytes_of(const struct meter_reading *reading)
{
	return (double)reading->bytes.by_links +
	       (double)reading->bytes.by_fixed;
}

/* Direct links end at the fixed card, so only the tables can tell them apart. */
static double fixed_share(const struct coordinator *c, const struct account *a,
			  const struct meter_reading *reading)
{
	if (c->options->links != LINKS_DIRECT && bytes_of(reading) > 0)
		return (double)reading->bytes.by_fixed / bytes_of(reading);
	return a->offered > 0 ? a->offered_fixed / a->offered : 1;
}

/* Adds one host's part to the last window. Returns its bytes. */
static double settle(struct delivery *d, const struct coordinator *c,
		     struct account *a, uint64_t now)
{
	const struct meter_reading *reading = &a->readings;
	bool older = !a->metered && 1000 * a->age >= FIRST_READING_TIME;
	double bytes = older ? a->offered : bytes_of(reading);
	double share;

	if (!reading->span && now < a->latest_until)
		reading = &a->latest;
	share = fixed_share(c, a, reading);
	a->received = older ? rate_of(bytes, d->last.seconds) :
			      rate_of(bytes_of(reading),
				      (double)reading->span / 1000);
	a->age += d->last.seconds;
	a->worth = a->offered > 0 ? a->received / a->offered : 0;
	a->sent = 0;
	d->last.unmetered += older && bytes > 0;
	d->last.sample.delivered += a->received;
	d->last.sample.by_fixed += a->received * share;
	d->totals.delivered += bytes;
	d->totals.by_fixed += bytes * share;
	a->offered = a->offered_fixed = 0;
	a->readings = (struct meter_reading){ 0 };
	return bytes;
}

double delivery_of_pair(const struct delivery *d,
			const struct demand_pair *pair)
{
	return MIN((double)pair->count * d->accounts[pair->dst].worth,
		   d->accounts[pair->dst].received);
}

/* The part of @rate that fits through a host's fixed card. */
static double fits(const struct coordinator *c, uint32_t node, double rate)
{
	const struct member *m = c->members[node];
	double card = m && m->links ? 1000.0 * m->links->fixed_rate : 0;

	return card > 0 && rate > 0 ? MIN(PAYLOAD_SHARE * card / rate, 1) : 1;
}

/*
 * With no ports, each pair would be slowed as much as the fuller of its two
 * fixed cards requires. The switches between them are taken to be fast enough.
 */
static double fixed_alone(struct delivery *d, const struct coordinator *c)
{
	const struct demand_pair *pairs = demand_list(d->counted), *p;
	const struct demand_pair *end = pairs + demand_pairs(d->counted);
	double rate = 0;

	for (uint32_t node = 0; node < c->member_room; node++) {
		const struct account *a = &d->accounts[node];

		rate += a->received * fits(c, node, a->received);
	}
	for (p = pairs; p < end; p++)
		d->accounts[p->src].sent += delivery_of_pair(d, p);
	for (p = pairs; p < end; p++) {
		double in = fits(c, p->dst, d->accounts[p->dst].received);
		double out = fits(c, p->src, d->accounts[p->src].sent);

		rate -= delivery_of_pair(d, p) * MAX(in - out, 0);
	}
	return MAX(rate, d->last.sample.by_fixed);
}

static void close_window(struct delivery *d, const struct coordinator *c,
			 uint64_t now)
{
	uint64_t changes = net_stats(c->net)->link_changes;
	struct moment *s = &d->last.sample;
	struct demand *done = d->counting;
	double bytes = 0;

	d->counting = d->counted;
	d->counted = done;
	d->last = (struct delivery_window){
		.sample.time = now,
		.seconds = (double)(now - d->since) / 1000,
		.pairs = d->counts_pairs ? done : NULL,
	};
	account_of(d, c->member_room);
	for (uint32_t node = 0; node < c->member_room; node++)
		if (c->members[node])
			bytes += settle(d, c, &d->accounts[node], now);
	s->delivered = MIN(s->delivered, MOST_RATE);
	s->by_fixed = MIN(s->by_fixed, s->delivered);
	if (c->circuits && s->delivered > 0) {
		s->fixed_alone = fmin(fixed_alone(d, c), s->delivered);
		d->totals.fixed_alone += bytes * s->fixed_alone / s->delivered;
	}
	s->hops = d->link_bytes > 0 ? d->link_hops / d->link_bytes : 0;
	/* A new model counts from zero. */
	s->link_changes = (double)(changes - MIN(d->link_changes, changes)) /
			  d->last.seconds;
	timeline_record(&d->timeline, s);
}

static void open_window(struct delivery *d, const struct coordinator *c,
			uint64_t now)
{
	d->since = now;
	d->link_bytes = d->link_hops = 0;
	d->link_changes = net_stats(c->net)->link_changes;
	d->counts_pairs = c->circuits || now < d->watched_until;
	demand_clear(d->counting);
}

/*
 * What was sent while the coordinator stood still comes all at once afterwards.
 * So the window that holds the pause stays open until that has been read.
 */
void delivery_tick(struct delivery *d, const struct coordinator *c,
		   uint64_t now)
{
	uint64_t pause = now - d->ticked;

	d->ticked = now;
	if (!d->since) {
		open_window(d, c, now);
	} else if (pause >= LATE_TICK) {
		d->caught_up =
			MAX(d->caught_up, now + MIN(pause, LONGEST_CATCH_UP));
		if (now - pause - d->since > LONGEST_WINDOW)
			d->caught_up = now;
	}
	if (now >= MAX(d->since + WINDOW_TIME, d->caught_up)) {
		close_window(d, c, now);
		open_window(d, c, now);
	}
}

void delivery_watch(struct delivery *d)
{
	d->watched_until = d->ticked + WATCH_TIME;
}

const struct delivery_window *delivery_last(const struct delivery *d)
{
	return &d->last;
}

const struct delivery_totals *delivery_totals(const struct delivery *d)
{
	return &d->totals;
}

const struct timeline *delivery_timeline(const struct delivery *d)
{
	return &d->timeline;
}
