/* SPDX-License-Identifier: GPL-2.0 */
/* Synthetic flows, with sizes and times, over the nodes 0 to n - 1. */
#ifndef RENET_TRACE_GEN_FLOWS_H
#define RENET_TRACE_GEN_FLOWS_H

#include "common/rng.h"
#include "trace/gen/requests.h"
#include "trace/sizes.h"

struct generated_flow {
	double time;
	uint32_t src;
	uint32_t dst;
	uint64_t bytes;
};

/* Returns false to end the trace early. */
typedef bool (*flow_sink)(const struct generated_flow *flow, void *arg);

/* A built-in distribution of sizes. */
struct size_law {
	const char *name;
	/* The default, and the limits, of its shape; all 0 if it has none. */
	double shape;
	double min_shape;
	double max_shape;
	/* A size with a mean of 1. */
	double (*draw)(struct rng *rng, double shape);
};

#define SIZE_LAWS "lognormal, pareto, exponential, uniform or fixed"

/* NULL if there is none of that name. */
const struct size_law *size_law_find(const char *name);

struct poisson_options {
	const struct sizes *sizes; /* or else NULL, and the next three */
	const struct size_law *law;
	double shape;
	uint64_t mean;
	double bytes_a_second; /* that all nodes offer together */
	uint64_t flows;
	uint64_t seed;
};

struct collective_options {
	const char *pattern;
	uint64_t nodes;
	uint64_t seed;
	uint64_t bytes; /* of a pair in a round; at least @connections */
	uint64_t connections; /* that share them */
	uint64_t rounds;
	double period;
};

/* The ends of each flow come from @pairs. */
void poisson_generate(const struct poisson_options *o, struct generator *pairs,
		      flow_sink sink, void *arg);
/* The pattern must be permutation, ring, all-to-all or incast. */
void collective_generate(const struct collective_options *o, flow_sink sink,
			 void *arg);

#endif
