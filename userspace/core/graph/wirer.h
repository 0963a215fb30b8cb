/* SPDX-License-Identifier: GPL-2.0 */
/* Joins a graph's free ports at random. */
#ifndef RENET_CORE_GRAPH_WIRER_H
#define RENET_CORE_GRAPH_WIRER_H

#include "common/rng.h"
#include "core/graph/graph.h"

struct wirer {
	struct graph *graph;
	struct rng *rng;
	/*
	 * A node avoids as many of the nodes nearest to it as this, and always
	 * its neighbours. With 0 the graph is plainly random; with more it has
	 * fewer short cycles, and so shorter paths.
	 */
	uint32_t horizon;
	bool parallel; /* neighbours may be joined again, if there is no other */

	/* These are optional. By default every port and every pair will do. */
	uint32_t (*spare)(void *context, uint32_t node);
	bool (*allows)(void *context, uint32_t a, uint32_t b);
	/* Must call graph_link(). The two were @hops apart, or BALL_UNSEEN. */
	void (*link)(void *context, uint32_t a, uint32_t b, uint32_t hops);
	void *context;
};

/* Returns how many ports found no match. */
size_t wirer_fill(const struct wirer *w);

#endif
