// SPDX-License-Identifier: GPL-2.0
#include "core/graph/wirer.h"

#include <stdlib.h>

#include "core/graph/ball.h"

/* The node of each free port. */
static uint32_t *list_spare(const struct wirer *w, size_t *count)
{
	const struct graph *g = w->graph;
	uint32_t *spare = xcalloc(g->nodes, g->degree * sizeof(*spare));

	*count = 0;
	for (uint32_t node = 0; node < g->nodes; node++) {
		uint32_t ports = w->spare ? w->spare(w->context, node) :
					    g->degree - g->used[node];

		while (ports--)
			spare[(*count)++] = node;
	}
	rng_shuffle(w->rng, spare, *count);
	return spare;
}

/* The farthest from the ball's centre, as an index in @spare; or @count. */
static size_t find_mate(const struct wirer *w, const struct ball *near,
			const uint32_t *spare, size_t count)
{
	uint32_t farthest = !w->parallel;
	size_t best = count;

	for (size_t i = count; i-- && farthest != BALL_UNSEEN;) {
		if (near->distance[spare[i]] <= farthest ||
		    (w->allows &&
		     !w->allows(w->context, near->nodes[0], spare[i])))
			continue;
		farthest = near->distance[spare[i]];
		best = i;
	}
	return best;
}

size_t wirer_fill(const struct wirer *w)
{
	struct ball near = ball_make(w->graph->nodes);
	size_t count, left = 0;
	uint32_t *spare = list_spare(w, &count);

	while (count) {
		uint32_t a = spare[--count], b;
		size_t mate;

		ball_start(&near, a);
		ball_fill(&near, w->graph, UINT32_MAX, MAX(w->horizon, 2));
		mate = find_mate(w, &near, spare, count);
		if (mate == count) {
			left++;
			continue;
		}
		b = spare[mate];
		spare[mate] = spare[--count];
		if (w->link)
			w->link(w->context, a, b, near.distance[b]);
		else
			graph_link(w->graph, a, b);
	}
	free(spare);
	ball_destroy(&near);
	return left;
}
