/* SPDX-License-Identifier: GPL-2.0 */
/* Synthetic demands over the nodes 0 to n - 1. */
#ifndef RENET_TRACE_GEN_REQUESTS_H
#define RENET_TRACE_GEN_REQUESTS_H

#include "common/util.h"

struct generator;

struct generator_options {
	const char *pattern;
	uint64_t nodes; /* at least 2 */
	uint64_t requests;
	uint64_t seed;
	double skew; /* the exponent of a Zipf distribution */
	uint64_t pairs; /* of "sparse" */
	uint64_t burst; /* the mean length of one */
	uint64_t phases; /* of "changing-grids" */
};

/* NULL if there is no such pattern. */
struct generator *generator_alloc(const struct generator_options *options);
void generator_release(struct generator *g);
void generator_next(struct generator *g, uint32_t *src, uint32_t *dst);

#endif
