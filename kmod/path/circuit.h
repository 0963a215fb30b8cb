/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A circuit is a link that leaves by a port. Only its two ends send on it, so
 * each can count what the other's probes ask about. This file gathers what
 * health.c reasons from. Callers hold the RCU read lock and have bottom halves
 * disabled.
 */
#ifndef RENET_CIRCUIT_H
#define RENET_CIRCUIT_H

#include "path/link.h"
#include "path/packet.h"

#define RENET_TALLY_VALID BIT(0)
#define RENET_TALLY_QUEUE BIT(1) /* the reflection found packets waiting */
#define RENET_TALLY_SPENT BIT(2) /* send this host nothing to relay */

/* Follows a probe on a circuit. The first three fields come back unchanged. */
struct renet_tally {
	__be32 stamp; /* when it was sent, in us */
	__be32 sent; /* the packets that went before it */
	__be16 size; /* of the whole packet, if it is padded */
	u8 flags;
	u8 reserved;
	__be32 counter; /* names the count that the next two are of */
	__be32 arrived;
	__be64 bytes;
} __packed;

struct renet_port_counts {
	u64_stats_t relayed; /* bytes, and only while they are limited */
	struct {
		u64_stats_t packets;
		u64_stats_t bytes;
	} arrived[RENET_MAX_PORTS];
};

struct renet_circuits {
	struct renet_port_counts __percpu *counts;
	bool fixed_full; /* packets wait for the fixed network too */
	bool spent; /* more has been relayed than the limit allows */

	spinlock_t lock; /* for the rest, and for every link's health */
	u32 counter;
	u32 fixed_waited;
	u64 relayed;
	s64 relay_debt; /* in bits */
	/* A held link's sentence, in case the same circuit is made again. */
	struct renet_held {
		struct renet_key neighbour;
		enum renet_fault offence;
		u32 hold;
		u32 since;
	} held[RENET_MAX_PORTS];
};

/* These two may sleep. */
struct renet_circuits *renet_circuits_alloc(void);
void renet_circuits_free(struct renet_circuits *circuits);

static inline bool renet_link_is_circuit(const struct renet_link *link,
					 const struct renet_config *config)
{
	return renet_config_has_port(config, link->target.spec.ifindex);
}

static inline void renet_circuit_arrived(const struct renet_packet *pkt,
					 unsigned int port, u32 bytes)
{
	struct renet_port_counts *counts =
		this_cpu_ptr(pkt->network->circuits->counts);

	u64_stats_add(&counts->arrived[port].packets,
		      renet_skb_packets(pkt->skb));
	u64_stats_add(&counts->arrived[port].bytes, bytes);
}

static inline void renet_circuit_relayed(const struct renet_packet *pkt)
{
	if (pkt->config->relay_limited)
		u64_stats_add(
			&this_cpu_ptr(pkt->network->circuits->counts)->relayed,
			pkt->skb->len);
}

/* Once a probe interval: first for the host, then for each circuit. */
void renet_circuits_tick(struct renet_network *network,
			 const struct renet_config *config);
struct renet_orders renet_circuit_tick(struct renet_network *network,
				       const struct renet_config *config,
				       struct renet_link *link,
				       const struct renet_hop *hop);

/* Before a link's first probe. */
void renet_circuit_begin(struct renet_network *network,
			 const struct renet_config *config,
			 struct renet_link *link);
void renet_circuit_turned(struct renet_network *network,
			  struct renet_link *link, bool up);

struct renet_tally renet_circuit_ask(const struct renet_link *link, u32 size);
/* Fills in the answer to a probe that came by port number @port. */
void renet_circuit_tell(const struct renet_packet *pkt, unsigned int port,
			struct renet_tally *tally);
void renet_circuit_hear(struct renet_network *network, struct renet_link *link,
			const struct renet_tally *tally);

#endif
