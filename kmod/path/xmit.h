/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Hands packets to devices, past the stack's routing and netfilter hooks.
 * Callers hold the RCU read lock and have bottom halves disabled.
 */
#ifndef RENET_XMIT_H
#define RENET_XMIT_H

#include "path/hop.h"
#include "path/packet.h"

bool __renet_xmit_can_cross(const struct renet_packet *pkt,
			    const struct renet_hop *hop);

/* Whether renet_xmit() can get the packet across @hop. */
static inline bool renet_xmit_can_cross(const struct renet_packet *pkt,
					const struct renet_hop *hop)
{
	return renet_packet_fits(pkt, hop->limit) ||
	       __renet_xmit_can_cross(pkt, hop);
}

/* Tells the source what would have crossed. The packet stays the caller's. */
void renet_xmit_report_too_big(const struct renet_packet *pkt,
			       const struct renet_hop *hop);

/* These consume the packet. The error is the one that a socket should see. */
int renet_xmit(struct renet_packet *pkt, const struct renet_hop *hop);
void renet_xmit_fixed(struct renet_packet *pkt);
/* Sends @skb, which may be the packet itself, to whoever sent its frame. */
void renet_xmit_back(const struct renet_packet *pkt, struct sk_buff *skb);

#endif
