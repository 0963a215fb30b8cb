/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The state of the weighted policy. Documentation/weighted.rst explains it.
 *
 * A packet takes the first of these that it has: its pair's route over links
 * that exist, an ego-tree of either end, a link to its destination, the
 * backbone, the fixed network. Every worth, gain and debt is in hops times
 * weight.
 */
#ifndef RENET_CORE_WEIGHTED_H
#define RENET_CORE_WEIGHTED_H

#include "core/weighted/heat.h"
#include "core/policy.h"

#define ID_NONE UINT32_MAX
#define ROUTE_MAX_HOPS 6
/* In all tables: what is optional stops at about 1.5 GiB of the model. */
#define ENTRY_BUDGET (1U << 24)
#define MAX_REFUSALS 6
/* Of what a link saves pairs other than its own, which may find another way. */
#define SHARED_CREDIT 0.5f
/* How many links, routes or pairs are compared to find a cold one. */
#define SAMPLE 32

enum tag_class {
	TAG_ROUTE, /* numbered by half of a pair */
	TAG_LINK, /* by neighbour */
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

struct pair_route {
	uint32_t links[ROUTE_MAX_HOPS]; /* from the pair's end[0] */
	uint32_t hops; /* 0 if there is no route */
};

/* A half of a pair is its number times 2, plus the index of one end. */
struct pair {
	struct heat heat;
	uint32_t end[2]; /* NODE_NONE while the record is unused */
	struct pair_route route;
	float debt; /* hops past the first, since it last got a link */
	uint32_t next[2]; /* halves: the list of each end's partners */
	uint32_t prev[2];
	uint32_t branch[2]; /* its place in each end's ego-tree */
	uint8_t saving; /* hops that the route saves */
	uint8_t tries; /* requests since the route last changed */
};

struct link {
	struct heat heat; /* hops that it has saved */
	uint32_t end[2]; /* NODE_NONE while the record is unused */
	uint32_t pin; /* it cannot be displaced while this is the current one */
	uint8_t saving; /* for a request between its own ends */
	bool backbone;
};

/* One position of an ego-tree. */
struct branch {
	struct renet_key first;
	struct renet_key last;
	uint32_t owner;
	uint32_t half; /* the owner's; ID_NONE if the host only forwards */
	uint32_t host;
	uint32_t parent;
	uint32_t child; /* the first */
	uint32_t sibling;
};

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
	/* Restored down entries that wait for the branch above them. */
	struct renet_entry *orphans;
	uint32_t orphan_count;
};

struct station {
	struct renet_key key; /* its share of the keys starts here */
	uint32_t node; /* NODE_NONE once it has left */
};

struct backbone {
	struct station *stations;
	uint32_t count;
	uint32_t fanout;
	uint32_t levels;
	uint32_t churn; /* members that are not stations, and the reverse */
	uint32_t misses; /* since it was planned */
	uint32_t cursor; /* the next station to wire */
	uint32_t unvisited; /* stations left of the first round of wiring */
	bool restored; /* the agents held one */
	double funds;
	struct heat heat; /* the weight of requests that depend on it */
};

/* How the search for a route reached a node. */
struct visit {
	uint32_t stamp;
	uint32_t from;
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
	return backbone_is_up(w) ? w->backbone.levels : w->fixed_cost;
}

static inline unsigned int host_free_ports(const struct weighted *w,
					   uint32_t node)
{
	return w->net->params.degree - w->hosts[node].peers.count;
}

/* Entries left for trees and the backbone, once every port has its own. */
static inline unsigned int host_free_entries(const struct weighted *w,
					     uint32_t node)
{
	const struct weighted_node *h = &w->hosts[node];

	return w->net->params.max_entries - w->net->params.degree - h->ranges -
	       h->tree_entries;
}

static inline uint32_t half_node(const struct weighted *w, uint32_t half)
{
	return w->pairs[half / 2].end[half & 1];
}

static inline uint32_t half_next(const struct weighted *w, uint32_t half)
{
	return w->pairs[half / 2].next[half & 1];
}

static inline uint32_t link_other(const struct link *l, uint32_t node)
{
	return l->end[0] ^ l->end[1] ^ node;
}

static inline uint32_t pair_find(const struct weighted *w, uint32_t a,
				 uint32_t b)
{
	const struct idmap_slot *slot = idmap_find(&w->pair_map, a, b);

	return slot ? slot->value : ID_NONE;
}

static inline uint32_t pair_half(const struct weighted *w, uint32_t pair,
				 uint32_t node)
{
	return 2 * pair + (w->pairs[pair].end[1] == node);
}

/* The pair's place in the tree of the half's node. */
static inline uint32_t *half_branch(const struct weighted *w, uint32_t half)
{
	return &w->pairs[half / 2].branch[half & 1];
}

bool pairs_are_full(const struct weighted *w);
/* May forget a cold pair to make room. */
uint32_t pair_remember(struct weighted *w, uint32_t a, uint32_t b);
void pair_forget(struct weighted *w, uint32_t pair);

/* What it takes to free a port at each of two nodes. */
struct offer {
	uint32_t victim[2]; /* ID_NONE where a port is free */
	float worth;
	unsigned int changes; /* the new link included */
};

uint32_t link_find(const struct weighted *w, uint32_t a, uint32_t b);
float link_worth(const struct weighted *w, uint32_t link);
/* Gives a link that is yet to carry anything the worth that it was made for. */
void link_expect(struct weighted *w, uint32_t link, float worth);
/* Both ends must have a free port. */
uint32_t link_add(struct weighted *w, uint32_t a, uint32_t b);
/* Also removes the routes, branches and ranges that use it. */
void link_remove(struct weighted *w, uint32_t link);
/* False if the ports cannot be had for links worth less than @most. */
bool link_offer(struct weighted *w, uint32_t a, uint32_t b, float most,
		struct offer *offer);
uint32_t link_accept(struct weighted *w, uint32_t a, uint32_t b,
		     const struct offer *offer);

/* Returns a stamp that, like the one after it, no visit has. */
uint32_t visits_restart(struct weighted *w);
/* A shortest way of at most @max_hops that a bounded search finds. */
bool route_search(struct weighted *w, uint32_t from, uint32_t to,
		  unsigned int max_hops, struct pair_route *route);
/* Fails if the tables on the way are full of warmer routes. */
bool route_install(struct weighted *w, uint32_t pair,
		   const struct pair_route *route, unsigned int saving);
void route_drop(struct weighted *w, uint32_t pair);
/* Writes the routes of a node that has turned large anew. */
void routes_refresh(struct weighted *w, uint32_t node);
/* Adds an entry that is not a route's, at the expense of one that is. */
void route_displace(struct weighted *w, uint32_t node, uint32_t tag,
		    const struct renet_entry *entry);

void backbone_join(struct weighted *w, uint32_t node);
void backbone_leave(struct weighted *w, uint32_t node);
/* Notes a request that the backbone delivered, and that had no other way. */
void backbone_hit(struct weighted *w, float weight);
/* Notes one that it should have delivered, but lost at @node. */
void backbone_gap(struct weighted *w, uint32_t node, float weight);
/* Any request on the fixed network pays toward building and mending it. */
void backbone_fund(struct weighted *w, float weight);
void backbone_build(struct weighted *w);
float backbone_link_worth(const struct weighted *w);
/* Writes the node's ranges anew, after a change to its links. */
void backbone_write(struct weighted *w, uint32_t node);

/* Unpins every link. */
static inline void links_unpin(struct weighted *w)
{
	w->pin++;
}

/* The link from the parent's host, and room for the entries, must be there. */
uint32_t branch_add(struct weighted *w, const struct branch *model);
/* Removes a branch and everything below it. */
void branch_cut(struct weighted *w, uint32_t branch);
/* The branch that a TAG_TREE entry belongs to. */
uint32_t branch_of_tag(uint32_t tag);
/* Where @host stands in @owner's tree, or ID_NONE. */
uint32_t branch_find(const struct weighted *w, uint32_t owner, uint32_t host);
/* The branch after this one in preorder; @depth follows it. */
uint32_t branch_next(const struct weighted *w, uint32_t branch,
		     uint32_t *depth);
/* The node that the branch's link comes from. */
uint32_t branch_above(const struct weighted *w, const struct branch *b);
void tree_clear(struct weighted *w, uint32_t owner);
bool tree_serves(const struct weighted *w, uint32_t pair);
unsigned int tree_helps(const struct weighted *w, uint32_t node);
struct net_position *tree_list(const struct net *net, uint32_t owner,
			       unsigned int *count);
/* Builds, rebuilds or gives up the node's ego-tree, if that would pay. */
void tree_review(struct weighted *w, uint32_t owner);

void weighted_restore(struct net *net, uint32_t node,
		      const struct renet_entry *entries, unsigned int count);

#endif
