// SPDX-License-Identifier: GPL-2.0
/* One HTML page that loads nothing and runs no script. */
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "common/text.h"
#include "sim/report/figures.h"
#include "trace/ids.h"
#include "version.h"

static const char head[] =
	"<!DOCTYPE html>\n<html lang='en'>\n<meta charset='utf-8'>\n"
	"<meta name='viewport' content='width=device-width, initial-scale=1'>\n"
	"<meta http-equiv='Content-Security-Policy' content=\"default-src 'none'; style-src 'unsafe-inline'\">\n"
	"<style>\n"
	":root{--page:#f4f5f7;--card:#fff;--ink:#1c2330;--faint:#5f6978;--rule:#e1e4ea;--hops:#2f74c0;--changes:#e8963a;--entropy:#1f9d74}\n"
	"@media(prefers-color-scheme:dark){:root{--page:#14171c;--card:#1e232b;--ink:#e6e9ee;--faint:#9aa4b3;--rule:#343b47;--hops:#5c9ee6}}\n"
	"body{max-width:1000px;margin:24px auto;padding:0 16px;background:var(--page);color:var(--ink);font:14px/1.45 system-ui,sans-serif}\n"
	"h1{font-size:22px;margin:0;overflow-wrap:anywhere}h2{font-size:15px;margin:0}\n"
	"p{margin:2px 0 8px;color:var(--faint);overflow-wrap:anywhere}\n"
	"section,.tiles div{background:var(--card);border:1px solid var(--rule);border-radius:8px;padding:12px 16px;overflow-x:auto}\n"
	"section{margin-top:12px}\n"
	".tiles,.pair{display:grid;gap:0 12px;grid-template-columns:repeat(auto-fit,minmax(min(360px,100%),1fr))}\n"
	".tiles{gap:12px;margin-top:12px;grid-template-columns:repeat(auto-fit,minmax(140px,1fr));color:var(--faint)}\n"
	".tiles b{display:block;font-size:24px;color:var(--ink)}\n"
	"svg{display:block;width:100%}body>section>svg{min-width:640px}\n"
	"text,.faint{font-size:12px;fill:var(--faint)}.ink{fill:var(--ink)}.own{font-weight:bold}\n"
	".mid{text-anchor:middle}.end{text-anchor:end}\n"
	".name{paint-order:stroke;stroke:var(--card);stroke-width:6px;stroke-linejoin:round}\n"
	".break{stroke:var(--card);stroke-width:5}\n"
	".grid{stroke:var(--rule)}.link{fill:none;stroke:var(--faint);stroke-width:.6}\n"
	".cost{color:var(--ink)}.hops{color:var(--hops)}.changes{color:var(--changes)}.entropy{color:var(--entropy)}\n"
	"rect,circle{fill:currentColor}.line{fill:none;stroke:currentColor;stroke-width:2}\n"
	"i{display:inline-block;width:10px;height:10px;margin:0 5px 0 12px;border-radius:5px;background:currentColor}\n"
	"table{width:100%;border-collapse:collapse;font-variant-numeric:tabular-nums}\n"
	"td,th{padding:4px 8px;text-align:right;border-bottom:1px solid var(--rule)}\n"
	"td:first-child,th:first-child{text-align:left;padding-left:0}\n"
	"footer p{margin-top:12px}\n"
	"</style>\n";

static void write_title(FILE *out, const struct study *s, const char *tag)
{
	const char *file = basename(s->name);
	char *name = printable_copy(file, strlen(file));

	fprintf(out, "<%s>ReNet on ", tag);
	html_text(out, name);
	fprintf(out, "</%s>\n", tag);
	free(name);
}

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
	fputs(head, out);
	write_title(out, s, "title");
	write_title(out, s, "h1");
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
