/* SPDX-License-Identifier: GPL-2.0 */
/* A synthetic training job, over the nodes 0 to n - 1. */
#ifndef RENET_TRACE_GEN_TRAINING_H
#define RENET_TRACE_GEN_TRAINING_H

#include "job/collective.h"

/* There are @data * @pipeline * @tensor nodes. @experts divides @data. */
struct training_options {
	uint64_t data;
	uint64_t pipeline;
	uint64_t tensor;
	uint64_t experts;
	uint64_t iterations;
	uint64_t microbatches;
	uint64_t connections; /* that share each transfer */
	uint64_t seed;
	double compute; /* the seconds of a node in an iteration */
	uint64_t gradient_bytes; /* of a node in an iteration */
	/* Of a node in one pass of a microbatch. */
	uint64_t pipeline_bytes;
	uint64_t expert_bytes;
	uint64_t tensor_bytes;
};

struct generated_step {
	uint32_t id; /* counted from 1 */
	uint32_t iteration; /* likewise */
	double delay;
	struct transfer transfer;
};

/* Returns 0, or an error that ends the job early. */
typedef int (*step_sink)(const struct generated_step *step, void *arg);

/* -E2BIG if there are more steps than a job may have. */
int training_generate(const struct training_options *o, step_sink sink,
		      void *arg);

#endif
