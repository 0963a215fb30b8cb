// SPDX-License-Identifier: GPL-2.0
/* Steers the packets of this host, or of its rack, as they leave. */
#include <linux/bpf-cgroup.h>
#include <net/xfrm.h>

#include "path/choice.h"
#include "path/hooks.h"
#include "path/peer.h"
#include "path/report.h"
#include "path/stall.h"
#include "path/tunnel.h"
#include "path/xmit.h"

/* Whether the stack was about to send it to one other host. */
static bool is_unicast(const struct renet_packet *pkt,
		       const struct net_device *out)
{
	const struct sk_buff *skb = pkt->skb;

	if (!skb_valid_dst(skb) ||
	    (skb_dst(skb)->flags & DST_FAKE_RTABLE) || /* only bridged */
	    (out->flags & IFF_LOOPBACK) || netif_is_l3_master(out) ||
	    netif_is_l3_slave(out))
		return false;
	if (pkt->family == AF_INET)
		return skb_rtable(skb)->rt_type == RTN_UNICAST;
	return !(ipv6_addr_type(&ipv6_hdr(skb)->daddr) &
		 (IPV6_ADDR_MULTICAST | IPV6_ADDR_LINKLOCAL));
}

/*
 * A packet comes by before and after its transformation. With any kind of
 * offload it is still in the clear the second time, and only its own device
 * will encrypt it.
 */
static bool is_ipsec(const struct renet_packet *pkt)
{
	struct sk_buff *skb = pkt->skb;

	if (dst_xfrm(skb_dst(skb)))
		return true;
	return pkt->family == AF_INET ?
		       IPCB(skb)->flags & IPSKB_XFRM_TRANSFORMED :
		       IP6CB(skb)->flags & IP6SKB_XFRM_TRANSFORMED;
}

/* A mark, a user or a socket's binding may have chosen another way. */
static bool takes_fixed_network(const struct renet_packet *pkt,
				const struct net_device *out)
{
	const struct dst_entry *dst = skb_dst(pkt->skb);
	struct net *net = pkt->network->net;

	if (is_ipsec(pkt) || dst->lwtstate ||
	    !renet_fixed_has(&pkt->network->fixed, out))
		return false;
	if (!renet_route_has_rules(net, pkt->family) &&
	    renet_packet_device_to(pkt, pkt->daddr) == out->ifindex)
		return true;
	return renet_route_is_usual(net, &pkt->config->address, pkt->daddr,
				    dst);
}

static bool is_exempt(const struct renet_packet *pkt,
		      const struct nf_hook_state *state)
{
	return renet_packet_class(pkt) != RENET_CLASS_DATA ||
	       renet_packet_needs_ttl(pkt) || renet_tunnel_is_outer(state) ||
	       renet_packet_is_stateless_tcp(pkt);
}

static bool has_gateway(const struct renet_packet *pkt)
{
	const struct dst_entry *dst = skb_dst(pkt->skb);

	if (pkt->family == AF_INET)
		return skb_rtable(pkt->skb)->rt_uses_gateway;
	return container_of(dst, struct rt6_info, dst)->rt6i_flags &
	       RTF_GATEWAY;
}

/*
 * Routers often keep state, so a pair behind one waits for its test. Bridges
 * seldom do, and matter only where ports lead around them.
 */
static enum renet_counter check_fixed_path(const struct renet_packet *pkt)
{
	bool routed = has_gateway(pkt);
	enum renet_peer_state state;

	if (!pkt->config->probe_interval ||
	    !(routed || pkt->config->port_count))
		return RENET_SOURCE_LINK;
	state = renet_peer_state(pkt);
	if (unlikely(state == RENET_PEER_STATEFUL))
		return RENET_SOURCE_STATEFUL;
	return routed && state == RENET_PEER_UNTESTED ? RENET_SOURCE_UNTESTED :
							RENET_SOURCE_LINK;
}

/*
 * After one packet through fq, TCP leaves its pacing to the queue for good, and
 * must be told to take it back. Other protocols have no pacing of their own.
 */
static bool keep_pacing(const struct renet_packet *pkt,
			const struct renet_hop *hop)
{
	struct sock *sk = pkt->skb->sk;

	if (!sk || !sk_fullsock(sk) ||
	    !renet_config_has_port(pkt->config, hop->dev->ifindex))
		return true;
	if (!renet_skb_tcp_socket(pkt->skb))
		return (READ_ONCE(sk->sk_max_pacing_rate) == ~0UL &&
			!sock_flag(sk, SOCK_TXTIME)) ||
		       renet_queue_paces(hop->dev);
	if (unlikely(READ_ONCE(sk->sk_pacing_status) == SK_PACING_FQ) &&
	    !renet_queue_paces(hop->dev))
		cmpxchg(&sk->sk_pacing_status, SK_PACING_FQ, SK_PACING_NEEDED);
	return true;
}

static enum renet_counter source_decide(const struct renet_packet *pkt,
					const struct renet_table *table,
					const struct renet_flow_note *note,
					struct renet_hop *hop,
					const struct renet_link **link)
{
	const struct renet_ways *ways;
	enum renet_counter outcome;
	u32 number;

	if (renet_packet_standing(pkt) != RENET_MEMBER)
		return RENET_SOURCE_NO_MEMBER;
	/* A gateway with one device forwards looping packets as its rack's. */
	if (pkt->ttl + 1 == pkt->config->escape_ttl && pkt->skb->skb_iif)
		return RENET_RELAY_ESCAPE;
	number = renet_index_lookup(&table->index, pkt->config->self,
				    renet_packet_dst(pkt));
	if (number == RENET_NO_ENTRY || number == RENET_FIXED)
		return RENET_SOURCE_NO_ENTRY;
	outcome = check_fixed_path(pkt);
	if (outcome != RENET_SOURCE_LINK)
		return outcome;
	ways = renet_table_ways(table, number);
	if (!ways) {
		*link = renet_link_at(table, number);
		if (!renet_link_will_do(pkt, *link) ||
		    !renet_link_hop(*link, pkt->network, pkt->config, hop))
			return RENET_SOURCE_LINK_DOWN;
	} else if (!renet_choose_at_source(pkt, table, ways, note, link, hop)) {
		return *link ? RENET_SOURCE_LINK_DOWN : RENET_SOURCE_FIXED_WAY;
	}
	outcome =
		renet_stall_check(pkt, READ_ONCE((*link)->health.verdict.full));
	if (outcome != RENET_SOURCE_LINK)
		return outcome;
	if (!renet_xmit_can_cross(pkt, hop))
		return RENET_SOURCE_TOO_BIG;
	return keep_pacing(pkt, hop) ? RENET_SOURCE_LINK : RENET_SOURCE_PACED;
}

/* For a packet that may be steered. */
static enum renet_counter source_route(const struct renet_packet *pkt,
				       struct renet_hop *hop,
				       const struct renet_link **link)
{
	const struct renet_table *table = rcu_dereference(pkt->network->table);
	struct renet_flow_note note = {};
	enum renet_counter outcome;

	if (pkt->config->port_count || table->way_count)
		renet_flows_note(pkt, &note);
	outcome = source_decide(pkt, table, &note, hop, link);
	/* A pair that is left alone has no use for a circuit. */
	if (outcome != RENET_SOURCE_STATEFUL)
		renet_report(pkt, false);
	if (outcome == RENET_SOURCE_LINK)
		renet_flow_took(note.flow, renet_link_id(*link));
	else if (outcome != RENET_SOURCE_LATE_ACK)
		renet_flow_took(note.flow, RENET_FLOW_FIXED);
	return outcome;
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
 * Runs the hooks that come after the network's own, for a packet that it is
 * about to steal. Returns 1 if they all accept it, 0 if one of them took it,
 * and -ENOENT, having run none, if the network's hook is being unregistered.
 */
static int run_later_hooks(const struct renet_packet *pkt,
			   struct nf_hook_state *state)
{
	const struct nf_hook_entries *entries;
	unsigned int i;

	entries = renet_hook_entries(state->net, pkt->family, state->hook);
	for (i = 0; entries && i < entries->num_hook_entries; i++)
		if (entries->hooks[i].priv == pkt->network)
			return nf_hook_slow(pkt->skb, state, entries, i + 1) ==
			       1;
	return -ENOENT;
}

/* Shows the packet to the egress hook of @out. Consumes it on error. */
static noinline int filter_egress(const struct renet_packet *pkt,
				  struct net_device *out)
{
	struct sk_buff *skb = pkt->skb;
	u8 next_hop[MAX_ADDR_LEN] = {};
	struct neighbour *neigh;
	int ret = 0;

	if (skb_cow_head(skb, LL_RESERVED_SPACE(out))) {
		renet_packet_drop(pkt, RENET_DROP_NO_MEMORY);
		return -ENOMEM;
	}
	neigh = dst_neigh_lookup_skb(skb_dst(skb), skb);
	if (neigh) {
		neigh_ha_snapshot(next_hop, neigh, out);
		neigh_release(neigh);
	}
	dev_hard_header(skb, out, ntohs(skb->protocol), next_hop, NULL,
			skb->len);
	skb_reset_mac_header(skb);
	if (!nf_hook_egress(skb, &ret, out))
		return -ENOBUFS;
	__skb_pull(skb, skb_network_offset(skb));
	return 0;
}

/* Kernels that do not pass a thief's error on to the socket ignore it. */
static unsigned int stolen(int err)
{
	return -err << 16 | NF_STOLEN;
}

/*
 * Conntrack confirms a flow at our own priority, perhaps after us, and the
 * cgroup's egress filter runs later still. Both must see a stolen packet.
 */
static unsigned int source_steal(struct renet_packet *pkt,
				 const struct renet_link *link,
				 struct renet_hop *hop,
				 const struct nf_hook_state *state)
{
	struct nf_hook_state rest = *state;
	int ret;

	ret = run_later_hooks(pkt, &rest);
	if (ret <= 0)
		return ret ? NF_ACCEPT : NF_STOLEN;
	if (!cgroup_allows(state->sk, pkt->skb))
		return NF_DROP;
	source_cap_mtu(pkt, hop);
	if (nf_hook_egress_active() && hop->dev != state->out) {
		ret = filter_egress(pkt, state->out);
		if (ret)
			return stolen(ret);
	}
	renet_link_count(link, renet_skb_packets(pkt->skb), pkt->skb->len);
	return stolen(renet_xmit(pkt, hop));
}

static unsigned int source_steer(struct renet_packet *pkt,
				 const struct nf_hook_state *state)
{
	const struct renet_link *link = NULL;
	enum renet_counter outcome;
	struct renet_hop hop;

	if (is_exempt(pkt, state))
		outcome = RENET_SOURCE_EXEMPT;
	else if (!takes_fixed_network(pkt, state->out))
		outcome = RENET_SOURCE_OTHER_ROUTE;
	else
		outcome = source_route(pkt, &hop, &link);
	renet_outcome(pkt, link, outcome);
	if (outcome == RENET_SOURCE_LINK)
		return source_steal(pkt, link, &hop, state);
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
	    !is_unicast(&pkt, state->out))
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
