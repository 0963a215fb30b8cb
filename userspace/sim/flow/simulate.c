// SPDX-License-Identifier: GPL-2.0
#include "sim/flow/simulate.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/progress.h"

#define INSTANTS_PER_LOOK 64

struct simulation {
	struct fabric fabric;
	const struct scheme *scheme;
	void *state;
	uint32_t started;
	uint32_t finished;
	double early; /* bytes sent during the warm-up */
};

static double next_start(const struct simulation *s)
{
	return s->started < s->fabric.workload->count ?
		       flow_start(&s->fabric, s->started) :
		       INFINITY;
}

/* Handles all that happens now, and returns when something next may. */
static double run_instant(struct simulation *s)
{
	struct fabric *f = &s->fabric;
	uint32_t before = s->started + s->finished;
	double next = INFINITY;

	for (uint32_t flow; (flow = fabric_pop_done(f)) != FLOW_NONE;) {
		s->finished++;
		if (s->scheme->depart)
			s->scheme->depart(s->state, flow);
	}
	while (next_start(s) <= fabric_now(f))
		s->scheme->arrive(s->state, s->started++);
	if (s->scheme->step)
		next = s->scheme->step(s->state,
				       s->started + s->finished - before);
	share_settle(&f->share);
	return fmin(fmin(next, next_start(s)), share_next(&f->share));
}

static void advance(struct simulation *s, double time,
		    struct timeline *timeline)
{
	struct share *share = &s->fabric.share;
	double warm = fmin(time, s->fabric.setup->warm_up);

	s->early += share->throughput * fmax(warm - share->now, 0);
	timeline_add(timeline, share->now, time, share->throughput);
	share->now = time;
}

static void run_all(struct simulation *s, const char *stage,
		    struct timeline *timeline)
{
	uint32_t count = s->fabric.workload->count;
	double until = s->fabric.setup->until;

	for (uint64_t instant = 0;; instant++) {
		double next = run_instant(s);

		if (s->finished == count || fabric_now(&s->fabric) >= until ||
		    setup_has_failed(s->fabric.setup))
			break;
		advance(s, fmin(next, until), timeline);
		if (!(instant % INSTANTS_PER_LOOK))
			progress_show(stage, s->finished, count);
	}
	progress_clear();
}

static double *run_tuned(const struct workload *w, const struct setup *setup,
			 const struct scheme *scheme, struct tuning tuning,
			 struct outcome *o)
{
	struct simulation s = { .scheme = scheme };
	double *finish;
	char stage[96];

	*o = (struct outcome){ .tuning = tuning };
	snprintf(stage, sizeof(stage), "%s, degree %u, load %g", scheme->name,
		 setup->degree, setup->load);
	fabric_init(&s.fabric, w, setup);
	s.state = scheme->start(&s.fabric, tuning);
	run_all(&s, stage, &o->timeline);
	scheme->stop(s.state);
	fabric_stop(&s.fabric);
	for (uint32_t flow = s.started; flow < w->count; flow++)
		s.fabric.finish[flow] = INFINITY;
	if (!setup_has_failed(setup))
		outcome_collect(o, &s.fabric, s.early);
	finish = s.fabric.finish;
	s.fabric.finish = NULL;
	fabric_destroy(&s.fabric);
	return finish;
}

/* A run that is cut short would do best to finish only its quickest flows. */
static bool is_better(const struct outcome *a, const struct outcome *b,
		      const struct setup *setup)
{
	if (isfinite(setup->until))
		return a->throughput > b->throughput;
	return a->all.mean < b->all.mean;
}

double *simulate(const struct workload *w, const struct setup *setup,
		 const struct scheme *scheme, struct outcome *o)
{
	struct workload sample = *w;
	double *best = NULL;

	if (!scheme->tunings)
		return run_tuned(w, setup, scheme, (struct tuning){ 0 }, o);
	sample.count = MIN(w->count, TUNING_FLOWS);
	for (const struct tuning *tuning = scheme->tunings; tuning->courtesy;
	     tuning++) {
		struct outcome trial;
		double *finish =
			run_tuned(&sample, setup, scheme, *tuning, &trial);

		if (best && !is_better(&trial, o, setup)) {
			free(finish);
			continue;
		}
		free(best);
		best = finish;
		*o = trial;
	}
	if (sample.count == w->count)
		return best;
	free(best);
	return run_tuned(w, setup, scheme, o->tuning, o);
}
