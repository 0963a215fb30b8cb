// SPDX-License-Identifier: GPL-2.0
#include "sim/flow/report/experiment.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/flow/chain.h"

/* Each is a round of reports, which takes time however little happens. */
#define MAX_BUSY_INTERVALS 1e7
/* Beyond this, a double no longer tells microseconds apart. */
#define MAX_SECONDS 1e9

const char *run_name(const struct experiment *e, unsigned int run)
{
	if (run_scheme(e, run) == &coordinator_scheme)
		return params_policy_name(&e->main.setup.params);
	return run_scheme(e, run)->name;
}

const char *run_label(const struct experiment *e, unsigned int run)
{
	return run_scheme(e, run) == &coordinator_scheme ? "ReNet" :
							   run_name(e, run);
}

/* No scheme has flows under way for less time than this. */
static double least_busy_time(const struct workload *w, const struct setup *s)
{
	double *bytes = xcalloc(w->hosts, 2 * sizeof(*bytes));
	double time = 0;

	for (const struct flow *f = w->flows; f < w->flows + w->count; f++) {
		double *sent = &bytes[pair_src(w, f->pair)];
		double *received = &bytes[w->hosts + pair_dst(w, f->pair)];

		*sent += f->bytes;
		*received += f->bytes;
		time = fmax(time, fmax(*sent, *received));
	}
	free(bytes);
	return time / (s->degree * s->port_rate + s->fixed_rate);
}

static int check_length(const struct workload *w, const struct setup *s,
			double chain, struct error *err)
{
	double busy = fmin(least_busy_time(w, s), s->until);
	double last = fmin(fmax(w->flows[w->count - 1].start / s->load, chain),
			   s->until);

	if (fmax(last, busy) > MAX_SECONDS)
		return error_set(
			err, E2BIG,
			"the run would last %.3g s, and the limit is %g s; check the units of times, sizes and rates",
			fmax(last, busy), MAX_SECONDS);
	/* A policy command is asked even while nothing flows. */
	if (s->own)
		busy = fmax(busy, last);
	if (busy > MAX_BUSY_INTERVALS * s->report_interval)
		return error_set(
			err, E2BIG,
			"the flows need at least %.3g s, and the limit is %g report intervals; check the rates, or give --until or a longer --report-interval",
			busy, MAX_BUSY_INTERVALS);
	return 0;
}

/* Finding a job's critical path takes time, and few could be near a limit. */
static bool needs_chain(const struct experiment *e, const struct setup *s)
{
	const struct job *job = e->workload->job;
	double delays = 0;

	if (!job)
		return false;
	for (uint32_t i = 0; i < job->count; i++)
		delays += job->steps[i].delay / s->load + s->hop_latency;
	return e->with_bound || s->own || delays > MAX_SECONDS;
}

static int prepare(const struct experiment *e, struct trial *t,
		   struct error *err)
{
	const struct workload *w = e->workload;
	double chain = needs_chain(e, &t->setup) ? chain_time(w, &t->setup) : 0;
	int ret = check_length(w, &t->setup, chain, err);

	if (ret || !e->with_bound)
		return ret;
	if (t != &e->main && t->setup.degree == e->main.setup.degree)
		t->bound = e->main.bound;
	else
		ret = bound_find(w, &t->setup, &t->bound, err);
	t->bound.chain = chain;
	return ret;
}

static void run_seeds(struct experiment *e, struct trial *t, unsigned int run)
{
	const struct scheme *scheme = run_scheme(e, run);
	struct setup setup = t->setup;
	struct outcome later;

	/* Only ReNet has these. */
	if (scheme == &coordinator_scheme) {
		setup.cables = e->cables;
		setup.reserved = e->reserved;
		setup.nr_reserved = e->nr_reserved;
	} else {
		setup.multipath = false;
	}
	for (unsigned int i = 0; i < e->seeds && !setup_has_failed(&setup);
	     i++, setup.seed++) {
		struct outcome *o = i ? &later : &t->runs[run];
		struct span *spans = simulate(e->workload, &setup, scheme, o);

		spreads_add(t->spreads[run], o, e->workload->count);
		if (o == &e->main.runs[0])
			e->spans = spans;
		else
			free(spans);
	}
}

static void run_trial(struct experiment *e, struct trial *t)
{
	if (t != &e->main && t->setup.degree == e->main.setup.degree &&
	    t->setup.load == e->main.setup.load) {
		*t = e->main;
		return;
	}
	for (unsigned int run = !trial_ran(t, 0); run < experiment_runs(e);
	     run++) {
		if (run_repeats(e, run)) {
			t->runs[run] = t->runs[0];
			memcpy(t->spreads[run], t->spreads[0],
			       sizeof(*t->spreads));
		} else {
			run_seeds(e, t, run);
		}
	}
}

int experiment_run(struct experiment *e, struct error *err)
{
	const struct workload *w = e->workload;
	int ret;

	if (w->hosts > WORKLOAD_MAX_HOSTS)
		return error_set(err, E2BIG,
				 "at most %d hosts can be simulated, not %u",
				 WORKLOAD_MAX_HOSTS, w->hosts);
	if (e->sweeps[AXIS_LOAD].count && !w->job &&
	    !w->flows[w->count - 1].start)
		return error_set(
			err, EINVAL,
			"all flows start at once, so there is no load to sweep");
	ret = prepare(e, &e->main, err);
	for (struct sweep *s = e->sweeps; s < e->sweeps + NR_AXES; s++)
		for (unsigned int i = 0; i < s->count && !ret; i++)
			ret = prepare(e, &s->trials[i], err);
	if (ret)
		return ret;
	run_trial(e, &e->main);
	for (struct sweep *s = e->sweeps; s < e->sweeps + NR_AXES; s++)
		for (unsigned int i = 0; i < s->count; i++)
			run_trial(e, &s->trials[i]);
	if (setup_has_failed(&e->main.setup))
		return error_set(err, EIO, "the policy command failed: %.400s",
				 e->own.failure.text);
	return 0;
}
