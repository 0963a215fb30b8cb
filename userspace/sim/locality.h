/* SPDX-License-Identifier: GPL-2.0 */
/* What a trace is like over time, whatever network serves it. */
#ifndef RENET_SIM_LOCALITY_H
#define RENET_SIM_LOCALITY_H

#include "trace/trace.h"

/* Definition 2 of the paper: no @delta requests in a row pass c * n pairs. */
struct sparsity {
	double c;
	uint64_t delta; /* the most that holds, at most the whole trace */
};

/* One for each @window requests. The caller frees them. */
struct entropy *window_entropies(const struct trace *t, uint64_t window);

/* The least multiple of 1/2 with delta >= c * n * D, as Theorem 2 assumes. */
struct sparsity sparsity_least(const struct trace *t);

#endif
