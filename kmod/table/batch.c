// SPDX-License-Identifier: GPL-2.0
/* Builds the table that follows a batch, leaving the old one as it is. */
#include <linux/bsearch.h>
#include <linux/slab.h>
#include <linux/sort.h>

#include "table/batch.h"

/* The next table's entries, before its links have numbers. */
struct renet_draft {
	struct renet_change *rows;
	unsigned int row_count;
	struct renet_key *neighbours;
	unsigned int neighbour_count;
};

/* So that renet_key_order() compares these too. */
static_assert(offsetof(struct renet_link_spec, neighbour) == 0);

static int entry_cmp(const void *a, const void *b)
{
	return renet_entry_cmp(a, b);
}

static int row_cmp(const void *left, const void *right)
{
	const struct renet_change *a = left, *b = right;

	return renet_entry_cmp(&a->entry, &b->entry) ?:
		       (int)a->order - (int)b->order;
}

static bool spec_eq(const struct renet_link_spec *a,
		    const struct renet_link_spec *b)
{
	return a->ifindex == b->ifindex &&
	       renet_addr_eq(&a->nexthop, &b->nexthop);
}

static int sort_links(struct renet_batch *batch, const char **why)
{
	struct renet_link_spec *links = batch->links;
	unsigned int i;

	sort(links, batch->link_count, sizeof(*links), renet_key_order, NULL);
	for (i = 1; i < batch->link_count; i++) {
		if (!renet_key_order(&links[i - 1], &links[i]) &&
		    !spec_eq(&links[i - 1], &links[i])) {
			*why = "a link is described in two different ways";
			return -EINVAL;
		}
	}
	return 0;
}

static int check_removals(const struct renet_batch *batch,
			  const struct renet_table *old, const char **why)
{
	unsigned int i;

	for (i = 0; batch->remove && i < batch->change_count; i++) {
		if (!bsearch(&batch->changes[i].entry, old->entries,
			     old->entry_count, sizeof(*old->entries),
			     entry_cmp)) {
			*why = "the table has no such entry";
			return -ESRCH;
		}
	}
	return 0;
}

static bool keeps(const struct renet_batch *batch,
		  const struct renet_entry *entry)
{
	if (batch->keep != RENET_KEEP_OTHER_TREES)
		return batch->keep == RENET_KEEP_ALL;
	return !renet_entry_in_tree(entry, batch->owner);
}

/* The entries that stay have order 0, and the changes follow. */
static void gather_rows(struct renet_draft *draft,
			const struct renet_batch *batch,
			const struct renet_table *old)
{
	struct renet_change *row = draft->rows;
	unsigned int i;

	for (i = 0; i < old->entry_count; i++) {
		const struct renet_entry *entry = &old->entries[i];

		if (!keeps(batch, entry))
			continue;
		*row = (struct renet_change){ .entry = *entry };
		if (entry->link != RENET_FIXED)
			row->neighbour =
				old->links[entry->link]->spec.neighbour;
		row++;
	}
	for (i = 0; i < batch->change_count; i++, row++) {
		*row = batch->changes[i];
		row->order = i + 1;
	}
	draft->row_count = row - draft->rows;
}

/* Of equal entries the latest stands, unless it is a removal. */
static void settle_rows(struct renet_draft *draft, bool remove)
{
	struct renet_change *rows = draft->rows;
	unsigned int i, count = 0;

	sort(rows, draft->row_count, sizeof(*rows), row_cmp, NULL);
	for (i = 0; i < draft->row_count; i++) {
		if (i + 1 < draft->row_count &&
		    !renet_entry_cmp(&rows[i].entry, &rows[i + 1].entry))
			continue;
		if (!remove || !rows[i].order)
			rows[count++] = rows[i];
	}
	draft->row_count = count;
}

static void gather_neighbours(struct renet_draft *draft)
{
	struct renet_key *keys = draft->neighbours;
	unsigned int i, count = 0;

	for (i = 0; i < draft->row_count; i++)
		if (draft->rows[i].entry.link != RENET_FIXED)
			keys[count++] = draft->rows[i].neighbour;
	draft->neighbour_count = renet_keys_sort_unique(keys, count);
}

static int check_limits(const struct renet_draft *draft,
			const struct renet_rules *rules, const char **why)
{
	if (draft->row_count > rules->max_entries) {
		*why = "the table would pass its limit of entries";
		return -ENOSPC;
	}
	if (draft->neighbour_count > rules->max_links) {
		*why = "the table would pass its limit of links";
		return -ENOSPC;
	}
	return 0;
}

static struct renet_target *link_to(struct renet_key neighbour,
				    const struct renet_batch *batch,
				    const struct renet_table *old,
				    const struct renet_rules *rules,
				    const char **why)
{
	struct renet_target *held = renet_table_link(old, neighbour);
	const struct renet_link_spec *spec;

	spec = bsearch(&neighbour, batch->links, batch->link_count,
		       sizeof(*spec), renet_key_order);
	if (held && (!spec || spec_eq(spec, &held->spec)))
		return renet_target_get(held);
	if (spec)
		return rules->alloc(spec) ?: ERR_PTR(-ENOMEM);
	*why = "an entry names a link that is neither held nor described";
	return ERR_PTR(-EINVAL);
}

static int fill_links(struct renet_table *table,
		      const struct renet_draft *draft,
		      const struct renet_batch *batch,
		      const struct renet_table *old,
		      const struct renet_rules *rules, const char **why)
{
	unsigned int i;

	for (i = 0; i < draft->neighbour_count; i++) {
		struct renet_target *link;

		link = link_to(draft->neighbours[i], batch, old, rules, why);
		if (IS_ERR(link))
			return PTR_ERR(link);
		table->links[table->link_count++] = link;
	}
	return 0;
}

static int fill_entries(struct renet_table *table,
			const struct renet_draft *draft)
{
	unsigned int i;

	for (i = 0; i < draft->row_count; i++) {
		const struct renet_change *row = &draft->rows[i];
		const struct renet_key *key;

		table->entries[i] = row->entry;
		if (row->entry.link == RENET_FIXED)
			continue;
		key = bsearch(&row->neighbour, draft->neighbours,
			      draft->neighbour_count, sizeof(*key),
			      renet_key_order);
		table->entries[i].link = key - draft->neighbours;
	}
	table->entry_count = draft->row_count;
	return renet_index_build(&table->index, table->entries,
				 table->entry_count);
}

static struct renet_table *build_table(const struct renet_draft *draft,
				       const struct renet_batch *batch,
				       const struct renet_table *old,
				       const struct renet_rules *rules,
				       const char **why)
{
	struct renet_table *table;
	int err;

	table = renet_table_alloc(draft->row_count, draft->neighbour_count);
	if (!table)
		return ERR_PTR(-ENOMEM);
	table->generation = old->generation + 1;
	err = fill_links(table, draft, batch, old, rules, why) ?:
		      fill_entries(table, draft);
	if (err) {
		renet_table_put(table);
		return ERR_PTR(err);
	}
	return table;
}

struct renet_table *renet_batch_apply(struct renet_batch *batch,
				      const struct renet_table *old,
				      const struct renet_rules *rules,
				      const char **why)
{
	unsigned int room = old->entry_count + batch->change_count + 1;
	struct renet_table *table;
	struct renet_draft draft;
	int err;

	err = sort_links(batch, why) ?: check_removals(batch, old, why);
	if (err)
		return ERR_PTR(err);

	draft.rows =
		kvmalloc_array(room,
			       sizeof(*draft.rows) + sizeof(*draft.neighbours),
			       GFP_KERNEL_ACCOUNT);
	if (!draft.rows)
		return ERR_PTR(-ENOMEM);
	draft.neighbours = (struct renet_key *)(draft.rows + room);

	gather_rows(&draft, batch, old);
	settle_rows(&draft, batch->remove);
	gather_neighbours(&draft);
	err = check_limits(&draft, rules, why);
	table = err ? ERR_PTR(err) :
		      build_table(&draft, batch, old, rules, why);
	kvfree(draft.rows);
	return table;
}
