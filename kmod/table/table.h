/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_TABLE_H
#define RENET_TABLE_H

#include "table/index.h"
#include "table/target.h"

/* A forwarding table. Once published it never changes; a batch replaces it. */
struct renet_table {
	struct renet_index index;
	struct renet_target **links; /* sorted by neighbour */
	unsigned int link_count;
	unsigned int entry_count;
	u64 generation;
	refcount_t refs;
	struct rcu_head rcu;
	/* Sorted by renet_entry_cmp(); an entry's link indexes @links. */
	struct renet_entry entries[];
};

/* An empty table with room for that many entries and links. */
struct renet_table *renet_table_alloc(unsigned int entries, unsigned int links);
void renet_table_put(struct renet_table *table);
/* The link to @neighbour, or NULL. */
struct renet_target *renet_table_link(const struct renet_table *table,
				      struct renet_key neighbour);

/* Under RCU; NULL if the table has just been replaced. */
static inline struct renet_table *renet_table_try_get(struct renet_table *table)
{
	return refcount_inc_not_zero(&table->refs) ? table : NULL;
}

static inline bool renet_entry_in_tree(const struct renet_entry *entry,
				       struct renet_key owner)
{
	return (entry->kind == RENET_KIND_UP ||
		entry->kind == RENET_KIND_DOWN) &&
	       renet_key_eq(entry->owner, owner);
}

#endif
