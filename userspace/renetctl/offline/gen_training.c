// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <inttypes.h>

#include "job/job.h"
#include "renetctl/offline/gen.h"
#include "trace/gen/training.h"

#define DEFAULT_NODES 16
/* A row lists that many ids, or twice as many, and must fit into a line. */
#define MAX_GROUP 2048

static int read_degrees(const struct cli *cli, struct training_options *o,
			struct error *err)
{
	uint64_t nodes = 0;

	o->tensor = 1;
	if (gen_whole(cli, "--nodes", 2, GEN_MAX_NODES, &nodes, err) ||
	    gen_whole(cli, "--dp", 1, GEN_MAX_NODES, &o->data, err) ||
	    gen_whole(cli, "--pp", 1, MAX_GROUP, &o->pipeline, err) ||
	    gen_whole(cli, "--tp", 1, MAX_GROUP, &o->tensor, err) ||
	    gen_whole(cli, "--ep", 1, MAX_GROUP, &o->experts, err))
		return -EINVAL;

	/* Whoever gives a degree gets no parallelism that was not asked for. */
	if (!o->data && !o->pipeline && !o->experts && !cli_flag(cli, "tp")) {
		nodes = nodes ?: DEFAULT_NODES;
		o->pipeline = nodes % 2 || nodes < 4 ? 1 : 2;
		for (o->experts = 4; nodes / o->pipeline % o->experts;)
			o->experts--;
	}
	if (nodes && o->data && !o->pipeline)
		o->pipeline = nodes / o->data / o->tensor;
	o->pipeline = o->pipeline ?: 1;
	o->experts = o->experts ?: 1;
	if (!nodes)
		nodes = o->data * o->pipeline * o->tensor ?: DEFAULT_NODES;
	o->data = o->data ?: MAX(nodes / o->pipeline / o->tensor, 1);

	if (o->data * o->pipeline * o->tensor != nodes)
		return error_set(err, EINVAL,
				 "--dp %" PRIu64 " times --pp %" PRIu64
				 " times --tp %" PRIu64
				 " must equal --nodes, which is %" PRIu64,
				 o->data, o->pipeline, o->tensor, nodes);
	if (nodes < 2 || nodes > GEN_MAX_NODES)
		return error_set(
			err, EINVAL,
			"--dp times --pp times --tp must be from 2 to %d",
			GEN_MAX_NODES);
	if (o->data % o->experts)
		return error_set(err, EINVAL,
				 "--ep %" PRIu64
				 " must divide --dp, which is %" PRIu64,
				 o->experts, o->data);
	return 0;
}

static int read_options(const struct cli *cli, struct training_options *o,
			struct error *err)
{
	*o = (struct training_options){
		.iterations = 10,
		.microbatches = 4,
		.connections = 1,
		.seed = 1,
		.compute = 0.5,
		.gradient_bytes = 1000000000,
		.pipeline_bytes = 50000000,
		.expert_bytes = 50000000,
		.tensor_bytes = 50000000,
	};
	if (read_degrees(cli, o, err) ||
	    gen_whole(cli, "--iterations", 1, JOB_MAX_ITERATIONS,
		      &o->iterations, err) ||
	    gen_whole(cli, "--microbatches", 1, JOB_MAX_STEPS, &o->microbatches,
		      err) ||
	    gen_whole(cli, "--connections", 1, MAX_GROUP, &o->connections,
		      err) ||
	    gen_whole(cli, "--seed", 0, UINT64_MAX, &o->seed, err) ||
	    gen_seconds(cli, "--compute", &o->compute, err) ||
	    gen_bytes(cli, "--bytes", 0, &o->gradient_bytes, err) ||
	    gen_bytes(cli, "--pp-bytes", 0, &o->pipeline_bytes, err) ||
	    gen_bytes(cli, "--ep-bytes", 0, &o->expert_bytes, err) ||
	    gen_bytes(cli, "--tp-bytes", 0, &o->tensor_bytes, err))
		return -EINVAL;
	return 0;
}

static void print_after(const struct transfer *t, const char *separator)
{
	for (uint32_t i = 0; i < t->nr_after; i++)
		printf("%s%u", i ? separator : "", t->after[i]);
}

static int print_row(const struct generated_step *step, void *arg)
{
	const struct transfer *t = &step->transfer;

	printf("%u,", step->id);
	print_after(t, " ");
	printf(",%.9g,", step->delay);
	if (t->bytes)
		printf("%u,%u,%" PRIu64, t->src, t->dst, t->bytes);
	else
		fputs(",,", stdout);
	printf(",%u\n", step->iteration);
	return ferror(stdout) ? -EIO : 0;
}

static int print_object(const struct generated_step *step, void *arg)
{
	const struct transfer *t = &step->transfer;

	printf("{\"id\":%u,\"after\":[", step->id);
	print_after(t, ",");
	printf("],\"time\":%.9g,", step->delay);
	if (t->bytes)
		printf("\"src\":%u,\"dst\":%u,\"bytes\":%" PRIu64, t->src,
		       t->dst, t->bytes);
	else
		fputs("\"src\":null,\"dst\":null,\"bytes\":null", stdout);
	printf(",\"iteration\":%u}\n", step->iteration);
	return ferror(stdout) ? -EIO : 0;
}

static int discard(const struct generated_step *step, void *arg)
{
	return 0;
}

int gen_training(struct cli *cli, struct error *err)
{
	struct training_options o;

	if (read_options(cli, &o, err))
		return -EINVAL;
	if (training_generate(&o, discard, NULL))
		return error_set(
			err, E2BIG,
			"the job would have more than %d flows and computations",
			JOB_MAX_STEPS);
	if (!cli->json)
		puts("id,after,time,src,dst,bytes,iteration");
	training_generate(&o, cli->json ? print_object : print_row, NULL);
	return 0;
}
