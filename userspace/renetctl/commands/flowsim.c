// SPDX-License-Identifier: GPL-2.0
#include "renetctl/commands/flowsim.h"

#include <err.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "renetctl/cli/output.h"

/* Asked before the run, which may be long, and without touching the file. */
static int check_report(const char *path, const char *trace, struct error *err)
{
	char *folder = xstrdup(path), *slash = strrchr(folder, '/');
	struct stat report, source;
	bool exists = !stat(path, &report);
	int ret = 0;

	if (slash)
		slash[1] = '\0';
	if (access(exists ? path : slash ? folder : ".", W_OK))
		ret = error_set(err, errno, "cannot write %s: %m", path);
	else if (exists &&
		 !(strcmp(trace, "-") ? stat(trace, &source) :
					fstat(STDIN_FILENO, &source)) &&
		 report.st_dev == source.st_dev &&
		 report.st_ino == source.st_ino)
		ret = error_set(err, EINVAL, "%s would overwrite the trace",
				path);
	free(folder);
	return ret;
}

static void warn_of_refusals(const struct experiment *e)
{
	const struct sweep *s = &e->sweeps[AXIS_DEGREE];

	for (const struct trial *t = s->trials; t < s->trials + s->count; t++)
		if (!trial_ran(t, 0))
			warnx("warning: %s; only the baselines run there",
			      t->refusal.text);
}

static void write_completions(const struct experiment *e, FILE *out)
{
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

static int write_file(const struct experiment *e, const char *path,
		      void (*write)(const struct experiment *e, FILE *out),
		      struct error *err)
{
	FILE *out = path ? fopen(path, "we") : NULL;
	bool failed = path && !out;

	if (out) {
		write(e, out);
		failed = ferror(out);
		failed |= fclose(out) != 0;
	}
	return failed ? error_set(err, EIO, "cannot write %s: %m", path) : 0;
}

static int add_idle_hosts(struct workload *w, unsigned int hosts,
			  struct error *err)
{
	if (hosts && hosts < w->hosts)
		return error_set(err, EINVAL,
				 "--hosts is %u, but the trace has %u", hosts,
				 w->hosts);
	w->hosts = MAX(w->hosts, hosts);
	return 0;
}

static int run_experiment(struct cli *cli, struct experiment *e,
			  struct error *err)
{
	const char *completions = cli_flag(cli, "completions");
	const char *report = cli_flag(cli, "report");
	unsigned int hosts = 0;
	struct workload w;
	int ret;

	if (cli_number(cli, "hosts", 2, WORKLOAD_MAX_HOSTS, &hosts, err) ||
	    (report && check_report(report, cli->argv[0], err)) ||
	    (completions && check_report(completions, cli->argv[0], err)))
		return -EINVAL;
	warn_of_refusals(e);
	e->workload = &w;
	ret = flowsim_load(cli, &w, err)			    ?:
		      add_idle_hosts(&w, hosts, err)		    ?:
		      experiment_run(e, err)			    ?:
		      write_file(e, report, experiment_report, err) ?:
		      write_file(e, completions, write_completions, err);
	if (!ret && cli->json)
		output_json(experiment_json(e));
	else if (!ret)
		experiment_print(e, stdout);
	workload_destroy(&w);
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
	{ "policy", "NAME", "a policy (weighted), or one of the baselines" },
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
		"max-min fairly. TRACE is a CSV with the header time,src,dst,bytes.\n"
		"--degree, --port-rate and --fixed-rate are required.",
	.flags = flags,
	.min_operands = 1,
	.max_operands = 1,
	.offline = true,
	.run = run_flowsim,
};
