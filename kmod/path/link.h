/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_LINK_H
#define RENET_LINK_H

#include "path/health.h"
#include "path/hop.h"
#include "path/network.h"

struct renet_link_cache {
	u32 stamp; /* of the route */
	struct renet_route route;
	struct renet_header header;
};

struct renet_link_cpu {
	struct renet_link_cache cache;
	u64_stats_t bytes;
	u64_stats_t packets;
};

struct renet_link {
	struct renet_target target;
	struct renet_link_cpu __percpu *cpu;
	atomic_t credit; /* probe intervals until it goes down */
	u32 far_mtu; /* of the neighbour's device, from its last reflection */
	u32 mtu; /* the most that probes got through, if they found a limit */
	u32 far_sender; /* the renet_packet_sender() of that */
	__be64 nonce;
	struct renet_health health; /* only of a circuit; see circuit.h */
	bool probed;
	bool declined; /* the neighbour last said that it is draining */
	unsigned long born; /* in jiffies */
	u32 wake; /* ms from then until it first came up, plus one; or 0 */
	u32 load; /* kbit/s */
	u64 bytes; /* as the load last saw them */
};

struct renet_target *renet_link_alloc(const struct renet_link_spec *spec);

static inline struct renet_link *renet_link_of(struct renet_target *target)
{
	return container_of(target, struct renet_link, target);
}

static inline struct renet_link *renet_link_at(const struct renet_table *table,
					       unsigned int number)
{
	return renet_link_of(table->links[number]);
}

static inline struct renet_key
renet_link_neighbour(const struct renet_link *link)
{
	return link->target.spec.name.neighbour;
}

/* By which flows remember it; neither RENET_FLOW_FIXED nor RENET_FLOW_NEW. */
static inline u32 renet_link_id(const struct renet_link *link)
{
	return (__force u64)link->nonce | 2;
}

/* How many it is, or was, on the wire. */
static inline u32 renet_skb_packets(const struct sk_buff *skb)
{
	return skb_shinfo(skb)->gso_segs ?: 1;
}

/* The caller has bottom halves disabled. */
static inline void renet_link_count(const struct renet_link *link, u32 packets,
				    u32 bytes)
{
	struct renet_link_cpu *cpu = this_cpu_ptr(link->cpu);

	u64_stats_add(&cpu->bytes, bytes);
	u64_stats_add(&cpu->packets, packets);
}

u64 renet_link_bytes(const struct renet_link *link);
u64 renet_link_packets(const struct renet_link *link);
/* Call it every @interval ms. Returns the bytes sent since the last call. */
u64 renet_link_measure(struct renet_link *link, u32 interval);

static inline bool renet_link_answers(const struct renet_link *link)
{
	return atomic_read(&link->credit) > 0;
}

static inline bool renet_link_is_up(const struct renet_link *link,
				    const struct renet_config *config)
{
	return renet_link_answers(link) || !config->probe_interval;
}

/* Whether it is up, and has no fault that keeps all traffic off it. */
static inline bool renet_link_is_usable(const struct renet_link *link,
					const struct renet_config *config)
{
	return (renet_link_answers(link) &&
		!READ_ONCE(link->health.verdict.barred)) ||
	       !config->probe_interval;
}

/* Where the link leads now; false if nowhere. Needs RCU, bottom halves off. */
bool renet_link_hop(const struct renet_link *link,
		    const struct renet_network *network,
		    const struct renet_config *config, struct renet_hop *hop);

#endif
