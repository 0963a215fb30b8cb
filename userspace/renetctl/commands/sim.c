// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "renetctl/cli/command.h"
#include "renetctl/commands/heap.h"
#include "renetctl/cli/output.h"
#include "sim/study.h"

static int read_params(const struct cli *cli, struct params *p,
		       struct error *err)
{
	static const char *const names[] = { "policy", "sparsity", "degree",
					     "virtual-roots", "change-cost" };

	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		const char *value = cli_flag(cli, names[i]);

		if (value && params_set(p, names[i], value, err))
			return -EINVAL;
	}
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

	s->name = strcmp(cli->argv[0], "-") ? cli->argv[0] : "standard input";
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

static struct trace *read_trace(const struct cli *cli, struct error *err)
{
	struct trace_options options = {
		.src = cli_flag(cli, "src"),
		.dst = cli_flag(cli, "dst"),
		.weight = cli_flag(cli, "weight"),
		.skip_bad_rows = cli_flag(cli, "skip-bad-rows"),
	};

	if (cli_flag(cli, "header"))
		options.header = TRACE_HEADER_YES;
	if (cli_flag(cli, "no-header")) {
		if (options.header) {
			error_set(err, EINVAL,
				  "give --header or --no-header, not both");
			return NULL;
		}
		options.header = TRACE_HEADER_NO;
	}
	return trace_load(cli->argv[0], &options, err);
}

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
		ret = error_set(err, EINVAL,
				"the report would overwrite the trace");
	free(folder);
	return ret;
}

static int write_report(const struct study *s, const char *path,
			struct error *err)
{
	FILE *out = fopen(path, "we");
	bool failed = !out;

	if (out) {
		study_report(s, out);
		failed = ferror(out);
		failed |= fclose(out) != 0;
	}
	return failed ? error_set(err, EIO, "cannot write %s: %m", path) : 0;
}

static int run_sim(struct cli *cli, struct error *err)
{
	const char *report = cli_flag(cli, "report");
	struct study s = { 0 };
	struct trace *trace;
	int ret;

	if (read_study(cli, &s, err) ||
	    (report && check_report(report, cli->argv[0], err)))
		return -EINVAL;
	heap_use_huge_pages();
	trace = read_trace(cli, err);
	if (!trace)
		return -EINVAL;
	if (*trace->warning.text)
		warnx("warning: %s", trace->warning.text);

	s.trace = trace;
	ret = study_run(&s, err);
	if (!ret && report)
		ret = write_report(&s, report, err);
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
	{ "virtual-roots", "K", "extra roots of each ego-tree (0)" },
	{ "change-cost", "X", "what weighted takes a link change to cost (1)" },
	{ "sweep", "DELTA,...", "run with each of these degrees too" },
	{ "baselines", NULL, "compare with four other networks" },
	{ "report", "FILE", "write an HTML page, with the baselines" },
	{ "window", "N", "requests in a window (a 50th of the trace)" },
	{ "seed", "N", "for the baselines' random links (1)" },
	{ "src", "COLUMN", "the source's column, by name or from 1" },
	{ "dst", "COLUMN", "the destination's column" },
	{ "weight", "COLUMN", "a column of weights, such as packets or bytes" },
	{ "header", NULL, "the first row is not a request" },
	{ "no-header", NULL, "every row is a request" },
	{ "skip-bad-rows", NULL, "count broken rows instead of stopping" },
	{ 0 },
};

const struct command sim_command = {
	.name = "sim",
	.summary = "what ReNet would do with a trace",
	.operands = "TRACE",
	.help = "Serve TRACE with the coordinator's algorithm and the module's decision.\n"
		"TRACE is delimited text with a request on each row, or a pcap or pcapng\n"
		"capture; it may be compressed, and - is standard input. A request costs\n"
		"its hops plus its link changes. Needs neither root nor the module.",
	.flags = flags,
	.min_operands = 1,
	.max_operands = 1,
	.offline = true,
	.run = run_sim,
};
