/* SPDX-License-Identifier: GPL-2.0 */
/* The netfilter hooks. Their private pointer is the network. */
#ifndef RENET_HOOKS_H
#define RENET_HOOKS_H

#include "path/packet.h"
#include "path/trace.h"

nf_hookfn renet_source_hook_v4, renet_source_hook_v6;
nf_hookfn renet_relay_hook_v4, renet_relay_hook_v6;

static inline void renet_outcome(const struct renet_packet *pkt,
				 const struct renet_link *link,
				 enum renet_counter outcome)
{
	renet_count(pkt->network, outcome);
	trace_renet_decision(pkt, link, outcome);
}

/* With br_netfilter, the IP hooks also see the frames that a bridge handles. */
static inline bool renet_skb_in_bridge(const struct sk_buff *skb)
{
#if IS_ENABLED(CONFIG_BRIDGE_NETFILTER)
	return skb_ext_exist(skb, SKB_EXT_BRIDGE_NF);
#else
	return false;
#endif
}

#endif
