// SPDX-License-Identifier: GPL-2.0
/*
 * A group is one pair entry, or all entries of one other kind and one owner.
 * Groups are found by hashing. A group's ranges are cut into disjoint
 * intervals, and renet_entry_beats() picks each interval's winner when the
 * index is built. To find a key's interval, the span of the group is cut into
 * equal slices, and a guide says in which interval each slice begins; what is
 * left to search is short unless the ranges are bunched.
 */
#ifdef __KERNEL__ /* the lookup benchmark runs it in user space */
#include <linux/mm.h>
#include <linux/sched.h>
#include <linux/slab.h>
#include <linux/sort.h>
#endif

#include "table/index.h"

#define NONE U16_MAX

/* A link is kept in 16 bits, and widens back to these. */
static_assert(RENET_FIXED == (u32)-1 && RENET_NO_ENTRY == (u32)-2);

struct renet_group {
	struct renet_key owner;
	struct renet_key first; /* the lowest key that an entry matches */
	struct renet_key span; /* the highest, less @first */
	s16 link; /* of a pair entry */
	u16 guide;
	u8 shift; /* from an offset into the span to a slice */
	u8 kind;
};

/* How much of the index's arrays is in use while it is built. */
struct renet_index_fill {
	unsigned int groups;
	unsigned int intervals;
	unsigned int guides;
};

/* An entry adds at most two intervals, and an interval two slices. */
#define MAX_INTERVALS(entries) (2 * (entries))
#define MAX_GUIDES(entries) (2 * MAX_INTERVALS(entries) + (entries))
static_assert(MAX_GUIDES(RENET_MAX_ENTRIES) < NONE);

static __always_inline bool key_le(struct renet_key a, struct renet_key b)
{
	/* No branch: in a search it could not be predicted. */
	return (a.hi < b.hi) | ((a.hi == b.hi) & (a.lo <= b.lo));
}

static __always_inline unsigned int slice_of(struct renet_key offset, u8 shift)
{
	if (shift >= 64)
		return offset.hi >> (shift - 64);
	return offset.lo >> shift | offset.hi << 1 << (63 - shift);
}

/* The last of @count intervals from @at that starts at or before @key. */
static __always_inline unsigned int search(const struct renet_key *starts,
					   unsigned int at, unsigned int count,
					   struct renet_key key)
{
	/* One interval and two take the same branch, and are the usual cases. */
	do {
		unsigned int half = count / 2;

		at += half & -(unsigned int)key_le(starts[at + half], key);
		count -= half;
	} while (count > 1);
	return at;
}

static __always_inline u32 group_lookup(const struct renet_index *index,
					const struct renet_group *group,
					struct renet_key key)
{
	struct renet_key offset = renet_key_sub(key, group->first);
	const u16 *guide;

	if (!key_le(offset, group->span))
		return RENET_NO_ENTRY;
	guide = &index->guides[group->guide + slice_of(offset, group->shift)];
	return index->links[search(index->starts, guide[0],
				   guide[1] - guide[0] + 1, key)];
}

static __always_inline unsigned int first_slot(const struct renet_index *index,
					       u8 kind, struct renet_key owner,
					       struct renet_key other)
{
	u64 hash = kind == RENET_KIND_PAIR ? renet_pair_hash(owner, other) :
					     renet_key_hash(owner);

	/* A tree's up and down groups lie half the table apart. */
	if (kind == RENET_KIND_DOWN)
		hash ^= BIT_ULL(63);
	return hash >> (64 - index->slot_bits);
}

static __always_inline unsigned int next_slot(const struct renet_index *index,
					      unsigned int slot)
{
	return (slot + 1) & (BIT(index->slot_bits) - 1);
}

static __always_inline u32 kind_lookup(const struct renet_index *index, u8 kind,
				       struct renet_key owner,
				       struct renet_key other)
{
	unsigned int slot;

	if (!(index->kinds & BIT(kind)))
		return RENET_NO_ENTRY;
	for (slot = first_slot(index, kind, owner, other);
	     index->slots[slot] != NONE; slot = next_slot(index, slot)) {
		const struct renet_group *group;

		group = &index->groups[index->slots[slot]];
		if (group->kind != kind || !renet_key_eq(group->owner, owner))
			continue;
		if (kind != RENET_KIND_PAIR)
			return group_lookup(index, group, other);
		if (renet_key_eq(group->first, other))
			return group->link;
	}
	return RENET_NO_ENTRY;
}

u32 renet_index_lookup(const struct renet_index *index, struct renet_key src,
		       struct renet_key dst)
{
	u32 link;

	link = kind_lookup(index, RENET_KIND_PAIR, src, dst);
	if (link == RENET_NO_ENTRY)
		link = kind_lookup(index, RENET_KIND_UP, dst, src);
	if (link == RENET_NO_ENTRY)
		link = kind_lookup(index, RENET_KIND_DOWN, src, dst);
	if (link == RENET_NO_ENTRY && index->any)
		link = group_lookup(index, index->any, dst);
	return link;
}

static int key_order(const void *a, const void *b)
{
	return renet_key_cmp(*(const struct renet_key *)a,
			     *(const struct renet_key *)b);
}

/* Returns how many are left. */
static unsigned int sort_unique(struct renet_key *keys, unsigned int count)
{
	unsigned int i, distinct = 0;

	sort(keys, count, sizeof(*keys), key_order, NULL);
	for (i = 0; i < count; i++)
		if (!distinct || !renet_key_eq(keys[i], keys[distinct - 1]))
			keys[distinct++] = keys[i];
	return distinct;
}

/* Fills in @starts and returns how many; the last interval ends at @last. */
static unsigned int cut_intervals(struct renet_key *starts,
				  const struct renet_entry *entries,
				  unsigned int count, struct renet_key last)
{
	unsigned int i, cuts = 0;

	for (i = 0; i < count; i++) {
		starts[cuts++] = entries[i].first;
		if (renet_key_lt(entries[i].last, last))
			starts[cuts++] = renet_key_next(entries[i].last);
	}
	return sort_unique(starts, cuts);
}

/*
 * Lets an entry compete for each interval that its range covers. Meanwhile,
 * each interval's link is the number of its winner, or negative.
 */
static void claim_intervals(struct renet_index *index,
			    const struct renet_entry *entries,
			    unsigned int number, unsigned int at,
			    unsigned int count)
{
	const struct renet_entry *entry = &entries[number];
	unsigned int i = search(index->starts, at, count, entry->first);
	unsigned int end = search(index->starts, at, count, entry->last);

	for (; i <= end; i++) {
		s16 *winner = &index->links[i];

		if (*winner < 0 || renet_entry_beats(entry, &entries[*winner]))
			*winner = number;
	}
}

/* Returns how many guides it used: one for each slice, and one to end on. */
static unsigned int set_guides(struct renet_index *index,
			       struct renet_group *group, unsigned int at,
			       unsigned int count)
{
	struct renet_key span = group->span;
	unsigned int bits = span.hi ? 64 + fls64(span.hi) : fls64(span.lo);
	unsigned int wanted = fls64(count);
	unsigned int slice_bits = wanted < bits ? wanted : bits;
	unsigned int slices = BIT(slice_bits), slice = 0, i;
	u16 *guides = &index->guides[group->guide];

	group->shift = bits - slice_bits;
	guides[slice++] = at;
	for (i = at + 1; i < at + count; i++) {
		struct renet_key end = renet_key_prev(index->starts[i]);

		end = renet_key_sub(end, group->first);
		while (slice <= slice_of(end, group->shift))
			guides[slice++] = i - 1;
	}
	while (slice <= slices)
		guides[slice++] = at + count - 1;
	return slice;
}

static void add_ranges(struct renet_index *index, struct renet_group *group,
		       const struct renet_entry *entries, unsigned int count,
		       struct renet_index_fill *fill)
{
	unsigned int i, intervals, at = fill->intervals;
	struct renet_key last = entries[0].last;

	for (i = 1; i < count; i++)
		if (renet_key_lt(last, entries[i].last))
			last = entries[i].last;
	group->span = renet_key_sub(last, group->first);
	group->guide = fill->guides;

	intervals = cut_intervals(&index->starts[at], entries, count, last);
	for (i = 0; i < count; i++) {
		claim_intervals(index, entries, i, at, intervals);
		cond_resched();
	}
	for (i = at; i < at + intervals; i++) {
		s16 winner = index->links[i];

		index->links[i] = (s16)(winner < 0 ? RENET_NO_ENTRY :
						     entries[winner].link);
	}
	fill->guides += set_guides(index, group, at, intervals);
	fill->intervals += intervals;
}

static void add_group(struct renet_index *index,
		      const struct renet_entry *entry, unsigned int count,
		      struct renet_index_fill *fill)
{
	struct renet_group *group = &index->groups[fill->groups];
	unsigned int slot;

	group->owner = entry->owner;
	group->first = entry->first;
	group->link = (s16)entry->link;
	group->kind = entry->kind;
	index->kinds |= BIT(entry->kind);
	if (entry->kind != RENET_KIND_PAIR)
		add_ranges(index, group, entry, count, fill);

	if (entry->kind == RENET_KIND_ANY) {
		index->any = group;
	} else {
		slot = first_slot(index, entry->kind, entry->owner,
				  entry->first);
		while (index->slots[slot] != NONE)
			slot = next_slot(index, slot);
		index->slots[slot] = fill->groups;
	}
	fill->groups++;
}

static unsigned int group_size(const struct renet_entry *entries,
			       unsigned int count)
{
	unsigned int size = 1;

	if (entries[0].kind == RENET_KIND_PAIR)
		return 1;
	while (size < count && entries[size].kind == entries[0].kind &&
	       renet_key_eq(entries[size].owner, entries[0].owner))
		size++;
	return size;
}

static int index_alloc(struct renet_index *index, unsigned int groups,
		       unsigned int ranges)
{
	size_t intervals = MAX_INTERVALS(ranges), guides = MAX_GUIDES(ranges);
	size_t numbers;

	/* Most lookups of a kind miss, and a miss ends at an empty slot. */
	index->slot_bits = fls64(groups - 1) + 3;
	numbers = intervals + guides + BIT(index->slot_bits);
	index->groups = kvmalloc(groups * sizeof(*index->groups) +
					 intervals * sizeof(*index->starts) +
					 numbers * sizeof(u16),
				 GFP_KERNEL_ACCOUNT);
	if (!index->groups)
		return -ENOMEM;
	index->starts = (struct renet_key *)(index->groups + groups);
	index->links = (s16 *)(index->starts + intervals);
	index->guides = (u16 *)index->links + intervals;
	index->slots = index->guides + guides;
	memset16((u16 *)index->links, NONE, numbers);
	return 0;
}

int renet_index_build(struct renet_index *index,
		      const struct renet_entry *entries, unsigned int count)
{
	unsigned int i, size, groups = 0, ranges = 0;
	struct renet_index_fill fill = {};

	*index = (struct renet_index){};
	if (!count)
		return 0;

	for (i = 0; i < count; i += size) {
		size = group_size(entries + i, count - i);
		groups++;
		if (entries[i].kind != RENET_KIND_PAIR)
			ranges += size;
	}
	if (index_alloc(index, groups, ranges))
		return -ENOMEM;
	for (i = 0; i < count; i += size) {
		size = group_size(entries + i, count - i);
		add_group(index, entries + i, size, &fill);
	}
	return 0;
}

void renet_index_release(struct renet_index *index)
{
	kvfree(index->groups);
}
