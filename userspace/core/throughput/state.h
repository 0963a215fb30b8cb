/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the steps of a round share. Rates are in kbit/s and times in seconds.
 * Loads are in flows: the mean number that want more than they get.
 */
#ifndef RENET_CORE_THROUGHPUT_STATE_H
#define RENET_CORE_THROUGHPUT_STATE_H

#include "core/policy.h"

/* The traffic of one direction. */
struct demand_state {
	uint64_t bytes; /* since the last round */
	uint32_t told; /* the flows in the last report */
	uint32_t flows; /* those in the one before too */
	double quiet; /* since then */
	double rate; /* the mean over a long time */
	double busy; /* the mean of @flows over a short time */
	double usual; /* and over many bursts */
	double burst; /* how long there have been @flows, without a gap */
	bool brief; /* the last burst was too short for a circuit to pay */
	bool routed; /* by relays, in the last round */

	double load; /* what the means come to */
	double want; /* the rate that it would take, given ports */
	double share; /* of the fixed network, were there no circuits */
	double carried; /* the load on the circuits in this direction */
	double relayed; /* the part of that which began elsewhere */
};

/* Two hosts that talk, or have circuits. Direction i leads from end[i]. */
struct host_pair {
	uint32_t end[2];
	struct demand_state from[2];
	uint8_t lanes; /* its circuits */
	uint8_t lit; /* those that should carry packets by now */
	uint8_t wanted; /* while a round chooses */
	bool in_tree; /* one end reaches the other, a hub, by its ego-tree */
	bool bears_tree; /* its first circuit is an edge of one */
	double made_at; /* its newest circuit */
	double kept_until; /* those of an earlier model do not move before */
	double rank;
};

struct table_row {
	struct renet_entry entry;
	uint32_t first_way;
	uint32_t way_count;
};

struct way_table {
	struct table_row *rows;
	struct net_way *ways;
	uint32_t row_count, row_room;
	uint32_t way_count, way_room;
};

struct host_state {
	struct idvec pairs;
	struct idvec wired; /* those of its pairs that have circuits */
	struct way_table table; /* as the model has it */
	struct way_table draft;

	/* The rest holds for one round. Index 0 is outward, and 1 inward. */
	double load[2];
	double partners[2];
	double on_fixed[2];
	uint32_t kept_pairs;
	uint32_t free_ports;
	uint32_t entries; /* promised, besides one for each port */
	uint32_t group; /* of hosts whose circuits change together */
	double gain; /* of that group's changes, at its first host */
	bool hub;
};

/* A host's place in a hub's ego-tree. */
struct tree_place {
	uint32_t hub;
	uint32_t host;
	uint32_t parent; /* another place, or NODE_NONE below the hub */
	uint32_t depth;
	struct renet_key first, last; /* the keys that lie this way */
	double load[2]; /* from the hub to all of those, and back */
	uint32_t children;
	bool whole; /* one child has all its keys */
	bool wired;
};

struct planner {
	struct net *net;
	struct host_state *hosts;
	uint32_t host_room;
	struct host_pair *pairs;
	struct pool pool;
	struct idmap index; /* of pairs */
	struct idvec ranked; /* all pairs, the busiest first */
	struct tree_place *places; /* parents first */
	uint32_t place_count, place_room;
	struct net_path *routes; /* as dictated */
	uint32_t route_count;
	bool answered; /* the tables have yet to follow what was dictated */

	double now;
	double last_round; /* by the caller's clock, as is the next */
	double due;
	bool running; /* some pair has traffic */
	bool stirred; /* something has happened since the last round */
};

/* Returns @array, moved if it had to grow for one more than @count. */
static inline void *make_room(void *array, uint32_t count, uint32_t *room,
			      size_t size)
{
	if (count < *room)
		return array;
	*room = 2 * *room + 4;
	return xreallocarray(array, *room, size);
}

static inline uint32_t pair_other(const struct host_pair *pair, uint32_t host)
{
	return pair->end[pair->end[0] == host];
}

static inline struct demand_state *pair_from(struct host_pair *pair,
					     uint32_t host)
{
	return &pair->from[pair->end[0] != host];
}

static inline struct host_pair *pair_find(const struct planner *p, uint32_t a,
					  uint32_t b)
{
	const struct idmap_slot *slot = idmap_find(&p->index, a, b);

	return slot ? &p->pairs[slot->value] : NULL;
}

static inline double port_rate(const struct planner *p, uint32_t host)
{
	return p->net->nodes[host].rates.port;
}

static inline double fixed_rate(const struct planner *p, uint32_t host)
{
	return p->net->nodes[host].rates.fixed;
}

static inline double lane_rate(const struct planner *p,
			       const struct host_pair *pair)
{
	return MIN(port_rate(p, pair->end[0]), port_rate(p, pair->end[1]));
}

/* Promises @count entries of @host's table, if it has room. */
static inline bool claim_entries(struct planner *p, uint32_t host,
				 uint32_t count)
{
	const struct params *params = &p->net->params;

	if (p->hosts[host].entries + count + params->degree >
	    params->max_entries)
		return false;
	p->hosts[host].entries += count;
	return true;
}

#endif
