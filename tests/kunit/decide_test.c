// SPDX-License-Identifier: GPL-2.0
/* The forwarding decision in each role, and the index that speeds it up. */
#include <linux/prandom.h>

#include "tables.h"

#define OWNER 100
#define OTHER_OWNER 200

static void small_source_uses_its_pair_entries(struct kunit *test)
{
	table_change(test, batch_of(test, ROWS(PAIR(1, 2, 2), PAIR(1, 3, 7))));
	KUNIT_EXPECT_EQ(test, table_next(test, 1, 2), 2);
	KUNIT_EXPECT_EQ(test, table_next(test, 1, 3), 7);
	KUNIT_EXPECT_EQ(test, table_next(test, 1, 4), NO_ENTRY);
	KUNIT_EXPECT_EQ(test, table_next(test, 2, 1), NO_ENTRY);
}

static void large_source_sends_to_its_root(struct kunit *test)
{
	table_change(test, batch_of(test, ROWS(DOWN(OWNER, 0, 999, 50))));
	KUNIT_EXPECT_EQ(test, table_next(test, OWNER, 0), 50);
	KUNIT_EXPECT_EQ(test, table_next(test, OWNER, 999), 50);
	KUNIT_EXPECT_EQ(test, table_next(test, OWNER, 1000), NO_ENTRY);
}

static void virtual_root_skips_the_tree(struct kunit *test)
{
	table_change(test, batch_of(test, ROWS(DOWN(OWNER, 0, 999, 50),
					       PAIR(OWNER, 7, 7))));
	KUNIT_EXPECT_EQ(test, table_next(test, OWNER, 7), 7);
	KUNIT_EXPECT_EQ(test, table_next(test, OWNER, 8), 50);
}

/* Position 50 covers 10 to 90; its parent is 5, its children 30 and 70. */
static void forwarder_searches_down_and_passes_up(struct kunit *test)
{
	table_change(test, batch_of(test, ROWS(UP(OWNER, 10, 90, 5),
					       DOWN(OWNER, 10, 49, 30),
					       DOWN(OWNER, 51, 90, 70))));
	KUNIT_EXPECT_EQ(test, table_next(test, OWNER, 10), 30);
	KUNIT_EXPECT_EQ(test, table_next(test, OWNER, 49), 30);
	KUNIT_EXPECT_EQ(test, table_next(test, OWNER, 50), NO_ENTRY);
	KUNIT_EXPECT_EQ(test, table_next(test, OWNER, 51), 70);
	KUNIT_EXPECT_EQ(test, table_next(test, OWNER, 90), 70);
	KUNIT_EXPECT_EQ(test, table_next(test, 10, OWNER), 5);
	KUNIT_EXPECT_EQ(test, table_next(test, 90, OWNER), 5);
	KUNIT_EXPECT_EQ(test, table_next(test, 9, OWNER), NO_ENTRY);
	KUNIT_EXPECT_EQ(test, table_next(test, 91, OWNER), NO_ENTRY);
	KUNIT_EXPECT_EQ(test, table_next(test, OTHER_OWNER, 30), NO_ENTRY);
}

/* The helper holds each large node's position in the other's tree. */
static void helper_crosses_from_one_tree_to_the_other(struct kunit *test)
{
	table_change(test,
		     batch_of(test, ROWS(UP(OWNER, 150, 250, 5),
					 DOWN(OWNER, 150, 199, 170),
					 DOWN(OWNER, 201, 250, 220),
					 UP(OTHER_OWNER, 90, 110, 6),
					 DOWN(OTHER_OWNER, 90, 99, 95),
					 DOWN(OTHER_OWNER, 101, 110, 105))));
	KUNIT_EXPECT_EQ(test, table_next(test, OWNER, OTHER_OWNER), 6);
	KUNIT_EXPECT_EQ(test, table_next(test, OTHER_OWNER, OWNER), 5);
	KUNIT_EXPECT_EQ(test, table_next(test, OWNER, 220), 220);
}

/* Positions 50, covering 10 to 90, and beneath it 20, covering 11 to 29. */
static void two_positions_skip_the_stretch_between(struct kunit *test)
{
	table_change(test, batch_of(test, ROWS(UP(OWNER, 10, 90, 5),
					       DOWN(OWNER, 10, 49, 30),
					       DOWN(OWNER, 51, 90, 70),
					       UP(OWNER, 11, 29, 30),
					       DOWN(OWNER, 11, 19, 15),
					       DOWN(OWNER, 21, 29, 25))));
	KUNIT_EXPECT_EQ(test, table_next(test, 15, OWNER), 5);
	KUNIT_EXPECT_EQ(test, table_next(test, OWNER, 15), 15);
	KUNIT_EXPECT_EQ(test, table_next(test, OWNER, 29), 25);
	KUNIT_EXPECT_EQ(test, table_next(test, OWNER, 10), 30);
	KUNIT_EXPECT_EQ(test, table_next(test, OWNER, 40), 30);
}

static void missing_child_is_the_fixed_network(struct kunit *test)
{
	table_change(test, batch_of(test, ROWS(DOWN(OWNER, 10, 49, 30),
					       DOWN(OWNER, 11, 19, FIXED),
					       ANY(0, 999, 8))));
	KUNIT_EXPECT_EQ(test, table_next(test, OWNER, 15), FIXED);
	KUNIT_EXPECT_EQ(test, table_next(test, OWNER, 20), 30);
}

static void any_entry_comes_last_and_narrowest_wins(struct kunit *test)
{
	table_change(test, batch_of(test, ROWS(ANY(0, 999, 8), ANY(40, 60, 9),
					       DOWN(OWNER, 50, 50, 3))));
	KUNIT_EXPECT_EQ(test, table_next(test, 1, 39), 8);
	KUNIT_EXPECT_EQ(test, table_next(test, 1, 50), 9);
	KUNIT_EXPECT_EQ(test, table_next(test, OWNER, 50), 3);
	KUNIT_EXPECT_EQ(test, table_next(test, OWNER, 51), 9);
}

/* Keys that bunch, spread, straddle the two halves and touch both ends. */
static struct renet_key random_key(struct rnd_state *rnd, unsigned int shape)
{
	u64 wide = (u64)prandom_u32_state(rnd) << 32 | prandom_u32_state(rnd);
	u64 narrow = wide % 48;

	switch (shape < 5 ? shape : prandom_u32_state(rnd) % 5) {
	case 0:
		return (struct renet_key){ 0, narrow };
	case 1:
		return (struct renet_key){ U64_MAX, U64_MAX - narrow };
	case 2:
		return renet_key_sub((struct renet_key){ 1, 24 }, key(narrow));
	case 3:
		return (struct renet_key){ wide, prandom_u32_state(rnd) };
	default:
		return (struct renet_key){ 0, (u32)wide };
	}
}

static void randomise(struct renet_batch *batch, struct rnd_state *rnd,
		      unsigned int shape, unsigned int owners)
{
	static const struct renet_named_way fixed = { .fixed = true };
	struct renet_change *changes = batch->changes;
	unsigned int i;

	for (i = 0; i < batch->change_count; i++) {
		struct renet_entry *e = &changes[i].entry;

		changes[i].ways = &fixed;
		changes[i].way_count = 1;
		e->kind = prandom_u32_state(rnd) % (RENET_KIND_ANY + 1);
		e->first = random_key(rnd, shape);
		e->last = random_key(rnd, shape);
		if (renet_key_lt(e->last, e->first))
			swap(e->first, e->last);
		if (e->kind == RENET_KIND_PAIR)
			e->last = e->first;
		e->owner = changes[prandom_u32_state(rnd) % min(i + 1, owners)]
				   .entry.first;
		if (e->kind == RENET_KIND_ANY)
			e->owner = key(0);
	}
}

/* An end of one of the table's ranges, or a key beside it. */
static struct renet_key edge_key(const struct renet_table *table,
				 struct rnd_state *rnd)
{
	u32 dice = prandom_u32_state(rnd);
	const struct renet_entry *e =
		&table->entries[(dice >> 8) % table->entry_count];
	struct renet_key edge = dice & 1 ? e->first : e->last;

	if (dice & 2)
		return edge;
	return dice & 4 ? renet_key_next(edge) : renet_key_prev(edge);
}

static unsigned int compare_lookups(struct kunit *test, struct rnd_state *rnd,
				    unsigned int shape)
{
	struct renet_table *table = test->priv;
	unsigned int i, hits = 0;
	struct renet_index index;

	/* Links of their own tell the entries apart. */
	for (i = 1; i < table->entry_count; i++)
		table->entries[i].link = i;
	KUNIT_ASSERT_EQ(test,
			renet_index_build(&index, table->entries,
					  table->entry_count),
			0);

	for (i = 0; i < 200; i++) {
		u32 dice = prandom_u32_state(rnd);
		struct renet_key src =
			table->entries[(dice >> 8) % table->entry_count].owner;
		struct renet_key dst = dice & 3 ? edge_key(table, rnd) :
						  random_key(rnd, shape);
		const struct renet_entry *entry;

		if (dice & 4)
			swap(src, dst);
		entry = renet_decide(table->entries, table->entry_count, src,
				     dst);
		if (renet_index_lookup(&index, src, dst) !=
		    (entry ? entry->link : RENET_NO_ENTRY))
			KUNIT_FAIL(test, "shape %u, %llx:%llx to %llx:%llx",
				   shape, src.hi, src.lo, dst.hi, dst.lo);
		hits += !!entry;
	}
	renet_index_release(&index);
	return hits;
}

static void index_agrees_with_decide_on_random_tables(struct kunit *test)
{
	static const unsigned int sizes[] = { 1, 2, 3, 5, 12, 40, 96 };
	struct renet_batch batch = { .keep = RENET_KEEP_NONE };
	unsigned int round, hits = 0, rounds = 420;
	struct rnd_state rnd;

	batch.changes = kunit_kcalloc(test, RENET_MAX_ENTRIES,
				      sizeof(*batch.changes), GFP_KERNEL);
	KUNIT_ASSERT_NOT_NULL(test, batch.changes);
	prandom_seed_state(&rnd, 1);
	for (round = 0; round < rounds; round++) {
		batch.change_count = round == 5 ?
					     RENET_MAX_ENTRIES :
					     sizes[round % ARRAY_SIZE(sizes)];
		randomise(&batch, &rnd, round % 6, 1 + round % 11);
		table_change(test, &batch);
		hits += compare_lookups(test, &rnd, round % 6);
	}
	/* Both hits and misses were compared, in numbers. */
	KUNIT_EXPECT_GT(test, hits, rounds * 40);
	KUNIT_EXPECT_LT(test, hits, rounds * 180);
}

static struct kunit_case decide_cases[] = {
	KUNIT_CASE(small_source_uses_its_pair_entries),
	KUNIT_CASE(large_source_sends_to_its_root),
	KUNIT_CASE(virtual_root_skips_the_tree),
	KUNIT_CASE(forwarder_searches_down_and_passes_up),
	KUNIT_CASE(helper_crosses_from_one_tree_to_the_other),
	KUNIT_CASE(two_positions_skip_the_stretch_between),
	KUNIT_CASE(missing_child_is_the_fixed_network),
	KUNIT_CASE(any_entry_comes_last_and_narrowest_wins),
	KUNIT_CASE(index_agrees_with_decide_on_random_tables),
	{}
};

static struct kunit_suite decide_suite = {
	.name = "renet-decide",
	.init = table_test_init,
	.exit = table_test_exit,
	.test_cases = decide_cases,
};

kunit_test_suite(decide_suite);
