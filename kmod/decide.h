/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The forwarding decision: Algorithms 1 and 2 of the paper.
 *
 * Both ask where the destination is. If it is in S(u), a pair entry says so. If
 * it owns a tree that u is in, an up entry leads to the parent. If the source
 * owns the tree, a down entry leads to the root or to the child on that side.
 * With no entry or no child, the packet takes the fixed network. A source asks
 * in source_decide(), and a forwarder in relay_decide().
 *
 * The module, the coordinator and the simulator all compile this file, so it
 * depends on nothing but integer types.
 */
#ifndef RENET_DECIDE_H
#define RENET_DECIDE_H

#include <linux/types.h>
#include <linux/renet.h>
#ifndef __KERNEL__
#include <stdbool.h>
#include <stddef.h>
#endif

/* An address as a number. An IPv4 address is the low 32 bits of @lo. */
struct renet_key {
	__u64 hi;
	__u64 lo;
};

/* The link of an entry that points to the fixed network. */
#define RENET_FIXED 0xffffffffU

/**
 * struct renet_entry - one row of a forwarding table
 * @owner: the end that must match exactly: the destination of an up entry,
 *	the source of a pair or down entry, zero in an any entry
 * @first: the lowest key that the other end may have
 * @last: the highest such key; equal to @first in a pair entry
 * @link: RENET_FIXED, or a number that the table's holder gives meaning to
 * @kind: an enum renet_kind
 */
struct renet_entry {
	struct renet_key owner;
	struct renet_key first;
	struct renet_key last;
	__u32 link;
	__u32 kind;
};

static inline bool renet_key_eq(struct renet_key a, struct renet_key b)
{
	return a.lo == b.lo && a.hi == b.hi;
}

static inline bool renet_key_lt(struct renet_key a, struct renet_key b)
{
	return a.hi < b.hi || (a.hi == b.hi && a.lo < b.lo);
}

static inline int renet_key_cmp(struct renet_key a, struct renet_key b)
{
	return renet_key_lt(b, a) - renet_key_lt(a, b);
}

static inline struct renet_key renet_key_sub(struct renet_key a,
					     struct renet_key b)
{
	return (struct renet_key){ a.hi - b.hi - (a.lo < b.lo), a.lo - b.lo };
}

static inline struct renet_key renet_key_next(struct renet_key a)
{
	return (struct renet_key){ a.hi + (a.lo == ~0ULL), a.lo + 1 };
}

static inline struct renet_key renet_key_prev(struct renet_key a)
{
	return (struct renet_key){ a.hi - (a.lo == 0), a.lo - 1 };
}

/* A total order on what entries match. A table holds no two equal ones. */
static inline int renet_entry_cmp(const struct renet_entry *a,
				  const struct renet_entry *b)
{
	if (a->kind != b->kind)
		return a->kind < b->kind ? -1 : 1;
	if (!renet_key_eq(a->owner, b->owner))
		return renet_key_cmp(a->owner, b->owner);
	if (!renet_key_eq(a->first, b->first))
		return renet_key_cmp(a->first, b->first);
	return renet_key_cmp(a->last, b->last);
}

static inline bool renet_entry_matches(const struct renet_entry *e,
				       struct renet_key src,
				       struct renet_key dst)
{
	bool up = e->kind == RENET_KIND_UP;
	struct renet_key other = up ? src : dst;

	if (e->kind != RENET_KIND_ANY &&
	    !renet_key_eq(e->owner, up ? dst : src))
		return false;
	return !renet_key_lt(other, e->first) && !renet_key_lt(e->last, other);
}

/*
 * Whether @a wins over @b when both match. A helper can hold two positions in
 * one tree; the widest way up and the narrowest way down skip the stretch
 * between them, which would otherwise be a loop.
 */
static inline bool renet_entry_beats(const struct renet_entry *a,
				     const struct renet_entry *b)
{
	int order;

	if (a->kind != b->kind)
		return a->kind < b->kind;
	order = renet_key_cmp(renet_key_sub(a->last, a->first),
			      renet_key_sub(b->last, b->first));
	if (!order)
		return renet_key_lt(a->first, b->first);
	return a->kind == RENET_KIND_UP ? order > 0 : order < 0;
}

/* The entry that decides a packet, or NULL, which means the fixed network. */
static inline const struct renet_entry *
renet_decide(const struct renet_entry *entries, unsigned int count,
	     struct renet_key src, struct renet_key dst)
{
	const struct renet_entry *best = NULL;
	unsigned int i;

	for (i = 0; i < count; i++) {
		const struct renet_entry *e = &entries[i];

		if (!renet_entry_matches(e, src, dst))
			continue;
		if (e->kind == RENET_KIND_PAIR)
			return e;
		if (!best || renet_entry_beats(e, best))
			best = e;
	}
	return best;
}

#endif
