// SPDX-License-Identifier: GPL-2.0
#include "trace/steps.h"

#include <errno.h>
#include <stdio.h>

#include "job/run.h"

/* As many as fit into a message. */
#define CYCLE_SHOWN 4

void steps_begin(struct loader *l)
{
	l->job = job_alloc();
	l->trace->sized = true;
	l->trace->weighted = l->options->weight;
}

int steps_add(struct loader *l, double delay)
{
	const struct step step = { .delay = delay, .flow = JOB_NONE };

	return job_add(l->job, &step, l->err);
}

int steps_wait(struct loader *l, uint32_t step, uint32_t awaited)
{
	return job_wait(l->job, step, awaited, l->err);
}

int steps_send(struct loader *l, uint32_t step, const struct named_request *r)
{
	uint64_t flow = l->trace->requests;
	int ret = loader_append(l, r);

	if (l->trace->requests > flow)
		step_at(l, step)->flow = flow;
	return ret;
}

int steps_send_ranks(struct loader *l, uint32_t step, uint32_t src,
		     uint32_t dst, uint64_t bytes)
{
	const struct named_request r = {
		.src = id_of_numbers(0, src),
		.dst = id_of_numbers(0, dst),
		.weight = MAX(bytes, 1),
		.bytes = bytes,
	};

	return steps_send(l, step, &r);
}

static int refuse_cycle(struct loader *l, const struct job_block *block,
			step_namer namer, const void *reader)
{
	char names[CYCLE_SHOWN + 1][STEP_NAME_SIZE] = { 0 };
	uint32_t known = MIN(block->length, ARRAY_SIZE(block->chain));
	unsigned int count = 0;

	for (uint32_t i = 0; i < known && count <= CYCLE_SHOWN; i++) {
		*names[count] = '\0';
		namer(reader, block->chain[i], names[count]);
		count +=
			*names[count] &&
			(!count || strcmp(names[count], names[count - 1]) != 0);
	}
	if (count > 1 && !strcmp(names[0], names[count - 1]))
		count--;
	error_set(l->err, EINVAL, "has a cycle: %s waits for ", names[0]);
	for (unsigned int i = 1; i < MIN(count, CYCLE_SHOWN); i++)
		loader_explain(l, "%s, which waits for ", names[i]);
	if (count > CYCLE_SHOWN || known < block->length)
		loader_explain(l, "others, and they for ");
	loader_explain(l, "%s", count > 1 ? names[0] : "itself");
	return -EINVAL;
}

int steps_end(struct loader *l, step_namer namer, const void *reader)
{
	char name[STEP_NAME_SIZE] = "";
	struct job_block block;

	job_seal(l->job);
	if (job_is_blocked(l->job, &block)) {
		if (block.cycle)
			return refuse_cycle(l, &block, namer, reader);
		namer(reader, block.chain[0], name);
		return error_set(
			l->err, EINVAL,
			"too few flows fire %s, so some that wait for it would never start",
			name);
	}
	if (l->trace->flows) {
		l->trace->job = l->job;
		l->job = NULL;
	}
	l->ordered = true;
	return 0;
}
