/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The state of the weighted policy. Documentation/weighted.rst explains it.
 *
 * A packet takes the first of these that it has: its pair's route over links
 * that exist, an ego-tree of either end, a link to its destination, the
 * backbone, the fixed network. Every worth, gain and debt is in hops times
 * weight.
 */
#ifndef RENET_CORE_WEIGHTED_STATE_H
#define RENET_CORE_WEIGHTED_STATE_H

#include "core/policy.h"
#include "core/weighted/backbone.h"
#include "core/weighted/heat.h"
#include "core/weighted/mesh.h"

#define ID_NONE UINT32_MAX
/* In all tables: what is optional stops at about 1.5 GiB of the model. */
#define ENTRY_BUDGET (1U << 24)
/* Of what a link saves pairs other than its own, which may find another way. */
#define SHARED_CREDIT 0.5f
/* How many links, routes or pairs are compared to find a cold one. */
#define SAMPLE 32

enum tag_class {
	TAG_ROUTE, /* numbered by half of a pair */
	TAG_POINT, /* by destination: a neighbour, or in a mesh any member */
	TAG_RANGE, /* of the backbone, from 0 */
	TAG_TREE, /* by branch and enum branch_entry */
};

#define TAG_SHIFT 30

static inline uint32_t make_tag(enum tag_class class, uint32_t number)
{
	return (uint32_t) class << TAG_SHIFT | number;
}

static inline enum tag_class tag_class(uint32_t tag)
{
	return tag >> TAG_SHIFT;
}

static inline uint32_t tag_number(uint32_t tag)
{
	return tag & ((1U << TAG_SHIFT) - 1);
}

/* What a node's requests have cost since its ego-tree was last considered. */
struct review {
	float weight;
	float excess; /* hops past the first */
	float novel; /* the weight of new partners */
	float novel_cost;
	uint32_t requests;
	uint8_t refusals;
};

struct weighted_node {
	struct idvec peers;
	struct idvec links; /* in the order of @peers */
	uint32_t partners; /* the first half */
	uint32_t working_set;
	uint32_t tree; /* the first branch; a node that has one is large */
	uint32_t station; /* its number in the backbone */
	uint16_t ranges; /* backbone entries */
	uint16_t tree_entries;
	bool point_range; /* one of its ranges could equal a link's entry */
	uint16_t grace; /* requests until its restored links have weights */
	uint8_t repairs; /* of the backbone here, at the expense of other links */
	bool was_station; /* in the table that was restored */
	struct heat missed; /* requests that left the backbone here */
	struct review review;
	uint32_t *toward; /* in a mesh, each host's next hop to this one */
	bool moved, idle; /* it is in the mesh's list of that name */
	/* Restored down entries that wait for the branch above them. */
	struct renet_entry *orphans;
	uint32_t orphan_count;
};

struct weighted {
	struct net *net;
	struct forecast forecast;
	struct weighted_node *hosts;
	unsigned int fixed_cost;
	uint32_t sample; /* where the next sample starts */

	struct pair *pairs;
	struct pool pair_pool;
	struct idmap pair_map;
	uint32_t pair_hand;
	struct link *links;
	struct pool link_pool;
	uint32_t pin;
	struct branch *branches;
	struct pool branch_pool;
	uint32_t last_helper;
	struct backbone backbone;
	struct mesh mesh;

	struct visit *visits;
	uint32_t stamp;
	struct idvec frontier[2];
};

static inline bool host_is_large(const struct weighted *w, uint32_t node)
{
	return w->hosts[node].tree != ID_NONE;
}

/* Too many partners to be a position in each of their trees. */
static inline bool host_is_hub(const struct weighted *w, uint32_t node)
{
	return host_is_large(w, node) ||
	       w->hosts[node].working_set > w->net->params.degree;
}

static inline bool backbone_is_up(const struct weighted *w)
{
	return w->backbone.count && !w->backbone.unvisited;
}

/* The hops of a pair that has nothing of its own. */
static inline unsigned int default_cost(const struct weighted *w)
{
	if (w->mesh.hops)
		return w->mesh.hops;
	return backbone_is_up(w) ? w->backbone.levels : w->fixed_cost;
}

static inline unsigned int host_free_ports(const struct weighted *w,
					   uint32_t node)
{
	return w->net->params.degree - w->hosts[node].peers.count;
}

/* Entries left for the backbone's ranges, once every port has its own. */
static inline unsigned int host_free_ranges(const struct weighted *w,
					    uint32_t node)
{
	const struct weighted_node *h = &w->hosts[node];

	return w->net->params.max_entries - w->net->params.degree - h->ranges -
	       h->tree_entries;
}

/* Those of them that trees may have. The rest of a large table is a mesh's. */
static inline unsigned int host_free_entries(const struct weighted *w,
					     uint32_t node)
{
	return MIN(host_free_ranges(w, node),
		   (ENTRIES_PER_PORT - 1) * w->net->params.degree -
			   w->hosts[node].tree_entries);
}

#endif
