// SPDX-License-Identifier: GPL-2.0
#include "sim/study.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "sim/baselines/baselines.h"
#include "common/progress.h"

#define DEFAULT_WINDOWS 50
#define LEAST_DEFAULT_WINDOW 100

const struct baseline baselines[NR_BASELINES] = {
	{ "expander", "Random expander", expander_serve },
	{ "static", "Static, with hindsight", hindsight_serve },
	{ "splaynet", "SplayNet", splaynet_serve },
	{ "b_matching", "Online b-matching", matching_serve },
};

double entropy_conditional(const struct entropy *h)
{
	return fmax(h->dst_given_src, h->src_given_dst);
}

double entropy_bound(const struct entropy *h, unsigned int degree)
{
	return entropy_conditional(h) / log2(degree);
}

struct entropy study_window_mean(const struct study *s)
{
	struct entropy mean = { 0 };

	for (size_t i = 0; i < s->nr_windows; i++) {
		const struct entropy *h = &s->window_entropy[i];
		double share = cost_share(&s->main.run.cost,
					  s->main.run.windows[i].requests);

		mean.src += share * h->src;
		mean.dst += share * h->dst;
		mean.joint += share * h->joint;
		mean.dst_given_src += share * h->dst_given_src;
		mean.src_given_dst += share * h->src_given_dst;
	}
	return mean;
}

static void run_setting(const struct study *s, struct study_setting *setting)
{
	run_trace(&setting->run, s->trace, s->window,
		  s->with_tree && setting == &s->main);
	for (size_t i = 0; s->with_baselines && i < NR_BASELINES; i++)
		setting->baselines[i] =
			baselines[i].serve(s->trace, setting->run.params.degree,
					   s->seed);
}

static struct params suggest(double sparsity)
{
	struct params p = { .policy = POLICY_SPLAY, .sparsity = sparsity };
	struct error err;

	if (params_finish(&p, &err) || p.degree > RENET_MAX_LINKS)
		p.degree = 0;
	return p;
}

int study_run(struct study *s, struct error *err)
{
	const struct trace *t = s->trace;

	if (!s->window)
		s->window = MAX(howmany(t->requests, DEFAULT_WINDOWS),
				LEAST_DEFAULT_WINDOW);
	if (howmany(t->requests, s->window) > STUDY_MAX_WINDOWS)
		return error_set(
			err, E2BIG,
			"there may be at most %d windows; for this trace, --window must be at least %" PRIu64,
			STUDY_MAX_WINDOWS,
			howmany(t->requests, STUDY_MAX_WINDOWS));
	s->nr_windows = howmany(t->requests, s->window);

	s->entropy = pairs_entropy(t->pairs, t->nr_pairs);
	s->window_entropy = window_entropies(t, s->window);
	s->least = sparsity_least(t);
	s->suggested = suggest(s->least.c);
	run_setting(s, &s->main);
	for (size_t i = 0; i < s->nr_sweep; i++)
		run_setting(s, &s->sweep[i]);
	progress_clear();
	return 0;
}

void study_destroy(struct study *s)
{
	run_destroy(&s->main.run);
	for (size_t i = 0; i < s->nr_sweep; i++)
		run_destroy(&s->sweep[i].run);
	free(s->window_entropy);
}
