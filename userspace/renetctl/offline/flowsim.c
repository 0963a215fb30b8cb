// SPDX-License-Identifier: GPL-2.0
#include "renetctl/offline/flowsim.h"

#include <err.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>

#include "renetctl/cli/output.h"
#include "renetctl/offline/files.h"

static void warn_of_refusals(const struct experiment *e)
{
	const struct sweep *s = &e->sweeps[AXIS_DEGREE];

	for (const struct trial *t = s->trials; t < s->trials + s->count; t++)
		if (!trial_ran(t, 0))
			warnx("warning: %s; only the baselines run there",
			      t->refusal.text);
}

static int by_start(const void *left, const void *right, void *all)
{
	uint32_t a = *(const uint32_t *)left, b = *(const uint32_t *)right;
	const struct span *spans = all;

	if (spans[a].start != spans[b].start)
		return spans[a].start < spans[b].start ? -1 : 1;
	return a < b ? -1 : 1;
}

static void write_time(FILE *out, double time)
{
	fputc(',', out);
	if (isfinite(time))
		fprintf(out, "%.9f", time);
}

static void write_completions(const void *experiment, FILE *out)
{
	const struct experiment *e = experiment;
	const struct workload *w = e->workload;
	uint32_t *order = xcalloc(w->count, sizeof(*order));

	for (uint32_t i = 0; i < w->count; i++)
		order[i] = i;
	if (w->job)
		qsort_r(order, w->count, sizeof(*order), by_start, e->spans);
	fputs("flow,bytes,start,finish\n", out);
	for (uint32_t i = 0; i < w->count; i++) {
		const struct flow *f = &w->flows[order[i]];

		fprintf(out, "%u,%.0f", f->number + 1, f->bytes);
		write_time(out, e->spans[order[i]].start);
		write_time(out, e->spans[order[i]].finish);
		fputc('\n', out);
	}
	free(order);
}

static void write_report(const void *experiment, FILE *out)
{
	experiment_report(experiment, out);
}

static int take_flows(struct workload *w, const struct trace *t,
		      struct error *err)
{
	struct trace_cursor *cursor;
	struct request r;
	int ret = 0;

	w->job = t->job;
	cursor = trace_cursor_alloc(t);
	while (!ret && trace_next(cursor, &r))
		ret = workload_add(w, r.src, r.dst, r.time, r.bytes, err);
	trace_cursor_release(cursor);
	if (!ret)
		workload_finish(w);
	return ret;
}

static int find_hosts(const struct cli *cli, struct experiment *e,
		      struct host_names *names, unsigned int hosts,
		      struct error *err)
{
	if (flowsim_read_circuits(cli_flag(cli, "circuits"), names, e, err))
		return -EINVAL;
	if (hosts && hosts < names->count)
		return error_set(err, EINVAL,
				 "--hosts is %u, but the trace %s %u", hosts,
				 names->count > e->trace->nodes ?
					 "and the circuits have" :
					 "has",
				 names->count);
	host_names_fill(names, hosts);
	e->own.names = names->names;
	return flowsim_read_reservation(cli_flag(cli, "reserve"), cli->argv[0],
					names, e, err);
}

static int run_all(struct experiment *e, struct error *err)
{
	const struct own_policy *own = &e->own;
	int ret = experiment_run(e, err);

	if (own->killed)
		warnx("warning: killed the policy command, which did not exit when its input ended");
	if (own->refusals)
		warnx("warning: refused %" PRIu64
		      " of the policy command's answers; the first: %s",
		      own->refusals, own->first_refusal.text);
	return ret;
}

static void print_results(const struct cli *cli, const struct experiment *e,
			  const struct trace *t)
{
	json_t *results;

	if (cli->json) {
		results = experiment_json(e);
		trace_add_json(t, results);
		output_json(results);
		return;
	}
	trace_print(t, trace_name(cli), stdout);
	putchar('\n');
	experiment_print(e, stdout);
}

static int run_experiment(struct cli *cli, struct experiment *e,
			  struct error *err)
{
	const char *completions = cli_flag(cli, "completions");
	const char *report = cli_flag(cli, "report");
	unsigned int hosts = 0;
	struct host_names names;
	struct workload w;
	struct trace *t;
	int ret;

	if (cli_number(cli, "hosts", 2, WORKLOAD_MAX_HOSTS, &hosts, err) ||
	    check_output(cli, report, err) ||
	    check_output(cli, completions, err))
		return -EINVAL;
	t = read_trace(cli, true, err);
	if (!t)
		return -EINVAL;
	warn_of_refusals(e);
	e->trace = t;
	host_names_init(&names, t);
	ret = find_hosts(cli, e, &names, hosts, err);
	workload_init(&w, names.count);
	e->workload = &w;
	ret = ret						 ?:
		      take_flows(&w, t, err)			 ?:
		      run_all(e, err)				 ?:
		      write_output(report, write_report, e, err) ?:
		      write_output(completions, write_completions, e, err);
	if (!ret)
		print_results(cli, e, t);
	workload_destroy(&w);
	host_names_destroy(&names);
	trace_release(t);
	return ret;
}

static int run_flowsim(struct cli *cli, struct error *err)
{
	struct experiment *e = xcalloc(1, sizeof(*e));
	int ret = flowsim_read_flags(cli, e, err) ?:
						    run_experiment(cli, e, err);

	free(e->spans);
	free(e->cables.at);
	free(e->reserved);
	free(e);
	return ret;
}

static const struct flag flags[] = {
	{ "degree", "K", "the circuit ports of a host" },
	{ "port-rate", "RATE", "of a port, as in tc: 500kbit, 10gbit" },
	{ "fixed-rate", "RATE", "of a host's link to the fixed network" },
	{ "switch-delay", "MS", "for the switch to set a circuit up (10)" },
	{ "link-up", "MS", "for its ports to find the light after that (0)" },
	{ "hop-latency", "MS",
	  "of each circuit, and of the fixed network (0)" },
	{ "relay-rate", "RATE", "the most that a host relays; 0 is nothing" },
	{ "multipath", NULL, "let a flow use several ways, by Multipath TCP" },
	{ "round-trip", "MS", "with it: subflows join after four of these" },
	{ "hosts", "N", "all hosts, if some have no flow in the trace" },
	{ "policy", "NAME", "a policy (throughput), or one of the baselines" },
	{ "circuits", "FILE", "the wiring of --policy static" },
	{ "reserve", "FILE", "demand that is announced before the start" },
	{ "policy-command", "CMD",
	  "a program of yours that chooses the circuits" },
	{ "policy-timeout", "MS", "for each of its answers (30000)" },
	{ "baselines", NULL,
	  "compare with fixed, ecmp and four other networks" },
	{ "bound", NULL, "find the most throughput that is possible" },
	{ "sweep", "K,...", "run with each of these degrees too" },
	{ "load", "X", "let flows arrive X times as fast (1)" },
	{ "sweep-load", "X,...", "run with each of these loads too" },
	{ "report", "FILE", "write an HTML page, with the baselines" },
	{ "completions", "FILE", "write each flow's start and finish as CSV" },
	{ "until", "SECONDS", "stop then, whatever is left" },
	{ "warm-up", "SECONDS", "measure throughput from then on (0)" },
	{ "report-interval", "MS", "between the reports of one pair (100)" },
	{ "report-delay", "MS", "from a host to the coordinator (1)" },
	{ "table-delay", "MS", "from the coordinator to a host's table (1)" },
	{ "table-size", "N", "the most entries of a table (4 for each link)" },
	{ "virtual-roots", "K", "extra roots of each ego-tree (0)" },
	{ "change-cost", "X", "what weighted takes a link change to cost (1)" },
	{ "tolerance", "X", "the error allowed in a link's capacity (0.001)" },
	{ "seed", "N", "for random circuits and the order of reports (1)" },
	{ "seeds", "N", "run with so many seeds, and give intervals (1)" },
	{ 0 },
};

const struct command flowsim_command = {
	.name = "flowsim",
	.summary = "how soon a trace's flows would finish",
	.operands = "TRACE",
	.help = "Run the flows of TRACE over circuit ports and a fixed network, with the\n"
		"coordinator's algorithm and the module's decision. Flows share links\n"
		"max-min fairly. --degree, --port-rate and --fixed-rate are required.\n"
		"TRACE may also be a job, whose flows wait for each other.\n" TRACE_HELP,
	.flags = flags,
	.shared_flags = trace_flags,
	.min_operands = 1,
	.max_operands = 1,
	.offline = true,
	.run = run_flowsim,
};
