// SPDX-License-Identifier: GPL-2.0
#include "tables.h"

struct renet_batch *batch_at(struct kunit *test, struct renet_key base,
			     const struct row *rows)
{
	struct renet_named_way *ways;
	struct renet_batch *batch;
	unsigned int i, count = 0;

	while (rows[count].kind != END_OF_ROWS)
		count++;
	batch = kunit_kzalloc(test, sizeof(*batch), GFP_KERNEL);
	KUNIT_ASSERT_NOT_NULL(test, batch);
	batch->changes = kunit_kcalloc(test, count + 1, sizeof(*batch->changes),
				       GFP_KERNEL);
	batch->links = kunit_kcalloc(test, count + 1, sizeof(*batch->links),
				     GFP_KERNEL);
	ways = kunit_kcalloc(test, count + 1, sizeof(*ways), GFP_KERNEL);
	KUNIT_ASSERT_TRUE(test, batch->changes && batch->links && ways);

	for (i = 0; i < count; i++) {
		struct renet_change *change = &batch->changes[i];

		change->entry.kind = rows[i].kind;
		if (rows[i].kind != RENET_KIND_ANY)
			change->entry.owner = key_at(base, rows[i].owner);
		change->entry.first = key_at(base, rows[i].first);
		change->entry.last = key_at(base, rows[i].last);
		change->ways = &ways[i];
		change->way_count = 1;
		ways[i].fixed = rows[i].via == FIXED;
		ways[i].name.neighbour = key_at(base, rows[i].via);
		if (!ways[i].fixed)
			batch->links[batch->link_count++].name = ways[i].name;
	}
	batch->change_count = count;
	return batch;
}

int table_test_init(struct kunit *test)
{
	test->priv = renet_table_alloc(0, 0, 0);
	return test->priv ? 0 : -ENOMEM;
}

void table_test_exit(struct kunit *test)
{
	renet_table_put(test->priv);
}

int table_apply(struct kunit *test, struct renet_batch *batch, u32 max_links,
		u32 max_entries)
{
	struct renet_rules rules = { max_links, max_entries, renet_link_alloc };
	const char *why = NULL;
	struct renet_table *table;

	table = renet_batch_apply(batch, test->priv, &rules, &why);
	if (IS_ERR(table)) {
		KUNIT_EXPECT_NOT_NULL(test, why);
		return PTR_ERR(table);
	}
	renet_table_put(test->priv);
	test->priv = table;
	return 0;
}

void table_change(struct kunit *test, struct renet_batch *batch)
{
	int err = table_apply(test, batch, RENET_MAX_LINKS, RENET_MAX_ENTRIES);

	KUNIT_ASSERT_EQ(test, err, 0);
}

int table_next(struct kunit *test, u32 src, u32 dst)
{
	const struct renet_table *table = test->priv;
	const struct renet_entry *entry;

	entry = renet_decide(table->entries, table->entry_count, key(src),
			     key(dst));
	KUNIT_EXPECT_EQ(test, entry ? entry->link : RENET_NO_ENTRY,
			renet_index_lookup(&table->index, key(src), key(dst)));
	if (!entry)
		return NO_ENTRY;
	if (entry->link == RENET_FIXED)
		return FIXED;
	return table->links[entry->link]->spec.name.neighbour.lo;
}
