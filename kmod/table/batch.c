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
	struct renet_named_way *held_ways; /* of the rows from the old table */
	struct renet_link_name *names;
	unsigned int name_count;
	unsigned int way_count; /* in the rows that are not plain */
};

/* So that renet_link_name_order() compares these too. */
static_assert(offsetof(struct renet_link_spec, name) == 0);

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
	return a->ifindex == b->ifindex && a->rate == b->rate &&
	       renet_addr_eq(&a->nexthop, &b->nexthop);
}

static int sort_links(struct renet_batch *batch, const char **why)
{
	struct renet_link_spec *links = batch->links;
	unsigned int i;

	sort(links, batch->link_count, sizeof(*links), renet_link_name_order,
	     NULL);
	for (i = 1; i < batch->link_count; i++) {
		if (!renet_link_name_order(&links[i - 1], &links[i]) &&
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

static struct renet_named_way name_way(const struct renet_table *table,
				       struct renet_way held)
{
	struct renet_named_way way = { .fixed = held.link == RENET_FIXED,
				       .relays = held.relays,
				       .weight = held.weight };

	if (!way.fixed)
		way.name = table->links[held.link]->spec.name;
	return way;
}

/* Returns how many ways it wrote. */
static unsigned int name_ways(struct renet_named_way *to,
			      const struct renet_table *table, u32 link)
{
	const struct renet_ways *ways = renet_table_ways(table, link);
	unsigned int i;

	if (!ways) {
		*to = name_way(table, (struct renet_way){ .link = link });
		return 1;
	}
	for (i = 0; i < ways->count; i++)
		to[i] = name_way(table, ways->at[i]);
	return ways->count;
}

/* The entries that stay have order 0, and the changes follow. */
static void gather_rows(struct renet_draft *draft,
			const struct renet_batch *batch,
			const struct renet_table *old)
{
	struct renet_named_way *ways = draft->held_ways;
	struct renet_change *row = draft->rows;
	unsigned int i;

	for (i = 0; i < old->entry_count; i++) {
		const struct renet_entry *entry = &old->entries[i];

		if (!keeps(batch, entry))
			continue;
		*row = (struct renet_change){ .entry = *entry, .ways = ways };
		row->way_count = name_ways(ways, old, entry->link);
		ways += row->way_count;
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

static void gather_names(struct renet_draft *draft)
{
	struct renet_link_name *names = draft->names;
	unsigned int i, j, count = 0;

	for (i = 0; i < draft->row_count; i++) {
		const struct renet_change *row = &draft->rows[i];

		for (j = 0; j < row->way_count; j++) {
			draft->way_count += !!row->ways[j].weight;
			if (!row->ways[j].fixed)
				names[count++] = row->ways[j].name;
		}
	}
	sort(names, count, sizeof(*names), renet_link_name_order, NULL);
	for (i = 0; i < count; i++)
		if (!i || renet_link_name_order(&names[i],
						&names[draft->name_count - 1]))
			names[draft->name_count++] = names[i];
}

static int check_limits(const struct renet_draft *draft,
			const struct renet_rules *rules, const char **why)
{
	if (draft->row_count > rules->max_entries) {
		*why = "the table would pass its limit of entries";
		return -ENOSPC;
	}
	if (draft->name_count > rules->max_links) {
		*why = "the table would pass its limit of links";
		return -ENOSPC;
	}
	if (draft->way_count > RENET_MAX_TABLE_WAYS) {
		*why = "a table has at most 16384 ways";
		return -ENOSPC;
	}
	return 0;
}

static struct renet_target *link_to(const struct renet_link_name *name,
				    const struct renet_batch *batch,
				    const struct renet_table *old,
				    const struct renet_rules *rules,
				    const char **why)
{
	struct renet_target *held = renet_table_link(old, name);
	const struct renet_link_spec *spec;

	spec = bsearch(name, batch->links, batch->link_count, sizeof(*spec),
		       renet_link_name_order);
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

	for (i = 0; i < draft->name_count; i++) {
		struct renet_target *link;

		link = link_to(&draft->names[i], batch, old, rules, why);
		if (IS_ERR(link))
			return PTR_ERR(link);
		table->links[table->link_count++] = link;
	}
	return 0;
}

static u32 link_number(const struct renet_draft *draft,
		       const struct renet_named_way *way)
{
	const struct renet_link_name *name;

	if (way->fixed)
		return RENET_FIXED;
	name = bsearch(&way->name, draft->names, draft->name_count,
		       sizeof(*name), renet_link_name_order);
	return name - draft->names;
}

static void fill_ways(struct renet_ways *ways, struct renet_table *table,
		      const struct renet_draft *draft,
		      const struct renet_change *row)
{
	struct renet_way *at = &table->way_room[table->way_count];
	unsigned int i;

	for (i = 0; i < row->way_count; i++) {
		at[i].link = link_number(draft, &row->ways[i]);
		at[i].weight = row->ways[i].weight;
		at[i].relays = row->ways[i].relays;
		ways->links |= !row->ways[i].fixed << i;
	}
	ways->at = at;
	ways->nearest = renet_ways_nearest(at, ways->links);
	ways->count = row->way_count;
	table->way_count += row->way_count;
}

static int fill_entries(struct renet_table *table,
			const struct renet_draft *draft)
{
	unsigned int i, sets = 0;

	for (i = 0; i < draft->row_count; i++) {
		const struct renet_change *row = &draft->rows[i];
		struct renet_entry *entry = &table->entries[i];

		*entry = row->entry;
		if (row->ways->weight) {
			fill_ways(&table->ways[sets], table, draft, row);
			entry->link = RENET_FIRST_WAYS + sets++;
		} else {
			entry->link = link_number(draft, row->ways);
		}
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

	table = renet_table_alloc(draft->row_count, draft->name_count,
				  draft->way_count);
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

static int draft_alloc(struct renet_draft *draft,
		       const struct renet_batch *batch,
		       const struct renet_table *old)
{
	size_t rows = old->entry_count + batch->change_count + 1;
	size_t held = old->entry_count + old->way_count, names = held;
	unsigned int i;

	for (i = 0; i < batch->change_count; i++)
		names += batch->changes[i].way_count;
	*draft = (struct renet_draft){};
	draft->rows = kvmalloc(rows * sizeof(*draft->rows) +
				       held * sizeof(*draft->held_ways) +
				       names * sizeof(*draft->names),
			       GFP_KERNEL_ACCOUNT);
	if (!draft->rows)
		return -ENOMEM;
	draft->held_ways = (struct renet_named_way *)(draft->rows + rows);
	draft->names = (struct renet_link_name *)(draft->held_ways + held);
	return 0;
}

struct renet_table *renet_batch_apply(struct renet_batch *batch,
				      const struct renet_table *old,
				      const struct renet_rules *rules,
				      const char **why)
{
	struct renet_table *table;
	struct renet_draft draft;
	int err;

	err = sort_links(batch, why) ?: check_removals(batch, old, why);
	if (!err)
		err = draft_alloc(&draft, batch, old);
	if (err)
		return ERR_PTR(err);

	gather_rows(&draft, batch, old);
	settle_rows(&draft, batch->remove);
	gather_names(&draft);
	err = check_limits(&draft, rules, why);
	table = err ? ERR_PTR(err) :
		      build_table(&draft, batch, old, rules, why);
	kvfree(draft.rows);
	return table;
}
