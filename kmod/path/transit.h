/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Each CPU remembers the pairs that it has lately relayed, and which entry they
 * matched. Their next packets skip the lookups of members, routes and entries.
 * Callers hold the RCU read lock and have bottom halves disabled.
 */
#ifndef RENET_TRANSIT_H
#define RENET_TRANSIT_H

#include "path/packet.h"

/* A per-CPU allocation holds at most 32 KiB, so the slots are in banks. */
#define RENET_TRANSIT_BANK_BITS 9
#define RENET_TRANSIT_BANK_SLOTS BIT(RENET_TRANSIT_BANK_BITS)

struct renet_transit {
	struct renet_key saddr;
	struct renet_key daddr;
	int ifindex; /* that the packets come by */
	u32 stamp; /* of all but the table */
	u32 generation; /* of the table */
	u32 number; /* as renet_index_lookup() gave it */
};

/* These two may sleep. The second also undoes a first that failed. */
int renet_transit_init(struct renet_transit_cache *cache);
void renet_transit_destroy(struct renet_transit_cache *cache);

/* Call it after a change of the settings, the members or the fixed devices. */
static inline void renet_transit_outdate(struct renet_transit_cache *cache)
{
	atomic_inc_return_release(&cache->changes);
}

/* Read it before anything that the answer depends on. It is never 0. */
static inline u32 renet_transit_stamp(const struct renet_packet *pkt)
{
	return renet_route_stamp(pkt->network->net, pkt->family) +
	       2 * atomic_read_acquire(&pkt->network->transit.changes);
}

static inline struct renet_transit *
renet_transit_slot(const struct renet_packet *pkt)
{
	const struct renet_transit_cache *cache = &pkt->network->transit;
	u32 at = renet_pair_hash(pkt->saddr, pkt->daddr) >>
		 (64 - RENET_TRANSIT_BANK_BITS - ilog2(RENET_TRANSIT_BANKS));

	return this_cpu_ptr(cache->banks[at / RENET_TRANSIT_BANK_SLOTS]) +
	       at % RENET_TRANSIT_BANK_SLOTS;
}

static __always_inline bool renet_transit_find(const struct renet_packet *pkt,
					       const struct renet_table *table,
					       u32 stamp, u32 *number)
{
	const struct renet_transit *slot = renet_transit_slot(pkt);
	bool known;

	preempt_disable_nested();
	known = renet_key_eq(slot->daddr, pkt->daddr) &&
		renet_key_eq(slot->saddr, pkt->saddr) && slot->stamp == stamp &&
		slot->ifindex == pkt->skb->dev->ifindex &&
		slot->generation == (u32)table->generation;
	*number = slot->number;
	preempt_enable_nested();
	return known;
}

void renet_transit_note(const struct renet_packet *pkt,
			const struct renet_table *table, u32 stamp, u32 number);

#endif
