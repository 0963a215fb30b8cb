// SPDX-License-Identifier: GPL-2.0
/* One HTML page that loads nothing and runs no script. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "sim/report/figures.h"
#include "trace/ids.h"
#include "version.h"

static void write_summary(FILE *out, const struct study *s)
{
	const struct run *run = &s->main.run;
	const struct cost *c = &run->cost;
	const struct trace *t = s->trace;

	fprintf(out,
		"<p>%u nodes, %" PRIu64
		" requests, %u pairs. Policy %s, degree %u.</p>\n",
		t->nodes, t->requests, t->nr_edges,
		policy_name(run->params.policy), run->params.degree);
	fprintf(out,
		"<div class='tiles'><div><b>%.2f</b>cost per request</div>"
		"<div><b>%.2f</b>hops</div><div><b>%.2f</b>link changes</div>"
		"<div><b>%.1f%%</b>on fixed network</div>"
		"<div><b>%" PRIu64 "</b>resets</div>"
		"<div><b>%u / %u</b>links / entries</div></div>\n",
		cost_mean(c), cost_share(c, c->hops),
		cost_share(c, c->link_changes),
		100 * cost_share(c, c->fixed_network), run->stats.resets,
		run->stats.max_degree, run->stats.max_entries);
}

static void write_charts(FILE *out, const struct study *s)
{
	const struct run *run = &s->main.run;

	fprintf(out,
		"<section><h2>Cost over time</h2><p>In windows of %" PRIu64
		" requests:<i class='cost'></i>cost<i class='hops'></i>hops"
		"<i class='entropy'></i>the larger conditional entropy, in bits</p>\n",
		s->window);
	figure_timeline(out, s);
	fputs("</section>\n<div class='pair'><section><h2>Baselines</h2>"
	      "<p>Cost per request:<i class='hops'></i>hops"
	      "<i class='changes'></i>link changes</p>\n",
	      out);
	figure_baselines(out, &s->main);
	fprintf(out,
		"</section>\n<section><h2>Route lengths</h2><p>Median %zu, 99%% within %zu. The fixed network counts as %u.</p>\n",
		run_percentile(run, 50), run_percentile(run, 99),
		fixed_hops(s->trace->nodes));
	figure_lengths(out, run);
	fputs("</section></div>\n", out);
}

static void write_tree(FILE *out, const struct study *s)
{
	const struct ego_tree *tree = &s->main.run.busiest;
	unsigned int shown;

	fputs("<section><h2>The busiest ego-tree</h2>\n", out);
	if (!tree->count) {
		fputs("<p>No node had an ego-tree at the end of any window.</p></section>\n",
		      out);
		return;
	}
	fprintf(out,
		"<p>After %" PRIu64
		" requests. Its owner is an end of %.1f%% of the trace."
		"<i class='cost'></i>owner<i class='hops'></i>partner"
		"<i class='changes'></i>held by a helper</p>\n",
		tree->seen_after,
		100 * cost_share(&s->main.run.cost, tree->requests));
	shown = figure_tree(out, s->trace, tree);
	fprintf(out,
		"<p>%u of %u positions are named, lowest keys at the top.%s</p></section>\n",
		shown, tree->count,
		shown < tree->count ? " +N and small dots stand for the rest." :
				      "");
}

static void write_entropy(FILE *out, const char *label, struct entropy h)
{
	fprintf(out, "<tr><td>%s<td>%.3f<td>%.3f<td>%.3f<td>%.3f<td>%.3f\n",
		label, h.src, h.dst, h.joint, h.dst_given_src, h.src_given_dst);
}

static void write_demand(FILE *out, const struct study *s)
{
	unsigned int degree = s->main.run.params.degree;

	fprintf(out,
		"<section><h2>The demand</h2><p>It is (%g, %" PRIu64 ")-sparse",
		s->least.c, s->least.delta);
	if (s->suggested.degree)
		fprintf(out, ", which suggests degree %u for the splay policy",
			s->suggested.degree);
	fprintf(out,
		". The entropy lower bound at degree %u is %.2f hops.</p>\n"
		"<table><tr><th>Entropy in bits<th>H(X)<th>H(Y)<th>H(X,Y)<th>H(Y|X)<th>H(X|Y)\n",
		degree, entropy_bound(&s->entropy, degree));
	write_entropy(out, "Whole trace", s->entropy);
	write_entropy(out, "Mean of the windows", study_window_mean(s));
	fputs("</table></section>\n", out);
}

static void write_sweep(FILE *out, const struct study *s)
{
	fputs("<section><h2>Cost by degree</h2><table><tr><th>Degree<th>ReNet",
	      out);
	for (size_t b = 0; b < NR_BASELINES; b++)
		fprintf(out, "<th>%s", baselines[b].title);
	for (size_t i = 0; i < s->nr_sweep; i++) {
		const struct study_setting *setting = &s->sweep[i];

		fprintf(out, "\n<tr><td>%u<td>%.2f", setting->run.params.degree,
			cost_mean(&setting->run.cost));
		for (size_t b = 0; b < NR_BASELINES; b++)
			fprintf(out, "<td>%.2f",
				cost_mean(&setting->baselines[b]));
	}
	fputs("\n</table></section>\n", out);
}

void study_report(const struct study *s, FILE *out)
{
	fputs(html_head, out);
	html_title(out, "title", "ReNet on", s->name);
	html_title(out, "h1", "ReNet on", s->name);
	write_summary(out, s);
	write_charts(out, s);
	if (s->nr_sweep)
		write_sweep(out, s);
	write_tree(out, s);
	write_demand(out, s);
	fputs("<footer><p>Simulated by renetctl " RENET_VERSION
	      ". A request costs its hops plus its link changes.</p></footer>\n</html>\n",
	      out);
}
