// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "renetctl/cli/command.h"
#include "trace/gen/requests.h"

#define MAX_NODES (1 << 24)
#define MAX_PAIRS (1 << 26)
#define MAX_REQUESTS (1ULL << 40)
#define MAX_SKEW 10

static int read_whole(const struct cli *cli, const char *flag, uint64_t min,
		      uint64_t max, uint64_t *value, struct error *err)
{
	const char *text = cli_flag(cli, flag + strlen("--"));

	return text ? parse_number(flag, text, min, max, value, err) : 0;
}

static int read_skew(const char *text, double *skew, struct error *err)
{
	char *end;

	*skew = strtod(text, &end);
	if (end == text || *end || !(*skew >= 0 && *skew <= MAX_SKEW))
		return error_set(
			err, EINVAL,
			"--skew must be a number from 0 to %d, not \"%s\"",
			MAX_SKEW, text);
	return 0;
}

/* A flag that the pattern ignored would mislabel an experiment. */
static int check_flags(const struct cli *cli, struct error *err)
{
	static const char *const uses[][3] = {
		{ "skew", "star", "sparse" },
		{ "pairs", "sparse", "sparse" },
		{ "burst", "bursty", "bursty" },
		{ "phases", "changing-grids", "changing-grids" },
	};
	const char *pattern = cli->argv[0];

	for (size_t i = 0; i < ARRAY_SIZE(uses); i++)
		if (cli_flag(cli, uses[i][0]) &&
		    strcmp(pattern, uses[i][1]) != 0 &&
		    strcmp(pattern, uses[i][2]) != 0)
			return error_set(err, EINVAL, "%s has no use for --%s",
					 pattern, uses[i][0]);
	return 0;
}

static int read_options(const struct cli *cli, struct generator_options *o,
			struct error *err)
{
	if (read_whole(cli, "--nodes", 2, MAX_NODES, &o->nodes, err))
		return -EINVAL;
	o->requests = 100 * o->nodes;
	o->pairs = o->nodes;
	if (read_whole(cli, "--requests", 1, MAX_REQUESTS, &o->requests, err) ||
	    read_whole(cli, "--seed", 0, UINT64_MAX, &o->seed, err) ||
	    read_whole(cli, "--pairs", 1, MAX_PAIRS, &o->pairs, err) ||
	    read_whole(cli, "--burst", 1, MAX_REQUESTS, &o->burst, err) ||
	    read_whole(cli, "--phases", 1, MAX_REQUESTS, &o->phases, err) ||
	    read_skew(cli_flag(cli, "skew") ?: "1", &o->skew, err))
		return -EINVAL;
	return check_flags(cli, err);
}

static int run_gen(struct cli *cli, struct error *err)
{
	struct generator_options o = {
		.pattern = cli->argv[0],
		.nodes = 1024,
		.seed = 1,
		.burst = 50,
		.phases = 8,
	};
	struct generator *g;
	uint32_t src, dst;

	if (read_options(cli, &o, err))
		return -EINVAL;
	g = generator_alloc(&o);
	if (!g)
		return error_set(
			err, EINVAL,
			"no pattern \"%s\"; see \"renetctl gen --help\"",
			o.pattern);
	if (!cli->json)
		puts("src,dst");
	for (uint64_t i = 0; i < o.requests && !ferror(stdout); i++) {
		generator_next(g, &src, &dst);
		printf(cli->json ? "{\"src\":%u,\"dst\":%u}\n" : "%u,%u\n", src,
		       dst);
	}
	generator_release(g);
	return 0;
}

static const struct flag flags[] = {
	{ "nodes", "N", "how many nodes (1024)" },
	{ "requests", "N", "how many requests (100 for each node)" },
	{ "seed", "N", "the same seed gives the same trace (1)" },
	{ "skew", "S", "the Zipf exponent of star and sparse (1)" },
	{ "pairs", "N", "the pairs of sparse (one for each node)" },
	{ "burst", "N", "the mean length of a burst (50)" },
	{ "phases", "N", "the grids of changing-grids (8)" },
	{ 0 },
};

const struct command gen_command = {
	.name = "gen",
	.summary = "a synthetic trace",
	.operands = "PATTERN",
	.help = "Write a trace as CSV to standard output. PATTERN is one of:\n"
		"  grid            neighbours in a square grid\n"
		"  changing-grids  a grid whose nodes are shuffled in each phase\n"
		"  star            one source, and destinations by a Zipf law\n"
		"  sparse          a fixed set of pairs with hubs, used by a Zipf law\n"
		"  bursty          eight random pairs at a time, each for a burst\n"
		"  uniform         every pair alike",
	.flags = flags,
	.min_operands = 1,
	.max_operands = 1,
	.offline = true,
	.run = run_gen,
};
