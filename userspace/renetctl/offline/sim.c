// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "renetctl/cli/output.h"
#include "renetctl/offline/files.h"
#include "renetctl/offline/heap.h"
#include "sim/study.h"

static int read_params(const struct cli *cli, struct params *p,
		       struct error *err)
{
	static const char *const names[] = { "policy",	    "sparsity",
					     "degree",	    "virtual-roots",
					     "change-cost", "table-size" };

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		const char *value = cli_flag(cli, names[i]);

		if (value && params_set(p, names[i], value, err))
			return -EINVAL;
	}
	if (policy_plans(p->policy))
		return error_set(
			err, EINVAL,
			"policy %s needs rates and times; \"renetctl flowsim\" runs it",
			policy_name(p->policy));
	return 0;
}

static int add_degree(struct study *s, const char *degree, struct error *err)
{
	struct params p = s->main.run.params;

	if (s->nr_sweep == STUDY_MAX_SWEEP)
		return error_set(err, E2BIG, "--sweep takes at most %d degrees",
				 STUDY_MAX_SWEEP);
	p.sparsity = 0;
	if (params_set(&p, "degree", degree, err) || params_finish(&p, err))
		return -EINVAL;
	s->sweep[s->nr_sweep++].run.params = p;
	return 0;
}

static int read_sweep(const struct cli *cli, struct study *s, struct error *err)
{
	const char *given = cli_flag(cli, "sweep");
	char *list = given ? xstrdup(given) : NULL, *rest = list;
	int ret = 0;

	while (rest && !ret)
		ret = add_degree(s, strsep(&rest, ","), err);
	free(list);
	return ret;
}

static int read_study(const struct cli *cli, struct study *s, struct error *err)
{
	const char *window = cli_flag(cli, "window");
	const char *seed = cli_flag(cli, "seed") ?: "1";

	s->name = trace_name(cli);
	s->with_tree = cli_flag(cli, "report");
	s->with_baselines = s->with_tree || cli_flag(cli, "baselines");
	if (window &&
	    parse_number("--window", window, 1, INT64_MAX, &s->window, err))
		return -EINVAL;
	return parse_number("--seed", seed, 0, UINT64_MAX, &s->seed, err) ?:
		       read_params(cli, &s->main.run.params, err)	  ?:
		       read_sweep(cli, s, err)				  ?:
		       params_finish(&s->main.run.params, err);
}

static void write_report(const void *study, FILE *out)
{
	study_report(study, out);
}

static int run_sim(struct cli *cli, struct error *err)
{
	const char *report = cli_flag(cli, "report");
	struct study s = { 0 };
	struct trace *trace;
	int ret;

	if (read_study(cli, &s, err) || check_output(cli, report, err))
		return -EINVAL;
	heap_use_huge_pages();
	trace = read_trace(cli, false, err);
	if (!trace)
		return -EINVAL;

	s.trace = trace;
	ret = study_run(&s, err) ?: write_output(report, write_report, &s, err);
	if (!ret && cli->json)
		output_json(study_json(&s));
	else if (!ret)
		study_print(&s, stdout);
	study_destroy(&s);
	trace_release(trace);
	return ret;
}

static const struct flag flags[] = {
	{ "policy", "NAME", "weighted (the default) or splay" },
	{ "degree", "DELTA", "the most links that a node may have (24)" },
	{ "sparsity", "C", "the paper's c; sets the degree to 24 C" },
	{ "table-size", "N", "the most entries of a table (4 for each link)" },
	{ "virtual-roots", "K", "extra roots of each ego-tree (0)" },
	{ "change-cost", "X", "what weighted takes a link change to cost (1)" },
	{ "sweep", "DELTA,...", "run with each of these degrees too" },
	{ "baselines", NULL, "compare with four other networks" },
	{ "report", "FILE", "write an HTML page, with the baselines" },
	{ "window", "N", "requests in a window (a 50th of the trace)" },
	{ "seed", "N", "for the baselines' random links (1)" },
	{ "weight", "COLUMN", "a column of weights, such as packets or bytes" },
	{ 0 },
};

const struct command sim_command = {
	.name = "sim",
	.summary = "what ReNet would do with a trace",
	.operands = "TRACE",
	.help = "Serve TRACE with the coordinator's algorithm and the module's decision.\n"
		"A request costs its hops plus its link changes. Needs neither root nor\n"
		"the module.\n" TRACE_HELP,
	.flags = flags,
	.shared_flags = trace_flags,
	.min_operands = 1,
	.max_operands = 1,
	.offline = true,
	.run = run_sim,
};
