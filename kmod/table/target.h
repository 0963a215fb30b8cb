/* SPDX-License-Identifier: GPL-2.0 */
/* What an entry points to: as much of a link as a table needs to know. */
#ifndef RENET_TARGET_H
#define RENET_TARGET_H

#include <linux/refcount.h>

#include "base/addr.h"

struct renet_link_name {
	struct renet_key neighbour;
	u8 lane;
};

/* Compares two names, or what begins with one, for sort() and bsearch(). */
static inline int renet_link_name_order(const void *left, const void *right)
{
	const struct renet_link_name *a = left, *b = right;

	return renet_key_cmp(a->neighbour, b->neighbour) ?: a->lane - b->lane;
}

/* A link as user space describes it. */
struct renet_link_spec {
	struct renet_link_name name;
	struct renet_addr nexthop;
	u32 ifindex; /* 0 follows the route to the next hop */
	u32 rate;
};

/* Tables share a target for as long as its description stays the same. */
struct renet_target {
	struct renet_link_spec spec;
	refcount_t refs;
	void (*release)(struct renet_target *target);
};

static inline struct renet_target *renet_target_get(struct renet_target *target)
{
	refcount_inc(&target->refs);
	return target;
}

static inline void renet_target_put(struct renet_target *target)
{
	if (refcount_dec_and_test(&target->refs))
		target->release(target);
}

#endif
