// SPDX-License-Identifier: GPL-2.0
/* The pairs whose weights are remembered. There is no reset: one is evicted. */
#include "core/weighted/pairs.h"

#include <math.h>

#include "core/weighted/routes.h"
#include "core/weighted/tree.h"

#define PAIRS_PER_PORT 4
#define MAX_PAIRS (1U << 22)
#define PAIR_SAMPLE 8

static void list_add(struct weighted *w, uint32_t half)
{
	struct weighted_node *h = &w->hosts[half_node(w, half)];

	w->pairs[half / 2].next[half & 1] = h->partners;
	if (h->partners != ID_NONE)
		w->pairs[h->partners / 2].prev[h->partners & 1] = half;
	h->partners = half;
	h->working_set++;
}

static void list_remove(struct weighted *w, uint32_t half)
{
	struct weighted_node *h = &w->hosts[half_node(w, half)];
	uint32_t prev = w->pairs[half / 2].prev[half & 1];
	uint32_t next = half_next(w, half);

	if (next != ID_NONE)
		w->pairs[next / 2].prev[next & 1] = prev;
	if (prev != ID_NONE)
		w->pairs[prev / 2].next[prev & 1] = next;
	else
		h->partners = next;
	h->working_set--;
}

void pair_forget(struct weighted *w, uint32_t pair)
{
	struct pair *p = &w->pairs[pair];

	route_drop(w, pair);
	for (int side = 0; side < 2; side++) {
		if (p->branch[side] != ID_NONE)
			branch_cut(w, p->branch[side]);
		list_remove(w, 2 * pair + side);
	}
	idmap_remove(&w->pair_map,
		     idmap_find(&w->pair_map, p->end[0], p->end[1]));
	p->end[0] = NODE_NONE;
	pool_give(&w->pair_pool, pair);
	w->net->stats.pairs--;
}

/* Other pairs depend on one that has branches below it, so it goes last. */
static float warmth(const struct weighted *w, const struct pair *p)
{
	for (int side = 0; side < 2; side++)
		if (p->branch[side] != ID_NONE &&
		    w->branches[p->branch[side]].child != ID_NONE)
			return INFINITY;
	return heat_past(&w->forecast, &p->heat);
}

static void evict(struct weighted *w)
{
	uint32_t coldest = ID_NONE;
	float least = INFINITY;

	for (int seen = 0; seen < PAIR_SAMPLE;) {
		float heat;

		if (++w->pair_hand >= w->pair_pool.used)
			w->pair_hand = 0;
		if (w->pairs[w->pair_hand].end[0] == NODE_NONE)
			continue;
		seen++;
		heat = warmth(w, &w->pairs[w->pair_hand]);
		if (heat <= least) {
			least = heat;
			coldest = w->pair_hand;
		}
	}
	pair_forget(w, coldest);
}

bool pairs_are_full(const struct weighted *w)
{
	uint64_t ports = (uint64_t)w->net->stats.nodes * w->net->params.degree;

	return w->net->stats.pairs >= MIN(PAIRS_PER_PORT * ports, MAX_PAIRS);
}

uint32_t pair_remember(struct weighted *w, uint32_t a, uint32_t b)
{
	struct net *net = w->net;
	uint32_t pair;

	if (pairs_are_full(w))
		evict(w);
	w->pairs = pool_take(&w->pair_pool, w->pairs, sizeof(*w->pairs), &pair);
	w->pairs[pair] = (struct pair){
		.end = { a, b },
		.prev = { ID_NONE, ID_NONE },
		.branch = { ID_NONE, ID_NONE },
	};
	list_add(w, 2 * pair);
	list_add(w, 2 * pair + 1);
	idmap_insert(&w->pair_map, idmap_key(a, b))->value = pair;
	net->stats.pairs++;
	return pair;
}
