/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_CORE_WEIGHTED_PAIRS_H
#define RENET_CORE_WEIGHTED_PAIRS_H

#include "core/weighted/routes.h"

/* A half of a pair is its number times 2, plus the index of one end. */
struct pair {
	struct heat heat;
	uint32_t end[2]; /* NODE_NONE while the record is unused */
	struct pair_route route;
	float debt; /* hops past the first, since it last got a link */
	uint32_t next[2]; /* halves: the list of each end's partners */
	uint32_t prev[2];
	uint32_t branch[2]; /* its place in each end's ego-tree */
	uint8_t saving; /* hops that the route saves */
	uint8_t tries; /* requests since the route last changed */
};

static inline uint32_t half_node(const struct weighted *w, uint32_t half)
{
	return w->pairs[half / 2].end[half & 1];
}

static inline uint32_t half_next(const struct weighted *w, uint32_t half)
{
	return w->pairs[half / 2].next[half & 1];
}

static inline uint32_t pair_find(const struct weighted *w, uint32_t a,
				 uint32_t b)
{
	const struct idmap_slot *slot = idmap_find(&w->pair_map, a, b);

	return slot ? slot->value : ID_NONE;
}

static inline uint32_t pair_half(const struct weighted *w, uint32_t pair,
				 uint32_t node)
{
	return 2 * pair + (w->pairs[pair].end[1] == node);
}

/* The pair's place in the tree of the half's node. */
static inline uint32_t *half_branch(const struct weighted *w, uint32_t half)
{
	return &w->pairs[half / 2].branch[half & 1];
}

bool pairs_are_full(const struct weighted *w);
/* May forget a cold pair to make room. */
uint32_t pair_remember(struct weighted *w, uint32_t a, uint32_t b);
void pair_forget(struct weighted *w, uint32_t pair);

#endif
