// SPDX-License-Identifier: GPL-2.0
#include "sim/locality.h"

#include <stdlib.h>

#include "sim/cost.h"
#include "common/progress.h"

struct entropy *window_entropies(const struct trace *t, uint64_t window)
{
	size_t count = howmany(t->requests, window);
	size_t room = MIN(window, t->nr_pairs);
	struct entropy *entropies = xcalloc(count, sizeof(*entropies));
	struct demand_pair *pairs = xcalloc(room, sizeof(*pairs));
	/* Where in @pairs each pair was last; that may be out of date. */
	uint32_t *place = xcalloc(t->nr_pairs, sizeof(*place));
	struct trace_cursor *cursor = trace_cursor_alloc(t);
	struct request r;

	for (size_t w = 0; w < count; w++) {
		uint32_t used = 0;

		for (uint64_t i = 0; i < window && trace_next(cursor, &r);
		     i++) {
			struct demand_pair *p = &pairs[place[r.pair]];

			if (place[r.pair] >= used || p->src != r.src ||
			    p->dst != r.dst) {
				place[r.pair] = used;
				p = &pairs[used++];
				*p = (struct demand_pair){ r.src, r.dst, 0 };
			}
			p->count++;
		}
		entropies[w] = pairs_entropy(pairs, used);
		progress_show("entropy", w, count);
	}
	trace_cursor_release(cursor);
	free(place);
	free(pairs);
	return entropies;
}

/* The requests between two cursors. Both ways of a pair count as one. */
struct stretch {
	const struct trace *trace;
	struct trace_cursor *head;
	struct trace_cursor *tail;
	uint64_t *counts;
	uint64_t requests;
	uint32_t edges;
	uint64_t seen;
};

static struct stretch stretch_make(const struct trace *t)
{
	return (struct stretch){
		.trace = t,
		.head = trace_cursor_alloc(t),
		.tail = trace_cursor_alloc(t),
		.counts = xcalloc(t->nr_edges, sizeof(uint64_t)),
	};
}

static void stretch_destroy(struct stretch *s)
{
	trace_cursor_release(s->head);
	trace_cursor_release(s->tail);
	free(s->counts);
}

static bool stretch_grow(struct stretch *s)
{
	struct request r;

	if (!trace_next(s->head, &r))
		return false;
	s->requests++;
	s->edges += !s->counts[s->trace->edge_of[r.pair]]++;
	progress_step("sparsity", s->seen++, s->trace->requests);
	return true;
}

static void stretch_shrink(struct stretch *s)
{
	struct request r;

	trace_next(s->tail, &r);
	s->requests--;
	s->edges -= !--s->counts[s->trace->edge_of[r.pair]];
}

/* Stops early, with too high a delta, once that is known to be below @enough. */
static uint64_t find_delta(const struct trace *t, uint64_t limit,
			   uint64_t enough)
{
	uint64_t delta = t->requests;
	struct stretch s;

	if (t->nr_edges <= limit)
		return delta;
	s = stretch_make(t);
	while (delta >= enough && stretch_grow(&s)) {
		while (s.edges > limit) {
			stretch_shrink(&s);
			delta = MIN(delta, s.requests);
		}
	}
	stretch_destroy(&s);
	return delta;
}

/* The pairs among the first requests rule out most values in one short pass. */
static unsigned int least_halves(const struct trace *t)
{
	uint64_t step = (uint64_t)t->nodes * fixed_hops(t->nodes);
	struct stretch s = stretch_make(t);
	uint64_t halves = 1;

	while (2 * s.requests + 2 <= halves * step && stretch_grow(&s))
		halves += 2ULL * s.edges > halves * t->nodes;
	stretch_destroy(&s);
	return halves;
}

struct sparsity sparsity_least(const struct trace *t)
{
	for (unsigned int halves = least_halves(t);; halves++) {
		double c = halves / 2.0;
		uint64_t enough = c * t->nodes * fixed_hops(t->nodes);
		uint64_t delta = find_delta(t, c * t->nodes, enough);

		if (delta >= MIN(enough, t->requests))
			return (struct sparsity){ c, delta };
	}
}
