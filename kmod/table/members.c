// SPDX-License-Identifier: GPL-2.0
#include <linux/mm.h>
#include <linux/slab.h>

#include "table/members.h"

struct renet_members *renet_members_alloc(unsigned int count)
{
	struct renet_members *members;

	members =
		kvzalloc(struct_size(members, runs, count), GFP_KERNEL_ACCOUNT);
	if (members)
		members->count = count;
	return members;
}

void renet_members_release(struct renet_members *members)
{
	if (members)
		kvfree_rcu(members, rcu);
}

enum renet_standing renet_members_find(const struct renet_members *members,
				       struct renet_key key)
{
	const struct renet_run *run = members->runs;
	unsigned int count = members->count;

	if (!count)
		return RENET_STRANGER;
	while (count > 1) {
		unsigned int half = count / 2;

		if (!renet_key_lt(key, run[half].first))
			run += half;
		count -= half;
	}
	if (renet_key_lt(key, run->first) || renet_key_lt(run->last, key))
		return RENET_STRANGER;
	return run->standing;
}
