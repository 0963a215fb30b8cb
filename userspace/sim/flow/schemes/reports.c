// SPDX-License-Identifier: GPL-2.0
/*
 * As in kmod/report.c, a quiet pair's first packet is reported at once, and the
 * rest once in an interval, within a host's limit. Packets soon put the pairs'
 * intervals out of step, so each pair is given a phase at random.
 */
#include "sim/flow/schemes/reports.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "defaults.h"

#define PACKET_BYTES 1500
#define ACK_BYTES 52
#define ACKS_PER_PACKET 0.5

struct tally {
	double told; /* packets */
	double told_bytes;
	double quiet_until;
	bool watched;
};

/* A token bucket that holds one second's worth. */
struct allowance {
	double spent;
	double time;
};

void reports_init(struct reports *r, const struct fabric *f, double delay)
{
	*r = (struct reports){
		.fabric = f,
		.delay = delay,
		.rng = { f->setup->seed },
		.tallies = xcalloc(f->workload->pairs, sizeof(*r->tallies)),
		.allowances =
			xcalloc(f->workload->hosts, sizeof(*r->allowances)),
	};
}

void reports_destroy(struct reports *r)
{
	free(r->tallies);
	free(r->allowances);
	for (int i = 0; i < REPORT_PHASES; i++)
		free(r->phases[i].at);
	free(r->queue);
}

static bool take_token(struct allowance *a, double now)
{
	a->spent =
		fmax(a->spent - (now - a->time) * RENET_DEFAULT_REPORT_RATE, 0);
	a->time = now;
	if (a->spent + 1 > RENET_DEFAULT_REPORT_RATE)
		return false;
	a->spent++;
	return true;
}

static void make_room(struct reports *r)
{
	if (r->first > r->room / 2) {
		r->end -= r->first;
		memmove(r->queue, r->queue + r->first,
			r->end * sizeof(*r->queue));
		r->first = 0;
	} else {
		r->room = 2 * r->room + 64;
		r->queue = xreallocarray(r->queue, r->room, sizeof(*r->queue));
	}
}

/* Held back by the limit, the packets go with a later report. */
static bool send_report(struct reports *r, uint32_t pair, double packets,
			double bytes)
{
	const struct fabric *f = r->fabric;
	double now = fabric_now(f);

	if (!take_token(&r->allowances[pair_src(f->workload, pair)], now))
		return false;
	if (r->end == r->room)
		make_room(r);
	r->queue[r->end++] = (struct flow_report){ now + r->delay, pair,
						   fmin(packets, UINT32_MAX),
						   f->pairs[pair].flows,
						   bytes };
	r->tallies[pair].quiet_until = now + f->setup->report_interval;
	return true;
}

static double tick_length(const struct reports *r)
{
	return r->fabric->setup->report_interval / REPORT_PHASES;
}

static double tick_time(const struct reports *r)
{
	return r->watched ? r->tick * tick_length(r) : INFINITY;
}

static void watch(struct reports *r, uint32_t pair)
{
	uint64_t tick = fabric_now(r->fabric) / tick_length(r) + 1 +
			rng_below(&r->rng, REPORT_PHASES);

	r->tick = r->watched++ ? MIN(r->tick, tick) : tick;
	r->tallies[pair].watched = true;
	idvec_push(&r->phases[tick % REPORT_PHASES], pair);
}

void reports_note(struct reports *r, uint32_t pair)
{
	double now = fabric_now(r->fabric);

	/* The handshake goes both ways. */
	for (uint32_t back = 0; back < 2; back++)
		if (now < r->tallies[pair ^ back].quiet_until ||
		    !send_report(r, pair ^ back, 1, ACK_BYTES))
			r->tallies[pair ^ back].told--;
	if (!r->tallies[pair & ~1U].watched)
		watch(r, pair & ~1U);
}

/* Reports on @pair and its reverse. Returns whether there is more to come. */
static bool flush(struct reports *r, uint32_t pair)
{
	const struct fabric *f = r->fabric;
	double sent[2] = { pair_sent(f, pair), pair_sent(f, pair + 1) };
	double nearest = fabric_now(f) + f->setup->report_interval / 2;
	bool more = f->pairs[pair].flows || f->pairs[pair + 1].flows;

	for (int back = 0; back < 2; back++) {
		struct tally *t = &r->tallies[pair + back];
		double packets =
			floor((sent[back] + ACKS_PER_PACKET * sent[!back]) /
				      PACKET_BYTES -
			      t->told);
		double bytes = sent[back] - t->told_bytes +
			       sent[!back] * ACKS_PER_PACKET * ACK_BYTES /
				       PACKET_BYTES;

		if (packets < 1)
			continue;
		if (t->quiet_until <= nearest &&
		    send_report(r, pair + back, packets, bytes)) {
			t->told += packets;
			t->told_bytes += bytes;
		} else {
			more = true;
		}
	}
	return more;
}

static void run_tick(struct reports *r)
{
	struct idvec *pairs = &r->phases[r->tick % REPORT_PHASES];
	uint32_t kept = 0;

	rng_shuffle(&r->rng, pairs->at, pairs->count);
	for (uint32_t i = 0; i < pairs->count; i++) {
		uint32_t pair = pairs->at[i];

		r->tallies[pair].watched = flush(r, pair);
		if (r->tallies[pair].watched)
			pairs->at[kept++] = pair;
	}
	r->watched -= pairs->count - kept;
	pairs->count = kept;
	do
		r->tick++;
	while (r->watched && !r->phases[r->tick % REPORT_PHASES].count);
}

bool reports_pop(struct reports *r, struct flow_report *report)
{
	double now = fabric_now(r->fabric);

	while (tick_time(r) <= now)
		run_tick(r);
	if (r->first == r->end || r->queue[r->first].due > now)
		return false;
	*report = r->queue[r->first++];
	return true;
}

double reports_next(const struct reports *r)
{
	return fmin(tick_time(r),
		    r->first < r->end ? r->queue[r->first].due : INFINITY);
}
