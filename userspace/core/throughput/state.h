/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the stages of a round share. Rates are in kbit/s, volumes in kbit and
 * times in seconds. A load is a number of flows that take all they can get.
 */
#ifndef RENET_CORE_THROUGHPUT_STATE_H
#define RENET_CORE_THROUGHPUT_STATE_H

#include "common/rng.h"
#include "core/graph/ball.h"
#include "core/policy.h"
#include "core/throughput/bursts.h"

/* The weights of one entry, where they differ from the ways' plain rates. */
struct advice {
	uint32_t count;
	uint32_t links[RENET_MAX_WAYS];
	uint32_t weights[RENET_MAX_WAYS];
};

/* One direction of a pair. A burst is a time in which it always has bulk flows. */
struct traffic {
	/* What reports have told since the last round. */
	uint64_t bytes;
	uint32_t told;

	uint32_t told_before;
	uint32_t flows; /* those that have lasted from one round to the next */
	uint32_t most; /* that any report has told of in this burst */
	float rate; /* by the last report */
	float quiet; /* since the last report */
	float sent; /* in this burst */
	float last_sent; /* in the last one that had lasting flows, or 0 */
	bool lasted; /* this one has had some */
	bool routed; /* it had an entry, while tables were too small for all */

	/* These fade; see memory_time(). */
	float span; /* the time for which it has been watched */
	float volume;
	float burst; /* the part of @volume that is @sent */
	float peak; /* the largest part that is one burst */
	float width; /* the flows that it has at a time, when it has any */

	/* What that comes to. */
	float load;
	float want; /* the rate that it would take, given ports */
	float share; /* the rate that it has without circuits of its own */
	struct advice *advice; /* or NULL */
};

/* Two hosts that talk, or have circuits or orders. Direction i is from end[i]. */
struct host_pair {
	uint32_t end[2]; /* the lower first; NODE_NONE if the record is vacant */
	struct traffic from[2];
	struct pair_orders orders;
	uint8_t asked; /* circuits, by the user's file or command */
	uint8_t lanes; /* its circuits */
	uint8_t lit; /* those that should carry packets by now */
	uint8_t wanted; /* what @lanes will be at the end of the round */
	uint8_t needed; /* those that its own traffic has lately used */
	uint8_t doubts; /* tries that the mesh has left to find a better use */
	uint8_t reason; /* for its last change */
	bool listed; /* among the changed */
	float held; /* the worth of its last circuit */
	float relaying; /* what one of its circuits does for others, in ports */
	double made_at; /* its newest circuit */
	double needed_until;
};

/* A host's circuits to one neighbour, as the routes see them. */
struct arc {
	uint32_t peer;
	uint32_t pair;
	uint32_t rate; /* of each */
	uint8_t lanes;
	uint8_t open; /* how many of them may carry traffic for other hosts */
};

struct host_state {
	/* Index 0 is outward, and 1 inward. */
	double load[2];
	double partners[2];
	uint32_t pairs;
	float best_offer; /* the most that a new circuit is worth to it */

	uint32_t arcs;
	uint32_t entries;
	uint32_t omitted;
	uint32_t dictated; /* entries of dictated routes */
};

/* The traffic of the whole network. The first three fade, as a pair's do. */
struct climate {
	double span;
	struct bursts bursts;
	double ended; /* bulk flows */

	double usual_flow; /* in seconds of a port */
	double bustle; /* what a host sends in passing flows, in ports */
	double hops; /* the mean in a mesh of this size */
};

/* Who has an entry for whom, and how far apart they are. */
struct routes_state {
	uint32_t size; /* the nodes that it covers */
	uint8_t *cells; /* by destination, and then by host; see routes.h */
	struct arc *arcs; /* a host has room for one at each port */
	unsigned int width; /* the most ways of an entry that needs relays */
	uint64_t choice; /* a hash of who got entries, if not all did */
	bool stale;
};

/* The one table that is written out. */
struct written_table {
	uint32_t host; /* or NODE_NONE */
	uint32_t count;
	struct renet_entry *entries;
	uint32_t *starts; /* of each entry's ways, and then their end */
	struct net_way *ways;
};

struct planner {
	struct net *net;
	struct host_state *hosts;
	struct host_pair *pairs;
	struct pool pool;
	struct idmap index; /* of pairs */
	struct idvec ranked; /* the pairs with traffic, the busiest first */
	struct climate climate;

	struct graph wiring; /* a link for each circuit that is wanted */
	struct ball ball;
	struct rng rng;
	struct idvec changed; /* pairs whose @wanted was set in this round */
	uint64_t moves; /* how often */
	double frozen_until; /* traffic moves no circuit before this time */

	struct routes_state routes;
	struct written_table table;
	struct net_path *paths; /* routes, as dictated */
	uint32_t path_count;
	bool answered; /* the tables have yet to follow what was dictated */

	double now;
	double last_round; /* by the caller's clock, as is the next */
	double due;
	double unseen; /* the time since the demand was last followed */
	bool running; /* there is traffic, or work left for another round */
	bool stirred; /* something has happened since the last round */
};

/* The first record in use from number @from on, or NULL. */
static inline struct host_pair *pair_next(const struct planner *p, size_t from)
{
	while (from < p->pool.used && p->pairs[from].end[0] == NODE_NONE)
		from++;
	return from < p->pool.used ? &p->pairs[from] : NULL;
}

#define for_each_pair(pos, p)                                   \
	for (struct host_pair * (pos) = pair_next(p, 0); (pos); \
	     (pos) = pair_next(p, (pos) - (p)->pairs + 1))

/* Makes the record if there is none, which may move all the others. */
struct host_pair *pair_get(struct planner *p, uint32_t a, uint32_t b);
void pair_release(struct planner *p, struct host_pair *pair);

static inline struct host_pair *pair_find(const struct planner *p, uint32_t a,
					  uint32_t b)
{
	const struct idmap_slot *slot = idmap_find(&p->index, a, b);

	return slot ? &p->pairs[slot->value] : NULL;
}

static inline uint32_t pair_other(const struct host_pair *pair, uint32_t host)
{
	return pair->end[pair->end[0] == host];
}

static inline struct traffic *pair_from(struct host_pair *pair, uint32_t host)
{
	return &pair->from[pair->end[0] != host];
}

static inline uint32_t port_rate(const struct planner *p, uint32_t host)
{
	return p->net->nodes[host].rates.port;
}

static inline uint32_t fixed_rate(const struct planner *p, uint32_t host)
{
	return p->net->nodes[host].rates.fixed;
}

static inline uint32_t relay_rate(const struct planner *p, uint32_t host)
{
	const struct net_rates *rates = &p->net->nodes[host].rates;

	return rates->relay_limited ? rates->relay : UINT32_MAX;
}

static inline uint32_t lane_rate(const struct planner *p,
				 const struct host_pair *pair)
{
	return MIN(port_rate(p, pair->end[0]), port_rate(p, pair->end[1]));
}

/* The hosts report so often. */
#define ROUND_TIME 0.1
/* Traffic is seen two reports late, so a move misses that much besides the dark. */
#define REACTION_TIME (2 * ROUND_TIME)

static inline double moving_time(const struct planner *p)
{
	return p->net->dark_time + REACTION_TIME;
}

/*
 * How long traffic is remembered, and so the furthest that a plan looks ahead.
 * Ten dark times keep the dark to a tenth of a circuit's life. Two seconds are
 * twenty reports, which is enough for a mean.
 */
static inline double memory_time(const struct planner *p)
{
	return 2 + 10 * p->net->dark_time;
}

#endif
