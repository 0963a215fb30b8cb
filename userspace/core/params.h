/* SPDX-License-Identifier: GPL-2.0 */
/* The settings of the algorithm, which renetd and the simulator share. */
#ifndef RENET_CORE_PARAMS_H
#define RENET_CORE_PARAMS_H

#include <stdbool.h>

#include "common/util.h"

enum policy_id {
	POLICY_WEIGHTED,
	POLICY_SPLAY,
	POLICY_THROUGHPUT,
	POLICY_STATIC,
};

/* The default size of a table, for each link that a host may have. */
#define ENTRIES_PER_PORT 4

/* The default ms for an answer of --policy-command. */
#define POLICY_TIMEOUT 30000

/* Zero it, call params_set() for each option given, then params_finish(). */
struct params {
	enum policy_id policy;
	double sparsity; /* c */
	unsigned int degree; /* the most links that a host may have */
	unsigned int virtual_roots;
	unsigned int table_size; /* 0 leaves it to the policy */
	double change_cost; /* one link change, in hops of a request of weight 1 */
	bool dictated; /* throughput leaves its circuits to net_dictate() */

	/* Derived by params_finish(). */
	unsigned int theta;
	unsigned int max_entries; /* what hosts of every release can hold */
	unsigned int table_room; /* and those of this one */
};

/*
 * @name is "policy", "sparsity", "degree", "virtual-roots", "change-cost" or
 * "table-size"; any other gives -ENOENT.
 */
int params_set(struct params *p, const char *name, const char *value,
	       struct error *err);
/* Fills in the defaults, and refuses settings that contradict each other. */
int params_finish(struct params *p, struct error *err);
const char *policy_name(enum policy_id policy);
/* Likewise, but "command" if it is dictated. */
const char *params_policy_name(const struct params *p);
/* Whether it plans circuits in rounds, and so needs ports, rates and time. */
bool policy_plans(enum policy_id policy);

#endif
