// SPDX-License-Identifier: GPL-2.0
/*
 * The members in key order. Priorities are hashes of the keys, so the shape of
 * the treap does not depend on the order of the joins.
 */
#include <string.h>

#include "core/model.h"

static uint32_t priority(const struct net *net, uint32_t node)
{
	return mix_key(net->nodes[node].key);
}

/* What points to the member with @key, or else the end of its chain. */
static uint32_t *chain_place(const struct net *net, struct renet_key key)
{
	uint32_t *place = &net->buckets[mix_key(key) & (2 * net->room - 1)];

	while (*place != NODE_NONE &&
	       !renet_key_eq(net->nodes[*place].key, key))
		place = &net->members[*place].chain;
	return place;
}

static void chain_insert(struct net *net, uint32_t node)
{
	*chain_place(net, net->nodes[node].key) = node;
	net->members[node].chain = NODE_NONE;
}

void members_grow(struct net *net)
{
	size_t size = 2 * sizeof(*net->buckets);

	net->members =
		xreallocarray(net->members, net->room, sizeof(*net->members));
	net->buckets = xreallocarray(net->buckets, net->room, size);
	memset(net->buckets, 0xff, net->room * size);
	for (uint32_t node = 0; node < net->used; node++)
		chain_insert(net, node);
}

/* Which child of @at leads toward @node. */
static bool side(const struct net *net, uint32_t at, uint32_t node)
{
	return renet_key_lt(net->nodes[at].key, net->nodes[node].key);
}

static uint32_t highest_up_to(const struct net *net, struct renet_key key)
{
	uint32_t best = NODE_NONE;

	for (uint32_t at = net->treap; at != NODE_NONE;) {
		bool fits = !renet_key_lt(key, net->nodes[at].key);

		if (fits)
			best = at;
		at = net->members[at].child[fits];
	}
	return best;
}

/* The member with the highest key up to @key; failing that, the highest. */
static uint32_t members_floor(const struct net *net, struct renet_key key)
{
	uint32_t node = highest_up_to(net, key);

	return node != NODE_NONE ? node : highest_up_to(net, net->last);
}

uint32_t members_first(const struct net *net)
{
	return net->members[highest_up_to(net, net->last)].next;
}

uint32_t net_find(const struct net *net, struct renet_key key)
{
	return net->room ? *chain_place(net, key) : NODE_NONE;
}

static void ring_insert(struct net *net, uint32_t node)
{
	uint32_t prev = members_floor(net, net->nodes[node].key);
	struct member_index *m = net->members;

	m[node].prev = prev == NODE_NONE ? node : prev;
	m[node].next = prev == NODE_NONE ? node : m[prev].next;
	m[m[node].prev].next = node;
	m[m[node].next].prev = node;
}

void members_insert(struct net *net, uint32_t node)
{
	struct member_index *m = net->members;
	uint32_t *ends[2] = { &m[node].child[0], &m[node].child[1] };
	uint32_t own = priority(net, node);
	uint32_t *place = &net->treap;

	chain_insert(net, node);
	ring_insert(net, node);
	while (*place != NODE_NONE && priority(net, *place) > own)
		place = &m[*place].child[side(net, *place, node)];

	for (uint32_t at = *place; at != NODE_NONE;) {
		bool toward = side(net, at, node);

		*ends[!toward] = at;
		ends[!toward] = &m[at].child[toward];
		at = m[at].child[toward];
	}
	*ends[0] = NODE_NONE;
	*ends[1] = NODE_NONE;
	*place = node;
}

/* The node keeps its own prev and next. */
void members_remove(struct net *net, uint32_t node)
{
	struct member_index *m = net->members;
	uint32_t rest[2] = { m[node].child[0], m[node].child[1] };
	uint32_t *place = &net->treap;

	*chain_place(net, net->nodes[node].key) = m[node].chain;
	m[m[node].prev].next = m[node].next;
	m[m[node].next].prev = m[node].prev;
	while (*place != node)
		place = &m[*place].child[side(net, *place, node)];

	while (rest[0] != NODE_NONE && rest[1] != NODE_NONE) {
		bool top = priority(net, rest[1]) > priority(net, rest[0]);

		*place = rest[top];
		place = &m[rest[top]].child[!top];
		rest[top] = *place;
	}
	*place = rest[rest[0] == NODE_NONE];
}
