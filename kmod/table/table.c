// SPDX-License-Identifier: GPL-2.0
#include <linux/bsearch.h>
#include <linux/slab.h>

#include "table/table.h"

struct renet_table *renet_table_alloc(unsigned int entries, unsigned int links)
{
	struct renet_table *table;

	table = kvzalloc(struct_size(table, entries, entries) +
				 links * sizeof(*table->links),
			 GFP_KERNEL_ACCOUNT);
	if (!table)
		return NULL;
	table->links = (struct renet_target **)(table->entries + entries);
	refcount_set(&table->refs, 1);
	return table;
}

static void table_free(struct rcu_head *rcu)
{
	struct renet_table *table = container_of(rcu, struct renet_table, rcu);
	unsigned int i;

	for (i = 0; i < table->link_count; i++)
		renet_target_put(table->links[i]);
	renet_index_release(&table->index);
	kvfree(table);
}

void renet_table_put(struct renet_table *table)
{
	if (table && refcount_dec_and_test(&table->refs))
		call_rcu(&table->rcu, table_free);
}

static int link_cmp(const void *neighbour, const void *link)
{
	return renet_key_cmp(
		*(const struct renet_key *)neighbour,
		(*(struct renet_target *const *)link)->spec.neighbour);
}

struct renet_target *renet_table_link(const struct renet_table *table,
				      struct renet_key neighbour)
{
	struct renet_target **link;

	link = bsearch(&neighbour, table->links, table->link_count,
		       sizeof(*link), link_cmp);
	return link ? *link : NULL;
}
