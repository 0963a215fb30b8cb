// SPDX-License-Identifier: GPL-2.0
#include <inttypes.h>

#include "sim/study.h"
#include "trace/summary.h"

static void print_trace(const struct study *s, FILE *out)
{
	const struct trace *t = s->trace;

	trace_print(t, s->name, out);
	fprintf(out,
		"  sparsity              (c, delta) = (%g, %" PRIu64
		"); c = %.2f for the whole trace\n",
		s->least.c, s->least.delta, (double)t->nr_edges / t->nodes);
	if (s->suggested.degree)
		fprintf(out,
			"  suggested             --sparsity %g (degree %u) for splay; try weighted with less\n",
			s->suggested.sparsity, s->suggested.degree);
	else
		fputs("  suggested             too dense for splay at any degree; use weighted\n",
		      out);
}

static void print_entropy(FILE *out, const char *label, struct entropy h)
{
	fprintf(out, "  %-20s %7.4f %7.4f %7.4f %7.4f %7.4f\n", label, h.src,
		h.dst, h.joint, h.dst_given_src, h.src_given_dst);
}

static void print_entropies(const struct study *s, FILE *out)
{
	char label[40];

	fprintf(out, "\n%-22s %7s %7s %7s %7s %7s\n", "entropy in bits", "H(X)",
		"H(Y)", "H(X,Y)", "H(Y|X)", "H(X|Y)");
	print_entropy(out, "whole trace", s->entropy);
	snprintf(label, sizeof(label), "windows of %" PRIu64, s->window);
	print_entropy(out, label, study_window_mean(s));
}

static void print_run(const struct study *s, FILE *out)
{
	const struct run *run = &s->main.run;
	const struct cost *c = &run->cost;

	fprintf(out, "\npolicy %s, degree %u\n",
		policy_name(run->params.policy), run->params.degree);
	fprintf(out, "  cost                  %.3f per request\n",
		cost_mean(c));
	fprintf(out, "  hops                  %.3f\n", cost_share(c, c->hops));
	if (s->trace->weighted)
		fprintf(out, "  hops, by weight       %.3f\n",
			run->weighted_hops);
	fprintf(out, "  link changes          %.3f\n",
		cost_share(c, c->link_changes));
	fprintf(out, "  coordinator messages  %.3f\n", run_messages(run));
	fprintf(out, "  entropy lower bound   %.3f\n",
		entropy_bound(&s->entropy, run->params.degree));
	fprintf(out,
		"  route length          median %zu, 90%% %zu, 99%% %zu, longest %zu\n",
		run_percentile(run, 50), run_percentile(run, 90),
		run_percentile(run, 99), run_percentile(run, 100));
	fprintf(out,
		"  fixed network         %.2f%% of requests, at %u hops each\n",
		100 * cost_share(c, c->fixed_network),
		fixed_hops(s->trace->nodes));
	fprintf(out, "  resets                %" PRIu64 "\n",
		run->stats.resets);
	fprintf(out, "  largest degree        %u\n", run->stats.max_degree);
	fprintf(out, "  largest table         %u entries\n",
		run->stats.max_entries);
}

static void print_heading(FILE *out, const char *title)
{
	fprintf(out, "\n%-30s %7s %7s %7s %7s %7s\n", title, "cost", "hops",
		"changes", "fixed", "degree");
}

static void print_cost(FILE *out, const char *label, const struct cost *c)
{
	fprintf(out, "  %-28s %7.3f %7.3f %7.3f %6.1f%% %7u\n", label,
		cost_mean(c), cost_share(c, c->hops),
		cost_share(c, c->link_changes),
		100 * cost_share(c, c->fixed_network), c->max_degree);
}

static void print_setting(const struct study *s,
			  const struct study_setting *setting, FILE *out)
{
	char label[40];

	snprintf(label, sizeof(label), "ReNet, degree %u",
		 setting->run.params.degree);
	print_cost(out, label, &setting->run.cost);
	for (size_t i = 0; s->with_baselines && i < NR_BASELINES; i++) {
		snprintf(label, sizeof(label), "  %s", baselines[i].title);
		print_cost(out, label, &setting->baselines[i]);
	}
}

void study_print(const struct study *s, FILE *out)
{
	print_trace(s, out);
	print_entropies(s, out);
	print_run(s, out);
	if (s->with_baselines) {
		print_heading(out, "baselines");
		print_setting(s, &s->main, out);
	}
	if (s->nr_sweep)
		print_heading(out, "sweep");
	for (size_t i = 0; i < s->nr_sweep; i++)
		print_setting(s, &s->sweep[i], out);
}
