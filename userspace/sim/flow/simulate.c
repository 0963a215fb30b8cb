// SPDX-License-Identifier: GPL-2.0
#include "sim/flow/simulate.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/progress.h"
#include "sim/flow/connections.h"

#define INSTANTS_PER_LOOK 64

struct simulation {
	struct fabric fabric;
	const struct workload *workload; /* the fabric's has subflows too */
	const struct scheme *scheme;
	void *state;
	struct job_run *job; /* or NULL */
	struct connections *connections; /* or NULL */
	uint32_t started;
	uint32_t finished;
	uint32_t enough; /* the run ends when so many have finished */
	double early; /* bytes sent during the warm-up */
};

static double next_start(const struct simulation *s)
{
	if (s->job)
		return job_run_next(s->job);
	if (s->started == s->workload->count)
		return INFINITY;
	return s->workload->flows[s->started].start / s->fabric.setup->load;
}

/* False if no more flows start by now. */
static bool start_flow(struct simulation *s)
{
	struct fabric *f = &s->fabric;
	double start = next_start(s);
	uint32_t flow = s->started;

	if (start > fabric_now(f) ||
	    (s->job && !job_run_take(s->job, fabric_now(f), &flow, &start)))
		return false;
	s->started++;
	f->spans[flow] = (struct span){ start, start };
	s->scheme->arrive(s->state, flow);
	if (s->connections)
		connections_open(s->connections, flow);
	return true;
}

/* @flow has sent all that it had, but it may be just one of several subflows. */
static void end_flow(struct simulation *s, uint32_t flow)
{
	if (s->connections && connections_refill(s->connections, flow))
		return;
	fabric_take_off(&s->fabric, flow);
	if (s->scheme->depart)
		s->scheme->depart(s->state, flow);
	if (s->connections)
		flow = connections_close(s->connections, flow);
	if (flow == FLOW_NONE)
		return;
	s->finished++;
	if (s->job)
		job_run_finish(s->job, flow, s->fabric.spans[flow].finish);
}

/* Handles all that happens now, and returns when something next may. */
static double run_instant(struct simulation *s)
{
	struct fabric *f = &s->fabric;
	uint32_t before = s->started + s->finished, flow;
	double next = INFINITY;

	while ((flow = fabric_due(f)) != FLOW_NONE)
		end_flow(s, flow);
	while (start_flow(s))
		;
	while (s->connections &&
	       (flow = connections_join(s->connections)) != FLOW_NONE) {
		s->scheme->arrive(s->state, flow);
		fabric_set_left(f, flow, 0);
	}
	if (s->scheme->step)
		next = s->scheme->step(s->state,
				       s->started + s->finished - before);
	share_settle(&f->share);
	if (s->connections)
		next = fmin(next, connections_step(s->connections));
	return fmin(fmin(next, next_start(s)), share_next(&f->share));
}

static void advance(struct simulation *s, double time,
		    struct timeline *timeline)
{
	struct share *share = &s->fabric.share;
	double warm = fmin(time, s->fabric.setup->warm_up);

	s->early += share->throughput * fmax(warm - share->now, 0);
	timeline_fill(timeline, share->now, time, share->throughput);
	share->now = time;
}

static void run_all(struct simulation *s, const char *stage,
		    struct timeline *timeline)
{
	double until = s->fabric.setup->until;

	for (uint64_t instant = 0;; instant++) {
		double next = run_instant(s);

		if (s->finished >= s->enough ||
		    fabric_now(&s->fabric) >= until ||
		    setup_has_failed(s->fabric.setup))
			break;
		advance(s, fmin(next, until), timeline);
		if (!(instant % INSTANTS_PER_LOOK))
			progress_show(stage, s->finished, s->enough);
	}
	progress_clear();
}

/* A flow has finished only if its last byte has arrived by @stop. */
static void mark_unfinished(struct simulation *s, double stop)
{
	const struct workload *w = s->workload;
	struct fabric *f = &s->fabric;

	for (uint32_t i = 0; i < f->active.count; i++) {
		uint32_t flow = f->active.at[i];

		if (s->connections)
			flow = connections_owner(s->connections, flow);
		f->spans[flow].finish = INFINITY;
	}
	for (uint32_t flow = 0; flow < w->count; flow++) {
		if (f->spans[flow].finish > stop)
			f->spans[flow].finish = INFINITY;
		if (!s->job)
			f->spans[flow].start =
				w->flows[flow].start / f->setup->load;
	}
}

static void conclude(struct simulation *s, struct outcome *o)
{
	struct ending end = { &s->fabric, s->workload->count, s->job,
			      s->fabric.setup->until, s->early };
	uint32_t flow;
	double start;

	if (s->finished < s->workload->count)
		end.stop = fabric_now(&s->fabric);
	/* What is left of a job is its last computation, or was cut off. */
	while (s->job && job_run_take(s->job, end.stop, &flow, &start))
		;
	mark_unfinished(s, end.stop);
	fabric_stop(&s->fabric);
	if (!setup_has_failed(s->fabric.setup))
		outcome_collect(o, &end);
}

/* Of a job, the flows that finish first are those that count; else that start. */
static struct span *run_tuned(const struct workload *whole, uint32_t flows,
			      const struct setup *setup,
			      const struct scheme *scheme, struct tuning tuning,
			      struct outcome *o)
{
	struct workload w = *whole;
	struct simulation s = { .workload = &w,
				.scheme = scheme,
				.enough = flows };
	struct span *spans;
	char stage[96];

	*o = (struct outcome){ .tuning = tuning };
	snprintf(stage, sizeof(stage), "%s, degree %u, load %g", scheme->name,
		 setup->degree, setup->load);
	if (w.job)
		s.job = job_run_alloc(w.job, setup->load);
	else
		w.count = flows;
	if (setup->multipath)
		s.connections = connections_alloc(&s.fabric, &w, setup);
	else
		fabric_init(&s.fabric, &w, setup);
	spans = s.fabric.spans;
	for (uint32_t flow = 0; flow < w.count; flow++)
		spans[flow] = (struct span){ INFINITY, INFINITY };

	s.state = scheme->start(&s.fabric, tuning);
	run_all(&s, stage, &o->timeline);
	scheme->stop(s.state);
	conclude(&s, o);

	connections_release(s.connections);
	job_run_release(s.job);
	s.fabric.spans = NULL;
	fabric_destroy(&s.fabric);
	return spans;
}

static bool is_better(const struct outcome *a, const struct outcome *b,
		      const struct workload *w, const struct setup *setup)
{
	/* A run that is cut short would do best to finish only quick flows. */
	if (isfinite(setup->until))
		return a->throughput > b->throughput;
	return w->job ? a->makespan < b->makespan : a->all.mean < b->all.mean;
}

struct span *simulate(const struct workload *w, const struct setup *setup,
		      const struct scheme *scheme, struct outcome *o)
{
	uint32_t sample = MIN(w->count, TUNING_FLOWS);
	struct span *best = NULL;

	if (!scheme->tunings)
		return run_tuned(w, w->count, setup, scheme,
				 (struct tuning){ 0 }, o);
	for (const struct tuning *tuning = scheme->tunings; tuning->courtesy;
	     tuning++) {
		struct outcome trial;
		struct span *spans =
			run_tuned(w, sample, setup, scheme, *tuning, &trial);

		if (best && !is_better(&trial, o, w, setup)) {
			free(spans);
			continue;
		}
		free(best);
		best = spans;
		*o = trial;
	}
	if (sample == w->count)
		return best;
	free(best);
	return run_tuned(w, w->count, setup, scheme, o->tuning, o);
}
