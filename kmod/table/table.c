// SPDX-License-Identifier: GPL-2.0
#include <linux/bsearch.h>
#include <linux/slab.h>

#include "table/table.h"

struct renet_table *renet_table_alloc(unsigned int entries, unsigned int links,
				      unsigned int ways)
{
	unsigned int sets = min(entries, ways);
	struct renet_table *table;

	table = kvzalloc(struct_size(table, entries, entries) +
				 links * sizeof(*table->links) +
				 sets * sizeof(*table->ways) +
				 ways * sizeof(*table->way_room),
			 GFP_KERNEL_ACCOUNT);
	if (!table)
		return NULL;
	table->links = (struct renet_target **)(table->entries + entries);
	table->ways = (struct renet_ways *)(table->links + links);
	table->way_room = (struct renet_way *)(table->ways + sets);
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

static int link_cmp(const void *name, const void *link)
{
	return renet_link_name_order(
		name, &(*(struct renet_target *const *)link)->spec.name);
}

struct renet_target *renet_table_link(const struct renet_table *table,
				      const struct renet_link_name *name)
{
	struct renet_target **link;

	link = bsearch(name, table->links, table->link_count, sizeof(*link),
		       link_cmp);
	return link ? *link : NULL;
}
