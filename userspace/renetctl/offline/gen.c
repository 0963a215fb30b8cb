// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/rate.h"
#include "renetctl/offline/gen.h"
#include "trace/gen/flows.h"
#include "trace/units.h"

#define MAX_PAIRS (1 << 26)
#define MAX_REQUESTS (1ULL << 40)
#define MAX_SECONDS 1000000
#define MAX_SKEW 10
#define MAX_BYTES (1ULL << 47)
#define REQUEST_NODES 1024
#define FLOW_NODES 64

#define REQUESTS "grid changing-grids star sparse bursty uniform"
#define COLLECTIVES "permutation ring all-to-all incast"

int gen_whole(const struct cli *cli, const char *flag, uint64_t min,
	      uint64_t max, uint64_t *value, struct error *err)
{
	const char *text = cli_flag(cli, flag + strlen("--"));

	return text ? parse_number(flag, text, min, max, value, err) : 0;
}

static int read_real(const struct cli *cli, const char *flag, double min,
		     double max, double *value, struct error *err)
{
	const char *text = cli_flag(cli, flag + strlen("--"));
	char *end;

	if (!text)
		return 0;
	*value = strtod(text, &end);
	if (end == text || *end || !(*value >= min && *value <= max))
		return error_set(err, EINVAL,
				 "%s must be a number from %g to %g, not \"%s\"",
				 flag, min, max, text);
	return 0;
}

int gen_seconds(const struct cli *cli, const char *flag, double *value,
		struct error *err)
{
	const char *text = cli_flag(cli, flag + strlen("--"));
	struct notation n = notation_of(QUANTITY_TIME);
	wide_real seconds;

	if (!text)
		return 0;
	if (!notation_read(&n, field_of_text(text), &seconds) || seconds < 0 ||
	    seconds > MAX_SECONDS || *n.doubt.text)
		return error_set(
			err, EINVAL,
			"%s must be a time such as 0.25 or 250ms, from 0 to %d s, not \"%s\"",
			flag, MAX_SECONDS, text);
	*value = (double)seconds;
	return 0;
}

int gen_bytes(const struct cli *cli, const char *flag, uint64_t min,
	      uint64_t *value, struct error *err)
{
	const char *text = cli_flag(cli, flag + strlen("--"));
	struct notation n = notation_of(QUANTITY_SIZE);
	wide_real bytes;

	if (!text)
		return 0;
	if (!notation_read(&n, field_of_text(text), &bytes) || bytes < min ||
	    bytes > MAX_BYTES || (bytes > 0 && bytes < 1))
		return error_set(
			err, EINVAL,
			"%s must be a size such as 1500 or 35MB, from %" PRIu64
			" to 2^47 bytes, not \"%s\"",
			flag, min, text);
	if (*n.doubt.text)
		warnx("warning: %s: %s", flag, n.doubt.text);
	*value = llroundl(bytes);
	return 0;
}

static bool is_among(const char *word, const char *list)
{
	for (size_t len; *list; list += len + !!list[len]) {
		len = strcspn(list, " ");
		if (len == strlen(word) && !strncmp(list, word, len))
			return true;
	}
	return false;
}

/* A flag that the pattern ignored would mislabel an experiment. */
static int check_flags(const struct cli *cli, struct error *err)
{
	static const char *const uses[][2] = {
		{ "skew", "star sparse" },
		{ "pairs", "sparse" },
		{ "burst", "bursty" },
		{ "phases", "changing-grids" },
		{ "requests", REQUESTS },
		{ "flows", "poisson" },
		{ "sizes", "poisson" },
		{ "interpolate", "poisson" },
		{ "load", "poisson" },
		{ "rate", "poisson" },
		{ "between", "poisson" },
		{ "distribution", "poisson" },
		{ "mean", "poisson" },
		{ "shape", "poisson" },
		{ "bytes", COLLECTIVES " training" },
		{ "connections", COLLECTIVES " training" },
		{ "rounds", COLLECTIVES },
		{ "period", COLLECTIVES },
		{ "dp", "training" },
		{ "pp", "training" },
		{ "tp", "training" },
		{ "ep", "training" },
		{ "iterations", "training" },
		{ "microbatches", "training" },
		{ "compute", "training" },
		{ "pp-bytes", "training" },
		{ "ep-bytes", "training" },
		{ "tp-bytes", "training" },
	};
	const char *pattern = cli->argv[0];
	const char *between = cli_flag(cli, "between") ?: pattern;

	if (!is_among(pattern, REQUESTS " poisson training " COLLECTIVES))
		return error_set(
			err, EINVAL,
			"no pattern \"%s\"; see \"renetctl gen --help\"",
			pattern);
	for (size_t i = 0; i < ARRAY_SIZE(uses); i++)
		if (cli_flag(cli, uses[i][0]) &&
		    !is_among(pattern, uses[i][1]) &&
		    (!is_among(between, uses[i][1]) ||
		     !strcmp(uses[i][0], "requests")))
			return error_set(err, EINVAL, "%s has no use for --%s",
					 pattern, uses[i][0]);
	return 0;
}

/* @count is the flag that says how many to draw. */
static struct generator *read_generator(const struct cli *cli,
					struct generator_options *o,
					const char *count, struct error *err)
{
	struct generator *g;

	o->seed = 1;
	o->skew = 1;
	o->burst = 50;
	o->phases = 8;
	if (gen_whole(cli, "--nodes", 2, GEN_MAX_NODES, &o->nodes, err))
		return NULL;
	o->requests = 100 * o->nodes;
	o->pairs = o->nodes;
	if (gen_whole(cli, count, 1, MAX_REQUESTS, &o->requests, err) ||
	    gen_whole(cli, "--seed", 0, UINT64_MAX, &o->seed, err) ||
	    gen_whole(cli, "--pairs", 1, MAX_PAIRS, &o->pairs, err) ||
	    gen_whole(cli, "--burst", 1, MAX_REQUESTS, &o->burst, err) ||
	    gen_whole(cli, "--phases", 1, MAX_REQUESTS, &o->phases, err) ||
	    read_real(cli, "--skew", 0, MAX_SKEW, &o->skew, err))
		return NULL;
	g = generator_alloc(o);
	if (!g)
		error_set(err, EINVAL, "--between takes one of: " REQUESTS);
	return g;
}

static int write_requests(struct cli *cli, struct error *err)
{
	struct generator_options o = { .pattern = cli->argv[0],
				       .nodes = REQUEST_NODES };
	struct generator *g = read_generator(cli, &o, "--requests", err);
	uint32_t src, dst;

	if (!g)
		return -EINVAL;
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

static void print_header(const struct cli *cli)
{
	if (!cli->json)
		puts("time,src,dst,bytes");
}

static bool print_flow(const struct generated_flow *f, void *arg)
{
	const struct cli *cli = arg;

	printf(cli->json ?
		       "{\"time\":%.9f,\"src\":%u,\"dst\":%u,\"bytes\":%" PRIu64
		       "}\n" :
		       "%.9f,%u,%u,%" PRIu64 "\n",
	       f->time, f->src, f->dst, f->bytes);
	return !ferror(stdout);
}

static int read_law(const struct cli *cli, struct poisson_options *p,
		    struct error *err)
{
	const char *name = cli_flag(cli, "distribution") ?: "lognormal";

	if (cli_flag(cli, "interpolate"))
		return error_set(err, EINVAL,
				 "--interpolate needs --sizes FILE");
	p->law = size_law_find(name);
	if (!p->law)
		return error_set(err, EINVAL,
				 "--distribution must be " SIZE_LAWS
				 ", not \"%s\"",
				 name);
	if (!p->law->shape && cli_flag(cli, "shape"))
		return error_set(err, EINVAL, "%s has no use for --shape",
				 name);
	p->shape = p->law->shape;
	p->mean = 1000000;
	if (read_real(cli, "--shape", p->law->min_shape, p->law->max_shape,
		      &p->shape, err))
		return -EINVAL;
	return gen_bytes(cli, "--mean", 1, &p->mean, err);
}

static int read_sizes(const struct cli *cli, struct poisson_options *p,
		      struct sizes *sizes, struct error *err)
{
	const char *path = cli_flag(cli, "sizes");
	int ret;

	if (!path)
		return read_law(cli, p, err);
	if (cli_flag(cli, "distribution") || cli_flag(cli, "mean") ||
	    cli_flag(cli, "shape"))
		return error_set(
			err, EINVAL,
			"--sizes takes the place of --distribution, --mean and --shape");
	p->sizes = sizes;
	ret = sizes_load(sizes, path, err);
	if (!ret && *sizes->warning.text)
		warnx("warning: %s: %s", path, sizes->warning.text);
	return ret;
}

static int write_poisson(struct cli *cli, struct error *err)
{
	struct generator_options o = {
		.pattern = cli_flag(cli, "between") ?: "uniform",
		.nodes = FLOW_NODES,
	};
	struct sizes sizes = { .interpolate = cli_flag(cli, "interpolate") };
	struct poisson_options p = { 0 };
	struct generator *g;
	double load = 0.5;
	uint64_t rate;
	int ret;

	if (rate_parse("--rate", cli_flag(cli, "rate") ?: "10gbit", &rate,
		       err) ||
	    read_real(cli, "--load", 0.001, 1000, &load, err))
		return -EINVAL;
	g = read_generator(cli, &o, "--flows", err);
	if (!g)
		return -EINVAL;
	ret = read_sizes(cli, &p, &sizes, err);
	if (!ret) {
		p.bytes_a_second = load * o.nodes * rate / 8;
		p.flows = o.requests;
		p.seed = o.seed;
		print_header(cli);
		poisson_generate(&p, g, print_flow, cli);
	}
	free(sizes.points);
	generator_release(g);
	return ret;
}

static int write_collective(struct cli *cli, struct error *err)
{
	struct collective_options o = {
		.pattern = cli->argv[0],
		.nodes = FLOW_NODES,
		.seed = 1,
		.bytes = 1000000000,
		.connections = 1,
		.rounds = 1,
		.period = 1,
	};

	if (gen_whole(cli, "--nodes", 2, GEN_MAX_NODES, &o.nodes, err) ||
	    gen_whole(cli, "--seed", 0, UINT64_MAX, &o.seed, err) ||
	    gen_bytes(cli, "--bytes", 1, &o.bytes, err) ||
	    gen_whole(cli, "--connections", 1, o.bytes, &o.connections, err) ||
	    gen_whole(cli, "--rounds", 1, MAX_REQUESTS, &o.rounds, err) ||
	    gen_seconds(cli, "--period", &o.period, err))
		return -EINVAL;
	/* An all-reduce passes all but one part of the data on, and then again. */
	if (!strcmp(o.pattern, "ring"))
		o.bytes = 2 * (o.bytes - o.bytes / o.nodes);
	print_header(cli);
	collective_generate(&o, print_flow, cli);
	return 0;
}

static int run_gen(struct cli *cli, struct error *err)
{
	if (check_flags(cli, err))
		return -EINVAL;
	if (!strcmp(cli->argv[0], "training"))
		return gen_training(cli, err);
	if (is_among(cli->argv[0], COLLECTIVES))
		return write_collective(cli, err);
	return is_among(cli->argv[0], REQUESTS) ? write_requests(cli, err) :
						  write_poisson(cli, err);
}

static const struct flag flags[] = {
	{ "nodes", "N", "how many nodes (1024; flows 64; training 16)" },
	{ "requests", "N", "how many requests (100 for each node)" },
	{ "seed", "N", "the same seed gives the same trace (1)" },
	{ "skew", "S", "the Zipf exponent of star and sparse (1)" },
	{ "pairs", "N", "the pairs of sparse (one for each node)" },
	{ "burst", "N", "the mean length of a burst (50)" },
	{ "phases", "N", "the grids of changing-grids (8)" },
	{ "distribution", "NAME", "of poisson's sizes (lognormal)" },
	{ "mean", "SIZE", "of that distribution (1MB)" },
	{ "shape", "X", "lognormal's sigma (1.5), or pareto's alpha (1.3)" },
	{ "sizes", "FILE", "a cumulative distribution of sizes, in its place" },
	{ "interpolate", NULL, "draw sizes between its rows too" },
	{ "flows", "N", "how many flows of poisson (100 for each node)" },
	{ "load", "X", "the share of --rate that a node offers (0.5)" },
	{ "rate", "RATE", "of a node, as in tc (10gbit)" },
	{ "between", "PATTERN", "draws the ends of poisson's flows (uniform)" },
	{ "bytes", "SIZE", "for each pair, or for a ring to reduce (1GB)" },
	{ "connections", "N", "flows that share a pair's bytes (1)" },
	{ "rounds", "N", "how often the pattern runs (1)" },
	{ "period", "SECONDS", "from one round to the next (1)" },
	{ "dp", "N", "training's data parallelism: replicas (the rest)" },
	{ "pp", "N", "pipeline parallelism: stages (2 if no degree is given)" },
	{ "ep", "N", "expert parallelism, which divides --dp (likewise 4)" },
	{ "tp", "N", "tensor parallelism among nodes (1)" },
	{ "iterations", "N", "of training (10)" },
	{ "microbatches", "N", "in an iteration (4)" },
	{ "compute", "SECONDS", "of a node in an iteration (0.5)" },
	{ "pp-bytes", "SIZE", "of a microbatch, to the next stage (50MB)" },
	{ "ep-bytes", "SIZE", "of a node in each all-to-all (50MB)" },
	{ "tp-bytes", "SIZE", "of each all-reduce of a tensor (50MB)" },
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
		"  uniform         every pair alike\n"
		"or, for flows with sizes and times, one of:\n"
		"  poisson         random arrivals at a load, with sizes from a file or\n"
		"                  " SIZE_LAWS "\n"
		"  permutation     each node sends to one other, anew in each round\n"
		"  ring            an all-reduce: each node sends to the next\n"
		"  all-to-all      each node sends to every other\n"
		"  incast          all send to one, anew in each round\n"
		"or, for a job whose flows wait for each other:\n"
		"  training        iterations of computation, all-to-all among experts,\n"
		"                  pipeline sends and ring all-reduce",
	.flags = flags,
	.min_operands = 1,
	.max_operands = 1,
	.offline = true,
	.run = run_gen,
};
