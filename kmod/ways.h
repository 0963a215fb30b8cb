/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Which of an entry's ways a flow takes. Like decide.h, the module and the
 * simulator both compile this file. Sets of ways are bit masks.
 */
#ifndef RENET_WAYS_H
#define RENET_WAYS_H

#include "decide.h"

#define RENET_NO_WAY RENET_MAX_WAYS
/* The bulk flows that a source remembers, and how often each may move. */
#define RENET_FLOW_SLOTS 512
#define RENET_FLOW_SETTLE_MS 100
/* The price of a link that a flow has to itself. */
#define RENET_PRICE_UNIT 10

/**
 * struct renet_way - one of several next hops of an entry
 * @link: as in struct renet_entry
 * @weight: the rate that flows can expect to share there, in kbit/s; not 0
 * @relays: the hosts that relay on the way there, or 0 if nobody said
 */
struct renet_way {
	__u32 link;
	__u32 weight;
	__u8 relays;
};

/* The first of @set from number @from on, or RENET_NO_WAY. */
static inline unsigned int renet_next_way(__u32 set, unsigned int from)
{
	return set >> from ? from + __builtin_ctz(set >> from) : RENET_NO_WAY;
}

#define renet_for_each_way(i, set)                             \
	for ((i) = renet_next_way(set, 0); (i) < RENET_NO_WAY; \
	     (i) = renet_next_way(set, (i) + 1))

/*
 * Those of the @links that have the fewest relays. A relay takes no other, even
 * if they are all down, so each hop leads nearer and no packet can loop. Nor
 * does it take one that leads back to the packet's source.
 */
static inline __u32 renet_ways_nearest(const struct renet_way *ways,
				       __u32 links)
{
	unsigned int i, fewest = ~0U;
	__u32 nearest = 0;

	renet_for_each_way(i, links) {
		if (ways[i].relays < fewest) {
			fewest = ways[i].relays;
			nearest = 0;
		}
		if (ways[i].relays == fewest)
			nearest |= 1U << i;
	}
	return nearest;
}

/*
 * By hash, in proportion to the weights. A small change of the weights moves
 * few flows. Relays choose so, as do sources with too many flows to place.
 */
static inline unsigned int renet_way_by_hash(const struct renet_way *ways,
					     __u32 set, __u32 hash)
{
	__u64 total = 0, point;
	unsigned int i;

	renet_for_each_way(i, set)
		total += ways[i].weight;
	point = total * (hash >> 8) >> 24;
	renet_for_each_way(i, set) {
		if (point < ways[i].weight)
			return i;
		point -= ways[i].weight;
	}
	return RENET_NO_WAY;
}

/*
 * For a flow with nothing waiting to be sent: the fastest way that has no
 * relay. Of equals, a link goes before the fixed network, which is shared.
 */
static inline unsigned int renet_way_for_light(const struct renet_way *ways,
					       __u32 set, __u32 relayed,
					       __u32 hash)
{
	__u64 best = 0;
	__u32 fastest = 0;
	unsigned int i;

	renet_for_each_way(i, set & ~relayed) {
		__u64 rank =
			2ULL * ways[i].weight + (ways[i].link != RENET_FIXED);

		if (rank > best)
			fastest = 0;
		if (rank >= best) {
			best = rank;
			fastest |= 1U << i;
		}
	}
	return renet_way_by_hash(ways, fastest ? fastest : set, hash);
}

/*
 * How many flows one more should expect to share a way with, itself included,
 * in RENET_PRICE_UNITs. The source sees the @others on its own link. Each relay
 * adds a link that it cannot see: that one has 0.3 flows of other hosts, as in a
 * mesh that is a third full, and is half as crowded again as the source's own.
 */
static inline __u32 renet_way_price(__u32 others, unsigned int relays)
{
	return RENET_PRICE_UNIT * (others + 1) + relays * (3 + 5 * others);
}

/*
 * For a flow that takes what it can get: the way with the most weight for its
 * price, given how many @others like it leave this host by each. Of equals, the
 * first wins.
 *
 * A move may reorder packets, so a flow that is @on a way leaves it only for an
 * eighth more, or to leave the fixed network for a link with no relay.
 */
static inline unsigned int renet_way_for_bulk(const struct renet_way *ways,
					      __u32 set, __u32 relayed,
					      const __u32 *others,
					      unsigned int on)
{
	unsigned int i, best = RENET_NO_WAY;
	__u64 least = 0, price, gets, has;

	renet_for_each_way(i, set) {
		price = renet_way_price(others[i], ways[i].relays);
		if (best == RENET_NO_WAY ||
		    ways[i].weight * least > ways[best].weight * price) {
			best = i;
			least = price;
		}
	}
	if (!(set >> on & 1))
		return best;
	price = renet_way_price(others[on], ways[on].relays);
	gets = ways[best].weight * price;
	has = ways[on].weight * least;
	if (ways[on].link == RENET_FIXED && !(relayed >> best & 1))
		return best;
	return gets > has + has / 8 ? best : on;
}

#endif
