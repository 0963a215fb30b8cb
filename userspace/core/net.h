/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The model of a whole ReNet: requests in, table changes out. It does no I/O
 * and reads no clock, so the same calls always give the same tables. The order
 * of the joins that precede the first request makes no difference to them.
 *
 * Nodes are small numbers, given out from 0 and reused after a leave. In the
 * model's tables, the link of an entry is the neighbour's number.
 */
#ifndef RENET_CORE_NET_H
#define RENET_CORE_NET_H

#include "core/params.h"
#include "decide.h"

#define NODE_NONE UINT32_MAX
/* Parallel circuits. An entry has the fixed network too. */
#define NET_MAX_LANES (RENET_MAX_WAYS - 1)
#define NET_MAX_PATH 9
#define NET_MAX_MOVES 4096

struct net;

struct net_stats {
	uint64_t requests;
	uint64_t link_changes; /* links that differ before and after a call */
	uint64_t table_changes; /* tables that a call touched, summed */
	uint64_t resets;
	uint32_t nodes;
	uint32_t pairs; /* held now */
	uint32_t links; /* held now */
	uint32_t max_degree; /* the most ever seen after a call */
	uint32_t max_entries; /* likewise */
};

struct net_route {
	uint32_t hops; /* over links */
	bool fixed; /* the rest of the way is the fixed network */
};

struct node_info {
	struct renet_key key;
	bool large; /* it owns an ego-tree */
	uint32_t working_set;
	uint32_t helps; /* pairs that it relays as a helper */
	uint32_t links;
	uint32_t entries;
	uint32_t omitted; /* members that its table has no room for */
};

/* One of an entry's several next hops: see ways.h. */
struct net_way {
	uint32_t link; /* a neighbour, or RENET_FIXED */
	uint32_t weight;
	uint8_t lane; /* which of the circuits to that neighbour */
	uint8_t relays; /* the hosts that relay on the way there */
};

/* What a host's hardware can do, in kbit/s. */
struct net_rates {
	uint32_t port;
	uint32_t fixed;
	bool relay_limited;
	uint32_t relay; /* then, the most that it relays for others */
};

/* What a host's module can take. At first, it is all that the params allow. */
struct net_abilities {
	uint32_t entries;
	/*
	 * As a relay it keeps to renet_ways_nearest(), and never turns back to
	 * the source. Only then may its entries have longer ways too.
	 */
	bool detours;
};

/* Circuits of a wiring that the user has given. */
struct net_cable {
	struct renet_key ends[2];
	unsigned int count;
};

enum net_reason {
	NET_FOR_MESH,
	NET_FOR_DEMAND,
	NET_FOR_RESERVATION,
	NET_FOR_PIN,
	NET_FOR_WIRING, /* the user's file, or policy command */
	NET_FOR_IDLENESS, /* the mesh takes back what traffic had taken */
	NET_FOR_PORT, /* it is out of use, or the pair is avoided */
	NET_FOR_LEAVE,
};

/* A circuit that was made, or parted to make way for what @reason says. */
struct net_move {
	struct renet_key ends[2];
	bool made;
	enum net_reason reason;
	double gain; /* kbit/s that it should carry for its ends; or 0 */
};

/* The last round of planning. */
struct net_round {
	uint64_t number; /* from 1 */
	double time;
	double dark_time;
};

/* Two hosts that talk or have circuits. Direction i leads from end[i]. */
struct net_pair {
	uint32_t end[2];
	unsigned int circuits;
	unsigned int lit; /* those that should carry packets by now */
	struct {
		double rate; /* kbit/s that it has been sending */
		double want; /* and that it would, given ports */
		double flows;
	} from[2];
};

struct net_path {
	uint32_t hops;
	uint32_t nodes[NET_MAX_PATH];
};

/* How many of a route's first nodes need an entry. The last relay has one. */
static inline uint32_t net_path_entries(const struct net_path *route)
{
	return MAX(route->hops - 1, 1);
}

/* One position of an ego-tree. */
struct net_position {
	uint32_t partner; /* whose key it has */
	uint32_t host; /* who holds it: the partner, or a helper */
	uint32_t depth; /* 1 for a child of the owner */
	bool virtual_root;
};

/* Ranges stay within @first and @last, as must every node's key. */
struct net *net_alloc(const struct params *params, struct renet_key first,
		      struct renet_key last);
void net_release(struct net *net);

/* NODE_NONE if the key is taken. */
uint32_t net_join(struct net *net, struct renet_key key);
/* Afterwards no table points to the node. */
void net_leave(struct net *net, uint32_t node);
uint32_t net_find(const struct net *net, struct renet_key key);

/*
 * Adjusts to a request between two different nodes; @weight is at least 1.
 * Returns what net_walk() would have returned just before.
 */
struct net_route net_request(struct net *net, uint32_t src, uint32_t dst,
			     uint64_t weight);

/*
 * For a policy that plans; the others ignore these. Times are in seconds.
 *
 * A report is shown to net_observe() as well as to net_request(); @flows are the
 * pair's bulk flows. Call net_plan() after any other call that changes the
 * model, and by the time that it returns, which may be INFINITY.
 */
void net_observe(struct net *net, uint32_t src, uint32_t dst, uint64_t bytes,
		 uint32_t flows);
void net_set_rates(struct net *net, uint32_t node, struct net_rates rates);
/* How long a circuit that moves carries nothing. */
void net_set_dark_time(struct net *net, double time);
double net_plan(struct net *net, double now);
struct net_round net_round(const struct net *net);
struct net_rates net_get_rates(const struct net *net, uint32_t node);
/* Each pair in turn; @at starts at 0. */
bool net_next_pair(const struct net *net, uint32_t *at, struct net_pair *pair);
/*
 * With dictated params: the first paths are all the @circuits that are wanted,
 * and the rest are routes over them. They must keep to the degree and the table.
 * Call net_plan() before reading a table.
 */
void net_dictate(struct net *net, const struct net_path *paths,
		 uint32_t circuits, uint32_t count);

/*
 * Orders, for a policy that plans; the others ignore them. Each stands until it
 * is given anew or a node leaves, and the next net_plan() follows it at once.
 */
void net_set_abilities(struct net *net, uint32_t node,
		       struct net_abilities abilities);
/* If that is too few, a circuit to @lose goes first, unless it is NODE_NONE. */
void net_set_ports(struct net *net, uint32_t node, unsigned int ports,
		   uint32_t lose);
unsigned int net_get_ports(const struct net *net, uint32_t node);
/* The two get no circuit, even if they are pinned. */
void net_avoid(struct net *net, uint32_t a, uint32_t b, bool avoid);
/* The two get at least so many circuits, as far as their ports allow. */
void net_pin(struct net *net, uint32_t a, uint32_t b, unsigned int circuits);
/*
 * Traffic to come, of @rate kbit/s on average, in @flows at a time; with 0 flows
 * there may be any number. A rate of 0 ends it. To fill a job's ports, scale its
 * rates until the busiest host sends or gets the rate of all its ports.
 */
void net_announce(struct net *net, uint32_t src, uint32_t dst, double rate,
		  unsigned int flows);
/* For policy static. A cable is wired whenever both its ends are members. */
void net_set_wiring(struct net *net, const struct net_cable *cables,
		    uint32_t count);
/* Whether every order has been followed, and every circuit should be lit. */
bool net_is_steady(const struct net *net);
/* Plans as a network that has long been idle would have, and lights it all. */
void net_settle(struct net *net);
/* Takes the oldest move. Only the last NET_MAX_MOVES are kept. */
bool net_pop_move(struct net *net, struct net_move *move);
const char *net_reason_name(enum net_reason reason);

/*
 * Lets requests begin adjustments only while link_changes is below @total.
 * One adjustment may overshoot. At first there is no limit.
 */
void net_limit_changes(struct net *net, uint64_t total);

/*
 * Relearns the pairs that a table made by an earlier model stood for. Links
 * in @entries are node numbers of this model, or RENET_FIXED. The tables of
 * different hosts may disagree, and may name keys that are not nodes. An entry
 * with several ways is there once for each, in a row.
 */
void net_restore(struct net *net, uint32_t node,
		 const struct renet_entry *entries, unsigned int count);

/*
 * In no particular order. It is valid until the model next changes, or this
 * call, net_ways() or net_decide() is made for another node.
 */
const struct renet_entry *net_table(const struct net *net, uint32_t node,
				    unsigned int *count);
/*
 * The ways of entry number @entry, if it has several. Its own link is then that
 * of the first, which is a link and not the fixed network.
 */
const struct net_way *net_ways(const struct net *net, uint32_t node,
			       unsigned int entry, unsigned int *count);
/*
 * The hosts that @node has links to, each in a row once for every lane.
 * Returns how many it wrote, which is at most RENET_MAX_PORTS.
 */
unsigned int net_circuits(const struct net *net, uint32_t node,
			  uint32_t *neighbours);
/* The number of the entry that decides at @node, or -1. */
int net_decide(const struct net *net, uint32_t node, uint32_t src,
	       uint32_t dst);
/*
 * For a policy that plans: the ways of that entry, without writing out the table.
 * Returns how many, which is at most RENET_MAX_WAYS.
 */
unsigned int net_lookup(const struct net *net, uint32_t node, uint32_t src,
			uint32_t dst, struct net_way *ways);
/* Takes one node off the set of those whose table changed, or NODE_NONE. */
uint32_t net_pop_changed(struct net *net);

/*
 * Follows the tables with renet_decide(). @path, unless NULL, receives the
 * first @room nodes after @src.
 */
struct net_route net_walk(const struct net *net, uint32_t src, uint32_t dst,
			  uint32_t *path, unsigned int room);

/* The positions of @owner's ego-tree in preorder; the caller frees them. */
struct net_position *net_tree(const struct net *net, uint32_t owner,
			      unsigned int *count);
/* Above every node's number. */
uint32_t net_node_limit(const struct net *net);
bool net_is_member(const struct net *net, uint32_t node);
const struct params *net_params(const struct net *net);
struct renet_key net_key(const struct net *net, uint32_t node);
struct node_info net_node(const struct net *net, uint32_t node);
const struct net_stats *net_stats(const struct net *net);

#endif
