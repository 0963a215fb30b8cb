/* SPDX-License-Identifier: GPL-2.0 */
/* The netfilter hooks. Their private pointer is the network. */
#ifndef RENET_HOOKS_H
#define RENET_HOOKS_H

#include "packet.h"
#include "trace.h"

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

/*
 * Runs the hooks that come after the network's own, for a packet that it is
 * about to steal. Returns 1 if they all accept it, 0 if one of them took it,
 * and -ENOENT, having run none, if the network's hook is being unregistered.
 */
static inline int renet_hooks_run_rest(const struct renet_packet *pkt,
				       struct nf_hook_state *state)
{
	const struct netns_nf *nf = &state->net->nf;
	const struct nf_hook_entries *entries;
	unsigned int i;

	entries = pkt->family == AF_INET ?
			  rcu_dereference(nf->hooks_ipv4[state->hook]) :
			  rcu_dereference(nf->hooks_ipv6[state->hook]);
	for (i = 0; entries && i < entries->num_hook_entries; i++)
		if (entries->hooks[i].priv == pkt->network)
			return nf_hook_slow(pkt->skb, state, entries, i + 1) ==
			       1;
	return -ENOENT;
}

#endif
