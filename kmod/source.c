// SPDX-License-Identifier: GPL-2.0
/* Steers the packets of this host, or of its rack, as they leave. */
#include <linux/bpf-cgroup.h>

#include "hooks.h"
#include "tunnel.h"
#include "xmit.h"

/* Whether the stack was about to send it, unprotected, to one other host. */
static bool is_plain_unicast(const struct renet_packet *pkt,
			     const struct net_device *out)
{
	const struct sk_buff *skb = pkt->skb;

	if (!skb_valid_dst(skb) || dst_xfrm(skb_dst(skb)) ||
	    (skb_dst(skb)->flags & DST_FAKE_RTABLE) || /* only bridged */
	    (out->flags & IFF_LOOPBACK) || netif_is_l3_master(out) ||
	    netif_is_l3_slave(out))
		return false;
	if (pkt->family == AF_INET)
		return skb_rtable(skb)->rt_type == RTN_UNICAST;
	return !(ipv6_addr_type(&ipv6_hdr(skb)->daddr) &
		 (IPV6_ADDR_MULTICAST | IPV6_ADDR_LINKLOCAL));
}

static enum renet_counter source_decide(const struct renet_packet *pkt,
					struct renet_hop *hop,
					const struct renet_link **link)
{
	const struct renet_table *table = rcu_dereference(pkt->network->table);
	u32 number;

	/* A gateway with one device forwards looping packets as its rack's. */
	if (pkt->ttl + 1 == pkt->config->escape_ttl && pkt->skb->skb_iif)
		return RENET_RELAY_ESCAPE;
	number = renet_index_lookup(&table->index, pkt->config->self,
				    renet_packet_dst(pkt));
	if (number == RENET_NO_ENTRY || number == RENET_FIXED)
		return RENET_SOURCE_NO_ENTRY;
	*link = table->links[number];
	if (!renet_link_is_up(*link, pkt->config) ||
	    !renet_link_hop(*link, pkt->network, pkt->config, hop))
		return RENET_SOURCE_LINK_DOWN;
	if (!renet_xmit_can_cross(pkt, hop))
		return RENET_SOURCE_TOO_BIG;
	return RENET_SOURCE_LINK;
}

/* Fragments may be no larger than the stack would have made them. */
static void source_cap_mtu(const struct renet_packet *pkt,
			   struct renet_hop *hop)
{
	hop->mtu = min(hop->mtu, dst_mtu(skb_dst(pkt->skb)));
	hop->mtu = min_not_zero(hop->mtu, renet_packet_frag_max(pkt));
}

static bool cgroup_allows(struct sock *sk, struct sk_buff *skb)
{
	int ret = BPF_CGROUP_RUN_PROG_INET_EGRESS(sk, skb);

	return ret == NET_XMIT_SUCCESS || ret == NET_XMIT_CN;
}

/*
 * Conntrack confirms a flow at our own priority, perhaps after us, and the
 * cgroup's egress filter runs later still. Both must see a stolen packet.
 */
static unsigned int source_steal(struct renet_packet *pkt,
				 struct renet_hop *hop,
				 const struct nf_hook_state *state)
{
	struct nf_hook_state rest = *state;
	int ret;

	ret = renet_hooks_run_rest(pkt, &rest);
	if (ret <= 0)
		return ret ? NF_ACCEPT : NF_STOLEN;
	if (!cgroup_allows(state->sk, pkt->skb))
		return NF_DROP;
	source_cap_mtu(pkt, hop);
	renet_xmit(pkt, hop);
	return NF_STOLEN;
}

static unsigned int source_steer(struct renet_packet *pkt,
				 const struct nf_hook_state *state)
{
	enum renet_counter outcome = RENET_SOURCE_EXEMPT;
	const struct renet_link *link = NULL;
	struct renet_hop hop;

	if (renet_packet_class(pkt) == RENET_CLASS_DATA &&
	    !renet_tunnel_is_outer(state)) {
		renet_report(pkt, false);
		outcome = source_decide(pkt, &hop, &link);
	}
	renet_outcome(pkt, link, outcome);
	if (outcome == RENET_SOURCE_LINK)
		return source_steal(pkt, &hop, state);
	if (outcome == RENET_SOURCE_TOO_BIG)
		renet_xmit_report_too_big(pkt, &hop);
	return NF_ACCEPT;
}

static __always_inline unsigned int
source_hook(struct renet_network *network, struct sk_buff *skb,
	    const struct nf_hook_state *state, u8 family)
{
	struct renet_packet pkt;
	unsigned int verdict;

	if (!renet_packet_parse(&pkt, network, skb, family) ||
	    !renet_config_covers(pkt.config, pkt.daddr) ||
	    !renet_packet_from_self(&pkt) || renet_packet_to_self(&pkt) ||
	    !is_plain_unicast(&pkt, state->out))
		return NF_ACCEPT;

	local_bh_disable();
	verdict = source_steer(&pkt, state);
	local_bh_enable();
	return verdict;
}

unsigned int renet_source_hook_v4(void *priv, struct sk_buff *skb,
				  const struct nf_hook_state *state)
{
	return source_hook(priv, skb, state, AF_INET);
}

unsigned int renet_source_hook_v6(void *priv, struct sk_buff *skb,
				  const struct nf_hook_state *state)
{
	return source_hook(priv, skb, state, AF_INET6);
}
