/* SPDX-License-Identifier: GPL-2.0 */
/* Which keys of the prefix are members'. A table's ranges cover others too. */
#ifndef RENET_MEMBERS_H
#define RENET_MEMBERS_H

#include <linux/rcupdate.h>

#include "decide.h"

enum renet_standing {
	RENET_STRANGER,
	RENET_RELAY_ONLY,
	RENET_MEMBER,
};

struct renet_run {
	struct renet_key first;
	struct renet_key last;
	enum renet_standing standing;
};

/* Once published it never changes. */
struct renet_members {
	struct rcu_head rcu;
	unsigned int count;
	struct renet_run runs[]; /* ascending and disjoint */
};

struct renet_members *renet_members_alloc(unsigned int count);
/* Frees it once no reader is left. */
void renet_members_release(struct renet_members *members);
enum renet_standing renet_members_find(const struct renet_members *members,
				       struct renet_key key);

/* The lower standing of the two. With no @members, every key is a member's. */
static inline enum renet_standing
renet_members_pair(const struct renet_members *members, struct renet_key a,
		   struct renet_key b)
{
	if (!members)
		return RENET_MEMBER;
	return min(renet_members_find(members, a),
		   renet_members_find(members, b));
}

#endif
