/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_INDEX_H
#define RENET_INDEX_H

#include "base/hash.h"

#define RENET_NO_ENTRY (RENET_FIXED - 1)

struct renet_group;

/* Gives renet_decide()'s answer without looking at every entry. */
struct renet_index {
	struct renet_group *groups;
	struct renet_key *starts; /* of the intervals of all groups */
	s16 *links; /* of each interval's winner */
	u16 *guides; /* for each slice of a group's span, an interval */
	u16 *slots; /* the hash table of groups */
	const struct renet_group *any;
	u8 slot_bits;
	u8 kinds; /* a bit for each kind that has entries */
};

/* @entries are sorted by renet_entry_cmp(). */
int renet_index_build(struct renet_index *index,
		      const struct renet_entry *entries, unsigned int count);
void renet_index_release(struct renet_index *index);
/* The link of the deciding entry, which may be RENET_FIXED, or RENET_NO_ENTRY. */
u32 renet_index_lookup(const struct renet_index *index, struct renet_key src,
		       struct renet_key dst);

#endif
