// SPDX-License-Identifier: GPL-2.0
/*
 * SplayNet: the whole network is one binary search tree, balanced at first.
 * After a request, the source is splayed to the place of the two ends' lowest
 * common ancestor, and the destination to a child of the source.
 */
#include <stdlib.h>

#include "core/net.h"
#include "sim/baselines/baselines.h"
#include "common/progress.h"

struct vertex {
	uint32_t parent;
	uint32_t child[2];
	uint32_t old_parent;
	bool moved;
};

struct splaynet {
	struct vertex *v;
	uint32_t *moved; /* during this request */
	uint32_t nr_moved;
	uint32_t max_degree;
};

static void note_degree(struct splaynet *s, uint32_t x)
{
	const struct vertex *v = &s->v[x];
	uint32_t degree = (v->parent != NODE_NONE) +
			  (v->child[0] != NODE_NONE) +
			  (v->child[1] != NODE_NONE);

	s->max_degree = MAX(s->max_degree, degree);
}

/* Each node is placed by a search for it, in which it is the last middle. */
static void balance(struct splaynet *s, uint32_t nodes)
{
	for (uint32_t x = 0; x < nodes; x++)
		s->v[x].child[0] = s->v[x].child[1] = NODE_NONE;
	for (uint32_t x = 0; x < nodes; x++) {
		uint32_t low = 0, high = nodes - 1, parent = NODE_NONE;

		while ((low + high) / 2 != x) {
			parent = (low + high) / 2;
			if (x < parent)
				high = parent - 1;
			else
				low = parent + 1;
		}
		s->v[x].parent = parent;
		if (parent != NODE_NONE)
			s->v[parent].child[x > parent] = x;
	}
	for (uint32_t x = 0; x < nodes; x++)
		note_degree(s, x);
}

static void set_parent(struct splaynet *s, uint32_t x, uint32_t parent)
{
	struct vertex *v = &s->v[x];

	if (!v->moved) {
		v->moved = true;
		v->old_parent = v->parent;
		s->moved[s->nr_moved++] = x;
	}
	v->parent = parent;
	if (parent != NODE_NONE)
		s->v[parent].child[x > parent] = x;
}

static void rotate_up(struct splaynet *s, uint32_t x)
{
	uint32_t parent = s->v[x].parent;
	uint32_t inner = s->v[x].child[x < parent];

	s->v[parent].child[x > parent] = NODE_NONE;
	if (inner != NODE_NONE)
		set_parent(s, inner, parent);
	set_parent(s, x, s->v[parent].parent);
	set_parent(s, parent, x);
}

static void splay_below(struct splaynet *s, uint32_t x, uint32_t top)
{
	while (s->v[x].parent != top) {
		uint32_t parent = s->v[x].parent, grand = s->v[parent].parent;

		if (grand != top)
			rotate_up(s, (x < parent) == (parent < grand) ? parent :
									x);
		rotate_up(s, x);
	}
}

/* The hops from @x down to @key, which is below it. */
static uint32_t search(const struct splaynet *s, uint32_t x, uint32_t key)
{
	uint32_t hops = 0;

	for (; x != key; hops++)
		x = s->v[x].child[key > x];
	return hops;
}

/* The highest node between two keys is their lowest common ancestor. */
static uint32_t ancestor(const struct splaynet *s, uint32_t a, uint32_t b)
{
	uint32_t found = a;

	for (uint32_t x = a; x != NODE_NONE; x = s->v[x].parent)
		if (x >= MIN(a, b) && x <= MAX(a, b))
			found = x;
	return found;
}

/* A tree keeps its number of links, so each one lost is also one gained. */
static uint32_t count_changes(struct splaynet *s)
{
	uint32_t lost = 0;

	while (s->nr_moved) {
		uint32_t x = s->moved[--s->nr_moved];
		uint32_t old = s->v[x].old_parent;

		lost += old != NODE_NONE && s->v[x].parent != old &&
			s->v[old].parent != x;
		s->v[x].moved = false;
		note_degree(s, x);
	}
	return 2 * lost;
}

struct cost splaynet_serve(const struct trace *t, uint32_t degree,
			   uint64_t seed)
{
	struct trace_cursor *cursor = trace_cursor_alloc(t);
	struct splaynet s = {
		.v = xcalloc(t->nodes, sizeof(*s.v)),
		.moved = xcalloc(t->nodes, sizeof(*s.moved)),
	};
	struct cost cost = { 0 };
	struct request r;

	balance(&s, t->nodes);
	while (trace_next(cursor, &r)) {
		uint32_t top = ancestor(&s, r.src, r.dst);

		cost.hops += search(&s, top, r.src) + search(&s, top, r.dst);
		splay_below(&s, r.src, s.v[top].parent);
		splay_below(&s, r.dst, r.src);
		cost.link_changes += count_changes(&s);
		progress_step("SplayNet", cost.requests++, t->requests);
	}
	cost.max_degree = s.max_degree;
	free(s.v);
	free(s.moved);
	trace_cursor_release(cursor);
	return cost;
}
