/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_BATCH_H
#define RENET_BATCH_H

#include "table/table.h"

/* A way that names its link, where a table has a number. */
struct renet_named_way {
	struct renet_link_name name;
	bool fixed;
	u8 relays;
	u32 weight; /* 0 in the only way of a plain entry */
};

struct renet_change {
	struct renet_entry entry; /* but for its link */
	const struct renet_named_way *ways; /* of several, one is a link */
	unsigned int way_count;
	unsigned int order; /* private to renet_batch_apply() */
};

/* What becomes of the entries that the table already holds. */
enum renet_keep {
	RENET_KEEP_ALL,
	RENET_KEEP_NONE,
	RENET_KEEP_OTHER_TREES, /* all but the owner's up and down entries */
};

struct renet_batch {
	enum renet_keep keep;
	struct renet_key owner;
	bool remove; /* the changes are entries to remove, not to add */
	struct renet_change *changes;
	unsigned int change_count;
	struct renet_link_spec *links;
	unsigned int link_count;
};

/* What the table's holder decides. */
struct renet_rules {
	u32 max_links;
	u32 max_entries;
	struct renet_target *(*alloc)(const struct renet_link_spec *spec);
};

/*
 * A new table that is @old after @batch, or an error, which *@why may then put
 * in a sentence. Sorts @batch's links.
 */
struct renet_table *renet_batch_apply(struct renet_batch *batch,
				      const struct renet_table *old,
				      const struct renet_rules *rules,
				      const char **why);

#endif
