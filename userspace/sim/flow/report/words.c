// SPDX-License-Identifier: GPL-2.0
#include "sim/flow/report/words.h"

#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <string.h>

/* Figures closer than this read as equal, since they have four digits. */
#define SAME 1e-4
#define KEPT_UP 0.99

struct notes {
	FILE *out;
	void (*write)(FILE *out, const char *text);
};

static const char *plural(uint64_t count)
{
	return count == 1 ? "" : "s";
}

static double last_start(const struct experiment *e)
{
	const struct workload *w = e->workload;

	return w->flows[w->count - 1].start / e->main.setup.load;
}

static bool is_cut(const struct experiment *e, const struct trial *t)
{
	for (unsigned int run = !trial_ran(t, 0); run < experiment_runs(e);
	     run++)
		if (isnan(measure_value(t, run, MEASURE_MAKESPAN)))
			return true;
	return false;
}

double least_makespan(const struct experiment *e)
{
	double least = INFINITY;

	for (unsigned int run = 0; run < experiment_runs(e); run++)
		least = fmin(least,
			     measure_value(&e->main, run, MEASURE_MAKESPAN));
	return least;
}

/* Whether they finished so nearly the same flows that their means compare. */
static bool all_kept_up(const struct experiment *e)
{
	double fewest = INFINITY, most = 0;

	for (unsigned int run = 0; run < experiment_runs(e); run++) {
		fewest = fmin(fewest, e->main.runs[run].all.flows);
		most = fmax(most, e->main.runs[run].all.flows);
	}
	return fewest > KEPT_UP * most;
}

/* Where flows keep arriving, the makespan tells little but when the last came. */
enum measure deciding_measure(const struct experiment *e)
{
	double least = least_makespan(e);

	if (2 * last_start(e) > fmin(least, e->main.setup.until) &&
	    all_kept_up(e))
		return MEASURE_MEAN;
	return isfinite(least) ? MEASURE_MAKESPAN : MEASURE_THROUGHPUT;
}

static const char *describe_policy(const struct setup *s)
{
	if (s->own)
		return "ReNet's routing, over the circuits that your policy command chose.";
	if (s->params.policy == POLICY_STATIC)
		return "ReNet's routing, over your own wiring, which never moves.";
	if (s->params.policy == POLICY_WEIGHTED)
		return "The weighted policy: circuits and trees for the pairs that talk most.";
	if (s->params.policy == POLICY_SPLAY)
		return "The splay policy: the algorithm of the ReNets paper.";
	return "Moves circuits to lasting demand, knowing only what hosts report.";
}

const char *run_description(const struct experiment *e, unsigned int run)
{
	static const char *const baselines[][2] = {
		{ "fixed",
		  "The fixed network alone, as if the hosts had no circuit ports." },
		{ "ecmp",
		  "Ports cabled once at random, with flows hashed over the shortest paths and the fixed network." },
		{ "tailored",
		  "Ports cabled once to suit this whole workload, known in advance, with ReNet's routing." },
		{ "expander",
		  "Ports cabled once at random, with an all-knowing router that moves flows at no cost." },
		{ "matching",
		  "Circuits moved periodically to the pairs with most left to send, with the same all-knowing router." },
		{ "rotor",
		  "Circuits that cycle through all pairs of hosts, whatever the demand, with an all-knowing router." },
	};

	if (run_scheme(e, run) == &coordinator_scheme)
		return describe_policy(&e->main.setup);
	for (size_t i = 0; i < ARRAY_SIZE(baselines); i++)
		if (!strcmp(run_name(e, run), baselines[i][0]))
			return baselines[i][1];
	return "";
}

static bool lacks(const struct experiment *e, unsigned int run, enum measure m)
{
	return isnan(measure_value(&e->main, run, m));
}

/* How many times as fast as @other; at least, if that one was cut off. */
static double advantage(const struct experiment *e, enum measure m,
			unsigned int run, unsigned int other)
{
	double own = measure_value(&e->main, run, m);
	double theirs = measure_value(&e->main, other, m);

	if (isnan(own))
		return 0;
	if (isnan(theirs))
		theirs = e->main.setup.until;
	if (own == theirs)
		return 1;
	return m == MEASURE_THROUGHPUT ? own / theirs : theirs / own;
}

static void write_factors(FILE *out, const struct experiment *e, enum measure m,
			  unsigned int run)
{
	static const char *const rivals[][2] = {
		{ "fixed", "the fixed network alone" },
		{ "ecmp", "static cabling with ECMP" },
	};
	const char *lead = ":";

	for (size_t i = 0; i < ARRAY_SIZE(rivals); i++) {
		for (unsigned int other = 1; other < TRIAL_MAX_RUNS; other++) {
			double factor = advantage(e, m, run, other);

			if (strcmp(run_name(e, other), rivals[i][0]) != 0 ||
			    run_scheme(e, other) == run_scheme(e, run) ||
			    !isfinite(factor))
				continue;
			fprintf(out, "%s %s%.2f times as fast as %s", lead,
				lacks(e, other, m) ? "over " : "", factor,
				rivals[i][1]);
			lead = ", and";
		}
	}
	fputs(".\n", out);
}

/* Of equals, the first wins. Returns how many others are as fast. */
static unsigned int find_winner(const struct experiment *e, enum measure m,
				unsigned int *winner)
{
	unsigned int best = 0, equals = 0;

	for (unsigned int run = 1; run < experiment_runs(e); run++)
		if (lacks(e, best, m) || advantage(e, m, run, best) > 1)
			best = run;
	for (unsigned int run = experiment_runs(e); run--;) {
		if (run_repeats(e, run) || lacks(e, run, m) ||
		    advantage(e, m, best, run) > 1 + SAME)
			continue;
		*winner = run;
		equals++;
	}
	return equals - 1;
}

void describe_winner(FILE *out, const struct experiment *e)
{
	enum measure m = deciding_measure(e);
	const char *mean = m == MEASURE_MEAN ? " on average" : "";
	unsigned int winner = 0, equals = find_winner(e, m, &winner);
	/* Those that tune themselves are those that know everything. */
	struct cell name = cell_printf("%s%s",
				       run_scheme(e, winner)->tunings ?
					       "the idealised " :
					       "",
				       run_label(e, winner));

	if (m == MEASURE_THROUGHPUT)
		fprintf(out, "Until the cut-off, %s carries the most, ",
			name.s);
	else if (m == MEASURE_MEAN)
		fprintf(out, "Flows finish soonest on %s, in ", name.s);
	else
		fprintf(out, "The workload finishes soonest on %s, in ",
			name.s);
	fprintf(out, "%s%s", measure_cell(&e->main, winner, m).s, mean);
	if (equals)
		fprintf(out, ", level with %u other network%s", equals,
			plural(equals));
	write_factors(out, e, m, winner);
	if (!winner)
		return;
	if (lacks(e, 0, m)) {
		fprintf(out, "%s had not finished by the cut-off.\n",
			run_label(e, 0));
		return;
	}
	fprintf(out, "%s %s %s%s", run_label(e, 0),
		m == MEASURE_THROUGHPUT ? "carries" : "takes",
		measure_cell(&e->main, 0, m).s, mean);
	write_factors(out, e, m, 0);
}

static void describe_workload(FILE *out, const struct experiment *e)
{
	const struct workload *w = e->workload;

	fprintf(out, "%u flow%s of %s in all", w->count, plural(w->count),
		bytes_cell(w->bytes).s);
	if (w->job && w->job->iterations)
		fprintf(out, ", in a job of %u iteration%s.\n",
			w->job->iterations, plural(w->job->iterations));
	else if (w->job)
		fputs(", in a job whose steps wait for each other.\n", out);
	else if (last_start(e))
		fprintf(out, ", starting within %s.\n",
			seconds_cell(last_start(e)).s);
	else
		fputs(", starting at once.\n", out);
}

void describe_setup(FILE *out, const struct experiment *e)
{
	const struct setup *s = &e->main.setup;

	describe_workload(out, e);
	fprintf(out,
		"%u hosts, with %u port%s of %s and a fixed network of %s; switch delay %s",
		e->workload->hosts, s->degree, plural(s->degree),
		rate_cell(s->port_rate).s, rate_cell(s->fixed_rate).s,
		seconds_cell(e->switch_delay).s);
	if (e->link_up)
		fprintf(out, ", and %s for a link to come up",
			seconds_cell(e->link_up).s);
	fputs(".\n", out);
	if (s->hop_latency)
		fprintf(out, "Each hop takes %s.\n",
			seconds_cell(s->hop_latency).s);
	if (s->relay_limited && s->relay_rate)
		fprintf(out, "A host relays at most %s.\n",
			rate_cell(s->relay_rate).s);
	else if (s->relay_limited)
		fputs("No host relays.\n", out);
	if (s->multipath)
		fputs("On ReNet a flow uses Multipath TCP; on a baseline it takes one path.\n",
		      out);
	if (e->nr_reserved)
		fputs("ReNet starts with the circuits of a reservation.\n",
		      out);
}

void describe_bound(FILE *out, const struct experiment *e)
{
	fprintf(out, "No scheme %s in less than %s, which is %s.\n",
		e->workload->job ? "ends the job" : "delivers all bytes",
		seconds_cell(bound_makespan(&e->main.bound)).s,
		rate_cell(trial_most_throughput(e, &e->main)).s);
}

static __printf(2, 3) void note(const struct notes *n, const char *fmt, ...)
{
	char text[2 * sizeof(struct error)];
	va_list args;

	va_start(args, fmt);
	vsnprintf(text, sizeof(text), fmt, args);
	va_end(args);
	n->write(n->out, text);
}

static void note_window(const struct notes *n, const struct experiment *e)
{
	const struct setup *s = &e->main.setup;
	bool cut = is_cut(e, &e->main);

	for (const struct sweep *w = e->sweeps; w < e->sweeps + NR_AXES; w++)
		for (unsigned int i = 0; i < w->count; i++)
			cut |= is_cut(e, &w->trials[i]);
	if (cut)
		note(n,
		     "The run was cut off by --until at %s. A network that had not finished has no makespan, and its completion times count only the flows that had.",
		     seconds_cell(s->until).s);
	if (s->warm_up)
		note(n,
		     "Throughput leaves out a warm-up of %s. All other figures include it.",
		     seconds_cell(s->warm_up).s);
}

static void note_skipped(const struct notes *n, uint64_t rows, const char *why)
{
	if (rows)
		note(n, "%" PRIu64 " row%s of the input %s skipped: %s.", rows,
		     plural(rows), rows == 1 ? "was" : "were", why);
}

static void note_input(const struct notes *n, const struct trace *t)
{
	note_skipped(n, t->skipped.self_pairs, "from a host to itself");
	note_skipped(n, t->skipped.missing, "a value is missing");
	note_skipped(n, t->skipped.bad_rows, "unreadable");
	note_skipped(n, t->skipped.not_unicast_ip, "not unicast IP");
	for (unsigned int i = 0; i < t->warnings.count; i++)
		note(n, "Check the input: %s.", t->warnings.list[i].text);
}

void write_caveats(FILE *out, void (*write)(FILE *out, const char *text),
		   const struct experiment *e)
{
	const struct sweep *degrees = &e->sweeps[AXIS_DEGREE];
	const struct notes n = { out, write };

	note_window(&n, e);
	note_input(&n, e->trace);
	for (const struct trial *t = degrees->trials;
	     t < degrees->trials + degrees->count; t++)
		if (!trial_ran(t, 0))
			note(&n,
			     "ReNet refused degree %u, so only the baselines ran there: %s.",
			     t->setup.degree, t->refusal.text);
	if (e->own.refusals)
		note(&n,
		     "ReNet refused %" PRIu64
		     " of the policy command's answers. The first: %s.",
		     e->own.refusals, e->own.first_refusal.text);
	if (e->seeds > 1)
		note(&n,
		     "Figures are means over %u seeds. Those by flow size, over time and by percentile are of the first seed.",
		     e->seeds);
}
