// SPDX-License-Identifier: GPL-2.0
/*
 * An iteration runs all microbatches forward through the pipeline's stages,
 * then all backward, as GPipe does. Each stage then reduces its gradients.
 *
 * A rank is numbered by stage, then by replica, then by its part of a tensor.
 */
#include "trace/gen/training.h"

#include <errno.h>
#include <stdlib.h>

#include "common/rng.h"
#include "job/job.h"

/* The backward pass finds two gradients for each product of the forward one. */
#define FORWARD_SHARE (1.0 / 3)

struct training {
	const struct training_options *o;
	step_sink sink;
	void *arg;
	int error;
	uint32_t steps;
	uint32_t iteration;
	uint32_t width; /* the ranks of a stage */

	/* By rank. A step of 0 is none. */
	uint32_t *node;
	uint32_t *last;
	uint32_t *input; /* the flow from the stage before */

	uint32_t *group_nodes;
	uint32_t *group_steps;
	uint32_t *parts; /* by connection */
};

static uint32_t emit(struct training *t, double delay, struct transfer transfer)
{
	struct generated_step step = { ++t->steps, t->iteration, delay,
				       transfer };

	if (!t->error)
		t->error = t->steps > JOB_MAX_STEPS ? -E2BIG :
						      t->sink(&step, t->arg);
	return step.id;
}

static int add_transfer(const struct transfer *whole, void *arg)
{
	struct training *t = arg;
	uint32_t count = MIN(t->o->connections, whole->bytes), id;
	struct transfer part = *whole;

	for (uint32_t i = 0; count > 1 && i < count; i++) {
		part.bytes = whole->bytes / count + (i < whole->bytes % count);
		t->parts[i] = emit(t, 0, part);
	}
	if (count > 1)
		part = (struct transfer){ .after = t->parts,
					  .nr_after = count };
	id = emit(t, 0, part);
	return t->error ?: (int)id;
}

static void compute(struct training *t, uint32_t stage, double seconds)
{
	for (uint32_t r = stage * t->width; r < (stage + 1) * t->width; r++) {
		uint32_t after[2], count = 0;

		if (t->last[r])
			after[count++] = t->last[r];
		if (t->input[r])
			after[count++] = t->input[r];
		t->input[r] = 0;
		t->last[r] = emit(t, seconds,
				  (struct transfer){ .after = after,
						     .nr_after = count });
	}
}

/* In each group of a stage, whose @members are @stride ranks apart. */
static void exchange(struct training *t, uint32_t stage,
		     enum collective_kind kind, uint64_t bytes,
		     uint32_t members, uint32_t stride)
{
	const struct collective c = {
		kind,		bytes,	      members, t->group_nodes,
		t->group_steps, add_transfer, t
	};

	for (uint32_t r = stage * t->width; r < (stage + 1) * t->width; r++) {
		if (!bytes || t->error || r / stride % members)
			continue;
		for (uint32_t i = 0; i < members; i++) {
			t->group_nodes[i] = t->node[r + i * stride];
			t->group_steps[i] = t->last[r + i * stride];
		}
		collective_expand(&c);
		for (uint32_t i = 0; i < members; i++)
			t->last[r + i * stride] = t->group_steps[i];
	}
}

/* The sender goes on with its next microbatch meanwhile. */
static void hand_over(struct training *t, uint32_t stage, uint32_t next)
{
	for (uint32_t i = 0; i < t->width; i++) {
		uint32_t from = stage * t->width + i, to = next * t->width + i;
		struct transfer send = { t->node[from], t->node[to],
					 t->o->pipeline_bytes, &t->last[from],
					 1 };

		t->input[to] = add_transfer(&send, t);
	}
}

static void run_stage(struct training *t, uint32_t stage, double seconds)
{
	const struct training_options *o = t->o;
	/* Tokens go to their experts, and come back. */
	unsigned int halves = o->experts > 1 ? 2 : 1;

	for (unsigned int i = 0; i < halves; i++) {
		compute(t, stage, seconds / halves);
		exchange(t, stage, COLLECTIVE_ALL_TO_ALL, o->expert_bytes,
			 o->experts, o->tensor);
	}
	exchange(t, stage, COLLECTIVE_ALL_REDUCE, o->tensor_bytes, o->tensor,
		 1);
}

static void run_pass(struct training *t, bool forward)
{
	const struct training_options *o = t->o;
	double share = forward ? FORWARD_SHARE : 1 - FORWARD_SHARE;

	for (uint32_t i = 0; i < o->pipeline && !t->error; i++) {
		uint32_t stage = forward ? i : o->pipeline - 1 - i;

		run_stage(t, stage, share * o->compute / o->microbatches);
		if (i + 1 < o->pipeline)
			hand_over(t, stage, forward ? stage + 1 : stage - 1);
	}
}

static void run_iteration(struct training *t)
{
	const struct training_options *o = t->o;

	for (uint64_t i = 0; i < 2 * o->microbatches && !t->error; i++)
		run_pass(t, i < o->microbatches);
	for (uint32_t stage = 0; stage < o->pipeline; stage++)
		exchange(t, stage, COLLECTIVE_ALL_REDUCE, o->gradient_bytes,
			 o->data, o->tensor);
}

int training_generate(const struct training_options *o, step_sink sink,
		      void *arg)
{
	struct training t = { o, sink, arg, .width = o->data * o->tensor };
	size_t ranks = t.width * o->pipeline;
	struct rng rng = { o->seed };

	t.node = xcalloc(5 * ranks + o->connections, sizeof(*t.node));
	t.last = t.node + ranks;
	t.input = t.last + ranks;
	t.group_nodes = t.input + ranks;
	t.group_steps = t.group_nodes + ranks;
	t.parts = t.group_steps + ranks;
	for (uint32_t r = 0; r < ranks; r++)
		t.node[r] = r;
	rng_shuffle(&rng, t.node, ranks);
	while (!t.error && t.iteration++ < o->iterations)
		run_iteration(&t);
	free(t.node);
	return t.error;
}
