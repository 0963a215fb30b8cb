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

static void write_completions(const void *experiment, FILE *out)
{
	const struct experiment *e = experiment;
	const struct workload *w = e->workload;

	fputs("flow,bytes,start,finish\n", out);
	for (uint32_t i = 0; i < w->count; i++) {
		const struct flow *f = &w->flows[i];

		fprintf(out, "%u,%.0f,%.9f,", f->number + 1, f->bytes,
			f->start / e->main.setup.load);
		if (isfinite(e->finish[i]))
			fprintf(out, "%.9f", e->finish[i]);
		fputc('\n', out);
	}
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

	if (w->hosts < t->nodes)
		return error_set(err, EINVAL,
				 "--hosts is %u, but the trace has %u",
				 w->hosts, t->nodes);
	cursor = trace_cursor_alloc(t);
	while (!ret && trace_next(cursor, &r))
		ret = workload_add(w, r.src, r.dst, r.time, r.bytes, err);
	trace_cursor_release(cursor);
	if (!ret)
		workload_finish(w);
	return ret;
}

/* As in the trace, if that is fit for JSON and no other host's name. */
static char **name_hosts(const struct trace *t, uint32_t hosts)
{
	char **names = xcalloc(hosts, sizeof(*names));
	json_t *taken = json_object();

	for (uint32_t i = 0; i < hosts; i++) {
		names[i] = i < t->nodes ? trace_node_name(t, i) : NULL;
		for (uint32_t n = i;
		     !names[i] || json_object_get(taken, names[i]) ||
		     json_object_set_new(taken, names[i], json_true());
		     n += hosts) {
			free(names[i]);
			if (asprintf(&names[i], "host-%u", n) < 0)
				xcheck(NULL);
		}
	}
	json_decref(taken);
	return names;
}

static int run_all(struct experiment *e, const struct trace *t,
		   struct error *err)
{
	struct own_policy *own = &e->own;
	int ret;

	if (!own->command)
		return experiment_run(e, err);
	own->names = name_hosts(t, e->workload->hosts);
	ret = experiment_run(e, err);
	if (own->refusals)
		warnx("warning: refused %" PRIu64
		      " of the policy command's answers; the first: %s",
		      own->refusals, own->first_refusal.text);
	for (uint32_t i = 0; i < e->workload->hosts; i++)
		free(own->names[i]);
	free(own->names);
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
	workload_init(&w, hosts ?: t->nodes);
	e->workload = &w;
	ret = take_flows(&w, t, err)				 ?:
		      run_all(e, t, err)			 ?:
		      write_output(report, write_report, e, err) ?:
		      write_output(completions, write_completions, e, err);
	if (!ret)
		print_results(cli, e, t);
	workload_destroy(&w);
	trace_release(t);
	return ret;
}

static int run_flowsim(struct cli *cli, struct error *err)
{
	struct experiment *e = xcalloc(1, sizeof(*e));
	int ret = flowsim_read_flags(cli, e, err) ?:
						    run_experiment(cli, e, err);

	free(e->finish);
	free(e);
	return ret;
}

static const struct flag flags[] = {
	{ "degree", "K", "the circuit ports of a host" },
	{ "port-rate", "RATE", "of a port, as in tc: 500kbit, 10gbit" },
	{ "fixed-rate", "RATE", "of a host's link to the fixed network" },
	{ "switch-delay", "MS", "how long a new circuit is dark (10)" },
	{ "hosts", "N", "all hosts, if some have no flow in the trace" },
	{ "policy", "NAME", "a policy (throughput), or one of the baselines" },
	{ "policy-command", "CMD",
	  "a program of yours that chooses the circuits" },
	{ "policy-timeout", "MS", "for each of its answers (30000)" },
	{ "baselines", NULL,
	  "compare with fixed, expander, matching and rotor" },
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
	{ 0 },
};

const struct command flowsim_command = {
	.name = "flowsim",
	.summary = "how soon a trace's flows would finish",
	.operands = "TRACE",
	.help = "Run the flows of TRACE over circuit ports and a fixed network, with the\n"
		"coordinator's algorithm and the module's decision. Flows share links\n"
		"max-min fairly. --degree, --port-rate and --fixed-rate are required.\n" TRACE_HELP,
	.flags = flags,
	.shared_flags = trace_flags,
	.min_operands = 1,
	.max_operands = 1,
	.offline = true,
	.run = run_flowsim,
};
