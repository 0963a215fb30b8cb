// SPDX-License-Identifier: GPL-2.0
#include <net/ipv6_stubs.h>
#include <net/ndisc.h>
#include <net/route.h>
#include <net/sock.h>

#include "tunnel.h"
#include "xmit.h"

/* The stack's fragmentation passes its callback no context. */
struct renet_fragmenting {
	const struct renet_packet *pkt;
	const struct renet_hop *hop;
};

static DEFINE_PER_CPU(const struct renet_fragmenting *, fragmenting);

static bool hop_is_tunnel(const struct renet_hop *hop)
{
	return hop->type == RENET_HOP_TUNNEL || hop->type == RENET_HOP_RETURN;
}

static void count_result(const struct renet_network *network, int ret)
{
	if (unlikely(net_xmit_eval(ret)))
		renet_count(network, RENET_DROP_DEVICE);
}

void renet_xmit_back(const struct renet_packet *pkt, struct sk_buff *skb)
{
	struct net_device *dev = pkt->skb->dev;
	u8 sender[MAX_ADDR_LEN] = {};

	dev_parse_header(pkt->skb, sender);
	skb_dst_drop(skb);
	if (skb_cow_head(skb, LL_RESERVED_SPACE(dev)) ||
	    dev_hard_header(skb, dev, ntohs(skb->protocol), sender, NULL,
			    skb->len) < 0) {
		renet_count(pkt->network, RENET_DROP_NO_MEMORY);
		kfree_skb(skb);
		return;
	}
	count_result(pkt->network, dev_queue_xmit(skb));
}

static noinline void xmit_neighbour(const struct renet_packet *pkt,
				    const struct renet_hop *hop)
{
	/* A neighbour's cached header names its own family's protocol. */
	bool foreign = hop->via->family != pkt->family;
	unsigned long now = renet_header_now();
	struct sk_buff *skb = pkt->skb;
	struct neighbour *neigh;

	if (hop->via->family == AF_INET)
		neigh = ip_neigh_gw4(hop->dev, hop->via->v4);
	else
		neigh = ip_neigh_gw6(hop->dev, &hop->via->v6);
	if (IS_ERR(neigh)) {
		renet_packet_drop(pkt, RENET_DROP_NO_MEMORY);
		return;
	}
	if (hop->type == RENET_HOP_LINK && !foreign)
		renet_header_learn(hop->header, neigh, now);
	sock_confirm_neigh(skb, neigh);
	count_result(pkt->network, neigh_output(neigh, skb, foreign));
}

static __always_inline void xmit_device(const struct renet_packet *pkt,
					const struct renet_hop *hop)
{
	bool link = hop->type == RENET_HOP_LINK;
	struct sk_buff *skb = pkt->skb;

	/* Left waiting for ARP, a packet would follow its route instead. */
	if (link)
		skb_dst_drop(skb);
	skb->dev = hop->dev;
	if (skb_cow_head(skb, LL_RESERVED_SPACE(hop->dev)))
		renet_packet_drop(pkt, RENET_DROP_NO_MEMORY);
	else if (likely(link && renet_header_push(hop->header, skb)))
		count_result(pkt->network, dev_queue_xmit(skb));
	else
		xmit_neighbour(pkt, hop);
}

static void xmit_whole(const struct renet_packet *pkt,
		       const struct renet_hop *hop)
{
	if (likely(!hop_is_tunnel(hop)))
		xmit_device(pkt, hop);
	else if (renet_tunnel_prepare(pkt, hop))
		renet_packet_drop(pkt, RENET_DROP_NO_MEMORY);
	else
		count_result(pkt->network, dev_queue_xmit(pkt->skb));
}

static int xmit_fragment(struct net *net, struct sock *sk, struct sk_buff *skb)
{
	const struct renet_fragmenting *context = __this_cpu_read(fragmenting);
	struct renet_packet fragment = *context->pkt;

	fragment.skb = skb;
	xmit_whole(&fragment, context->hop);
	return 0;
}

static void fragment(const struct renet_packet *pkt,
		     const struct renet_hop *hop, u32 mtu)
{
	const struct renet_fragmenting context = { pkt, hop }, *outer;
	struct net *net = pkt->network->net;
	struct sk_buff *skb = pkt->skb;
	int err;

	if (!renet_packet_route(pkt)) {
		renet_packet_drop(pkt, RENET_DROP_NO_ROUTE);
		return;
	}
	mtu = min3(mtu, dst_mtu(skb_dst(skb)), (u32)U16_MAX);

	/* A device stacked on IP may bring us here again. */
	outer = __this_cpu_read(fragmenting);
	__this_cpu_write(fragmenting, &context);
	if (pkt->family == AF_INET) {
		IPCB(skb)->frag_max_size = mtu;
		err = ip_do_fragment(net, NULL, skb, xmit_fragment);
	} else {
		IP6CB(skb)->frag_max_size = mtu;
		err = ipv6_stub->ipv6_fragment(net, NULL, skb, xmit_fragment);
	}
	__this_cpu_write(fragmenting, outer);
	renet_count(pkt->network,
		    err ? RENET_DROP_NO_MEMORY : RENET_FRAGMENTED);
}

static void fragment_segments(const struct renet_packet *pkt,
			      const struct renet_hop *hop, u32 mtu)
{
	struct sk_buff *segments = skb_gso_segment(pkt->skb, 0), *skb, *next;
	struct renet_packet segment = *pkt;

	if (IS_ERR_OR_NULL(segments)) {
		renet_packet_drop(pkt, RENET_DROP_NO_MEMORY);
		return;
	}
	consume_skb(pkt->skb);
	skb_list_walk_safe(segments, skb, next) {
		skb_mark_not_on_list(skb);
		/* Segments begin at the link-layer header, if there was one. */
		__skb_pull(skb, skb_network_offset(skb));
		segment.skb = skb;
		if (skb->len > mtu)
			fragment(&segment, hop, mtu);
		else
			xmit_whole(&segment, hop);
	}
}

static noinline void xmit_oversize(struct renet_packet *pkt,
				   const struct renet_hop *hop)
{
	u32 mtu = max(hop->mtu, renet_min_mtu(pkt->family));

	if (hop_is_tunnel(hop) && renet_tunnel_can_resegment(pkt, hop->mtu)) {
		if (renet_tunnel_resegment(pkt, hop->mtu))
			renet_packet_drop(pkt, RENET_DROP_NO_MEMORY);
		else
			xmit_whole(pkt, hop);
	} else if (renet_packet_fits(pkt, mtu) ||
		   !renet_packet_may_fragment(pkt, mtu)) {
		/* It is within the hop's limit. */
		xmit_whole(pkt, hop);
	} else if (skb_is_gso(pkt->skb)) {
		fragment_segments(pkt, hop, mtu);
	} else {
		fragment(pkt, hop, mtu);
	}
}

void renet_xmit(struct renet_packet *pkt, const struct renet_hop *hop)
{
	if (likely(renet_packet_fits(pkt, hop->mtu)))
		xmit_whole(pkt, hop);
	else
		xmit_oversize(pkt, hop);
}

bool __renet_xmit_can_cross(const struct renet_packet *pkt,
			    const struct renet_hop *hop)
{
	return renet_packet_may_fragment(pkt, hop->mtu) ||
	       (hop_is_tunnel(hop) &&
		renet_tunnel_can_resegment(pkt, hop->mtu));
}

void renet_xmit_report_too_big(const struct renet_packet *pkt,
			       const struct renet_hop *hop)
{
	/*
	 * A tunnel's endpoints may be the packet's own addresses. The path MTU
	 * that the error sets would then shrink the tunnel too, again and again.
	 */
	if (!hop_is_tunnel(hop))
		renet_packet_send_too_big(pkt, hop->limit);
}

void renet_xmit_fixed(struct renet_packet *pkt)
{
	struct renet_addr from = renet_key_to_addr(pkt->saddr, pkt->family);
	struct renet_addr to = renet_key_to_addr(pkt->daddr, pkt->family);
	struct dst_entry *dst = renet_route_get(pkt->network->net, &from, &to);
	struct renet_hop hop = { .type = RENET_HOP_FIXED };
	struct renet_route route;

	if (!dst) {
		renet_packet_drop(pkt, RENET_DROP_NO_ROUTE);
		return;
	}
	skb_dst_drop(pkt->skb);
	skb_dst_set(pkt->skb, dst);
	renet_route_read(&route, dst, &to);
	hop.dev = dst->dev;
	hop.via = &route.via;
	/* Like any router, ignore a path MTU learnt for our own packets. */
	hop.mtu =
		min_not_zero(READ_ONCE(hop.dev->mtu),
			     dst_metric_locked(dst, RTAX_MTU) ? route.mtu : 0);
	hop.limit = hop.mtu;

	if (renet_xmit_can_cross(pkt, &hop)) {
		renet_xmit(pkt, &hop);
	} else {
		renet_packet_send_too_big(pkt, hop.limit);
		renet_packet_drop(pkt, RENET_DROP_TOO_BIG);
	}
}
