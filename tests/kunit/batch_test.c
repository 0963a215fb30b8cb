// SPDX-License-Identifier: GPL-2.0
/* Batches: what each command does, the limits, and all or nothing. */
#include "tables.h"

static const struct renet_table *table(struct kunit *test)
{
	return test->priv;
}

static struct renet_target *link_to(struct kunit *test, u32 neighbour)
{
	return renet_table_link(table(test),
				&(struct renet_link_name){ key(neighbour) });
}

static void start(struct kunit *test)
{
	table_change(test, batch_of(test, ROWS(PAIR(1, 2, 2), UP(1, 10, 20, 3),
					       DOWN(1, 10, 20, 3),
					       DOWN(5, 10, 20, 4))));
}

static void expect_as_started(struct kunit *test)
{
	KUNIT_EXPECT_EQ(test, table(test)->generation, 1);
	KUNIT_EXPECT_EQ(test, table(test)->entry_count, 4);
	KUNIT_EXPECT_EQ(test, table(test)->link_count, 3);
	KUNIT_EXPECT_EQ(test, table_next(test, 1, 2), 2);
	KUNIT_EXPECT_EQ(test, table_next(test, 15, 1), 3);
	KUNIT_EXPECT_EQ(test, table_next(test, 1, 15), 3);
	KUNIT_EXPECT_EQ(test, table_next(test, 5, 15), 4);
}

static void install_replaces_an_equal_entry(struct kunit *test)
{
	start(test);
	table_change(test, batch_of(test, ROWS(PAIR(1, 2, 8), PAIR(1, 2, 9))));
	KUNIT_EXPECT_EQ(test, table(test)->generation, 2);
	KUNIT_EXPECT_EQ(test, table(test)->entry_count, 4);
	KUNIT_EXPECT_EQ(test, table_next(test, 1, 2), 9);
	KUNIT_EXPECT_NULL(test, link_to(test, 2));
	KUNIT_EXPECT_NULL(test, link_to(test, 8));
}

static void splay_replaces_one_tree_only(struct kunit *test)
{
	struct renet_batch *batch = batch_of(test, ROWS(DOWN(1, 30, 40, 6)));

	start(test);
	batch->keep = RENET_KEEP_OTHER_TREES;
	batch->owner = key(1);
	table_change(test, batch);
	KUNIT_EXPECT_EQ(test, table_next(test, 1, 35), 6);
	KUNIT_EXPECT_EQ(test, table_next(test, 1, 15), NO_ENTRY);
	KUNIT_EXPECT_EQ(test, table_next(test, 15, 1), NO_ENTRY);
	KUNIT_EXPECT_EQ(test, table_next(test, 1, 2), 2);
	KUNIT_EXPECT_EQ(test, table_next(test, 5, 15), 4);
}

static void link_lives_while_an_entry_points_to_it(struct kunit *test)
{
	struct renet_batch *up = batch_of(test, ROWS(UP(1, 10, 20, FIXED)));
	struct renet_batch *down = batch_of(test, ROWS(DOWN(1, 10, 20, FIXED)));

	start(test);
	up->remove = true;
	down->remove = true;
	table_change(test, up);
	KUNIT_EXPECT_NOT_NULL(test, link_to(test, 3));
	table_change(test, down);
	KUNIT_EXPECT_NULL(test, link_to(test, 3));
	KUNIT_EXPECT_EQ(test, table(test)->entry_count, 2);
}

static void reset_empties_the_table(struct kunit *test)
{
	struct renet_batch reset = { .keep = RENET_KEEP_NONE };

	start(test);
	table_change(test, &reset);
	KUNIT_EXPECT_EQ(test, table(test)->generation, 2);
	KUNIT_EXPECT_EQ(test, table(test)->link_count, 0);
	KUNIT_EXPECT_EQ(test, table_next(test, 1, 2), NO_ENTRY);
}

static void link_stays_up_unless_described_differently(struct kunit *test)
{
	struct renet_batch *batch = batch_of(test, ROWS(PAIR(1, 7, 3)));

	start(test);
	atomic_set(&renet_link_of(link_to(test, 3))->credit, 1);
	batch->keep = RENET_KEEP_NONE;
	table_change(test, batch);
	KUNIT_EXPECT_TRUE(test,
			  renet_link_answers(renet_link_at(table(test), 0)));

	batch->links[0].ifindex = 9;
	batch->keep = RENET_KEEP_ALL;
	batch->change_count = 0;
	table_change(test, batch);
	KUNIT_EXPECT_EQ(test, table_next(test, 1, 7), 3);
	KUNIT_EXPECT_EQ(test, table(test)->links[0]->spec.ifindex, 9);
	KUNIT_EXPECT_FALSE(test,
			   renet_link_answers(renet_link_at(table(test), 0)));
}

static void entry_limit_holds(struct kunit *test)
{
	struct renet_batch *batch =
		batch_of(test, ROWS(PAIR(1, 2, 3), PAIR(1, 7, FIXED)));

	start(test);
	KUNIT_EXPECT_EQ(test, table_apply(test, batch, 3, 4), -ENOSPC);
	expect_as_started(test);
	KUNIT_EXPECT_EQ(test, table_apply(test, batch, 3, 5), 0);
}

static void link_limit_holds(struct kunit *test)
{
	struct renet_batch *batch =
		batch_of(test, ROWS(PAIR(1, 7, 2), PAIR(1, 8, 8)));

	start(test);
	KUNIT_EXPECT_EQ(test, table_apply(test, batch, 3, 96), -ENOSPC);
	expect_as_started(test);
	KUNIT_EXPECT_EQ(test, table_apply(test, batch, 4, 96), 0);
}

static void full_table_can_swap_a_link(struct kunit *test)
{
	start(test);
	KUNIT_EXPECT_EQ(test,
			table_apply(test, batch_of(test, ROWS(PAIR(1, 2, 9))),
				    3, 4),
			0);
	KUNIT_EXPECT_EQ(test, table_next(test, 1, 2), 9);
}

static void unknown_link_undoes_the_whole_batch(struct kunit *test)
{
	struct renet_batch *batch =
		batch_of(test, ROWS(PAIR(1, 2, 6), PAIR(1, 8, 8)));

	start(test);
	batch->link_count = 1;
	KUNIT_EXPECT_EQ(test, table_apply(test, batch, 24, 96), -EINVAL);
	expect_as_started(test);
}

static void absent_entry_undoes_the_whole_removal(struct kunit *test)
{
	struct renet_batch *batch =
		batch_of(test, ROWS(PAIR(1, 2, FIXED), PAIR(1, 8, FIXED)));

	start(test);
	batch->remove = true;
	KUNIT_EXPECT_EQ(test, table_apply(test, batch, 24, 96), -ESRCH);
	expect_as_started(test);
}

static void link_described_two_ways_is_refused(struct kunit *test)
{
	struct renet_batch *batch =
		batch_of(test, ROWS(PAIR(1, 7, 8), PAIR(1, 8, 8)));

	start(test);
	batch->links[1].ifindex = 9;
	KUNIT_EXPECT_EQ(test, table_apply(test, batch, 24, 96), -EINVAL);
	expect_as_started(test);
}

static void reader_keeps_the_table_it_began_with(struct kunit *test)
{
	struct renet_batch reset = { .keep = RENET_KEEP_NONE };
	struct renet_table *held;

	start(test);
	held = renet_table_try_get(test->priv);
	table_change(test, &reset);
	rcu_barrier();
	renet_table_put(test->priv);
	test->priv = held;
	expect_as_started(test);
}

static struct kunit_case batch_cases[] = {
	KUNIT_CASE(install_replaces_an_equal_entry),
	KUNIT_CASE(splay_replaces_one_tree_only),
	KUNIT_CASE(link_lives_while_an_entry_points_to_it),
	KUNIT_CASE(reset_empties_the_table),
	KUNIT_CASE(link_stays_up_unless_described_differently),
	KUNIT_CASE(entry_limit_holds),
	KUNIT_CASE(link_limit_holds),
	KUNIT_CASE(full_table_can_swap_a_link),
	KUNIT_CASE(unknown_link_undoes_the_whole_batch),
	KUNIT_CASE(absent_entry_undoes_the_whole_removal),
	KUNIT_CASE(link_described_two_ways_is_refused),
	KUNIT_CASE(reader_keeps_the_table_it_began_with),
	{}
};

static struct kunit_suite batch_suite = {
	.name = "renet-batch",
	.init = table_test_init,
	.exit = table_test_exit,
	.test_cases = batch_cases,
};

kunit_test_suite(batch_suite);
