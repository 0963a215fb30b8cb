/* SPDX-License-Identifier: GPL-2.0 */
/*
 * All that the core offers a policy: the members, their tables and their links.
 * A policy is a folder that defines a struct policy, and a row in policies.c.
 */
#ifndef RENET_CORE_POLICY_H
#define RENET_CORE_POLICY_H

#include "core/idmap.h"
#include "core/net.h"
#include "core/vec.h"

#define LANES 4

typedef int32_t lanes_t __attribute__((vector_size(4 * LANES)));

/*
 * Stands for LANES entries of a table. A walk shows renet_decide() only those
 * that pass the sieve, which is coarser than the entries and never stricter.
 */
struct sieve {
	lanes_t owner; /* a hash of it and of the end that it is; 0 if unused */
	lanes_t low; /* the ranks of the first and the last key */
	lanes_t high;
	lanes_t tag; /* the policy's own name for the entry */
};

struct node {
	struct renet_key key;
	struct renet_entry *entries;
	struct sieve *sieves;
	uint64_t touched; /* the last call that changed the table */
	int32_t rank; /* never lower than that of a lower key */
	struct net_rates rates;
	struct net_abilities abilities;
	uint32_t lose; /* see net_set_ports() */
	uint16_t ports; /* that may be used */
	uint16_t count;
	uint16_t room;
	uint16_t links;
	bool changed;
	bool member;
};

/* The members by key: a hash chain, a treap to search and a ring to walk. */
struct member_index {
	uint32_t chain;
	uint32_t child[2];
	uint32_t prev;
	uint32_t next;
};

/* What was ordered for two hosts. Direction 0 leads from the lower number. */
struct pair_orders {
	double rate[2];
	uint32_t flows[2];
	uint8_t pinned;
	bool avoided;
};

struct policy {
	const char *name;
	unsigned int min_degree;
	/*
	 * Optional. Refuses settings that it cannot work with, and fills in
	 * its own defaults. The degree is set, and at least @min_degree.
	 */
	int (*configure)(struct params *p, struct error *err);

	void (*init)(struct net *net);
	void (*destroy)(struct net *net);
	/* Makes room for net->room nodes. */
	void (*grow)(struct net *net);
	void (*join)(struct net *net, uint32_t node);
	/* The node is already out of the members' order. */
	void (*leave)(struct net *net, uint32_t node);
	struct net_route (*request)(struct net *net, uint32_t src, uint32_t dst,
				    uint64_t weight);
	void (*restore)(struct net *net, uint32_t node,
			const struct renet_entry *entries, unsigned int count);
	/* Fills in large, working_set and helps. */
	void (*describe)(const struct net *net, uint32_t node,
			 struct node_info *info);
	struct net_position *(*tree)(const struct net *net, uint32_t owner,
				     unsigned int *count);

	/* Only a policy that plans in rounds has these, and then all. */
	void (*observe)(struct net *net, uint32_t src, uint32_t dst,
			uint64_t bytes, uint32_t flows);
	double (*plan)(struct net *net, double now);
	/* It keeps the tables itself, and calls only tables_touch(). */
	const struct renet_entry *(*table)(const struct net *net, uint32_t node,
					   unsigned int *count);
	unsigned int (*lookup)(const struct net *net, uint32_t node,
			       uint32_t src, uint32_t dst,
			       struct net_way *ways);
	unsigned int (*circuits)(const struct net *net, uint32_t node,
				 uint32_t *neighbours);
	const struct net_way *(*ways)(const struct net *net, uint32_t node,
				      unsigned int entry, unsigned int *count);
	bool (*next_pair)(const struct net *net, uint32_t *at,
			  struct net_pair *pair);
	void (*dictate)(struct net *net, const struct net_path *paths,
			uint32_t circuits, uint32_t count);
	/* NULL if there are none, and it is not to @create them. */
	struct pair_orders *(*orders)(struct net *net, uint32_t a, uint32_t b,
				      bool create);
	void (*settle)(struct net *net);
};

struct net {
	struct params params;
	const struct policy *policy;
	void *state; /* the policy's */
	struct renet_key first;
	struct renet_key last;
	struct net_stats stats;
	uint64_t change_limit;
	double dark_time;
	uint64_t rounds; /* for the policy to count, and to time */
	double round_time;
	bool rates_changed; /* for the policy to clear */
	bool ordered; /* likewise */
	bool unsteady; /* for the policy to set */
	struct net_cable *cables;
	uint32_t cable_count;
	struct net_move *moves; /* a ring */
	uint64_t moves_noted;
	uint64_t moves_taken;
	uint64_t entries; /* in all tables */

	struct node *nodes;
	struct member_index *members;
	uint32_t used; /* node numbers ever given out */
	uint32_t room;
	uint32_t *buckets; /* twice @room of them */
	uint32_t treap;
	struct idvec vacant;

	uint64_t call; /* counts the calls that may change tables, from 1 */
	struct idvec touched; /* tables changed by this call */
	struct idvec changed; /* tables changed since net_pop_changed() */
	struct idmap links;
	struct idvec released; /* both ends of each link put by this call */
};

static inline bool net_may_adjust(const struct net *net)
{
	return net->stats.link_changes < net->change_limit;
}

/* The member with the lowest key; there must be one. */
uint32_t members_first(const struct net *net);

/* Every link that an entry uses must be held, by any number of references. */
void links_get(struct net *net, uint32_t a, uint32_t b);

static inline void links_put(struct net *net, uint32_t a, uint32_t b)
{
	idvec_push(&net->released, a);
	idvec_push(&net->released, b);
}

/* Instead, for a policy that keeps count of parallel circuits itself. */
void links_add(struct net *net, uint32_t a, uint32_t b, int count);

void moves_note(struct net *net, const struct net_move *move);

/* Adds the entry, or replaces the one with @tag. */
void tables_set(struct net *net, uint32_t node, uint32_t tag,
		const struct renet_entry *entry);
/* Likewise, a pair entry at @node that sends from @src to @dst by way of @to. */
void tables_set_pair(struct net *net, uint32_t node, uint32_t tag, uint32_t src,
		     uint32_t dst, uint32_t to);
/*
 * The index of the entry with @tag, which is added if there is none. The caller
 * may write its range and link in place for as long as it has that index.
 */
unsigned int tables_claim(struct net *net, uint32_t node, uint32_t tag,
			  enum renet_kind kind, uint32_t owner);
/* Removes the entry with @tag, if there is one. */
void tables_drop(struct net *net, uint32_t node, uint32_t tag);
void tables_clear(struct net *net, uint32_t node);

static inline uint32_t tables_tag(const struct node *n, unsigned int i)
{
	return n->sieves[i / LANES].tag[i % LANES];
}

static inline void tables_touch(struct net *net, uint32_t node)
{
	if (net->nodes[node].touched != net->call) {
		net->nodes[node].touched = net->call;
		idvec_push(&net->touched, node);
	}
}

#endif
