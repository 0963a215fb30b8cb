/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_TABLE_H
#define RENET_TABLE_H

#include "table/index.h"
#include "table/target.h"
#include "ways.h"

/* An entry's link from this number on stands for the table's ways[]. */
#define RENET_FIRST_WAYS RENET_MAX_LINKS

struct renet_ways {
	const struct renet_way *at;
	u16 links; /* the set of those that are links; never empty */
	u16 nearest; /* those of them that a relay takes */
	u8 count;
};

/* A forwarding table. Once published it never changes; a batch replaces it. */
struct renet_table {
	struct renet_index index;
	struct renet_target **links; /* sorted by name */
	struct renet_ways *ways;
	struct renet_way *way_room;
	unsigned int way_count; /* in all entries */
	unsigned int link_count;
	unsigned int entry_count;
	u64 generation;
	refcount_t refs;
	struct rcu_head rcu;
	/* Sorted by renet_entry_cmp(); an entry's link indexes @links. */
	struct renet_entry entries[];
};

/* An empty table with room for that much. */
struct renet_table *renet_table_alloc(unsigned int entries, unsigned int links,
				      unsigned int ways);
void renet_table_put(struct renet_table *table);
/* The link of that name, or NULL. */
struct renet_target *renet_table_link(const struct renet_table *table,
				      const struct renet_link_name *name);

/* The ways that an entry's @link stands for, or NULL if it has just one. */
static inline const struct renet_ways *
renet_table_ways(const struct renet_table *table, u32 link)
{
	return link - RENET_FIRST_WAYS < RENET_MAX_ENTRIES ?
		       &table->ways[link - RENET_FIRST_WAYS] :
		       NULL;
}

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
