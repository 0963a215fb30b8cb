// SPDX-License-Identifier: GPL-2.0
#include <net/ndisc.h>
#include <net/route.h>
#include <net/sock.h>

#include "path/segment.h"
#include "path/tunnel.h"
#include "path/xmit.h"

/*
 * The stack's fragmentation passes its callback no context, so each CPU lists
 * those under way, the latest first. A device stacked on IP may nest them, and
 * under PREEMPT_RT those of several tasks may interleave.
 */
struct renet_fragmenting {
	struct hlist_node node;
	const struct task_struct *task;
	const struct renet_packet *pkt;
	const struct renet_hop *hop;
};

static DEFINE_PER_CPU(struct hlist_head, fragmenting);

static bool hop_is_tunnel(const struct renet_hop *hop)
{
	return hop->type == RENET_HOP_TUNNEL || hop->type == RENET_HOP_RETURN;
}

/*
 * Whether a too-big error for this hop would do harm, by lowering the path MTU
 * of the fixed network, which is wider. A tunnel's endpoints may even be the
 * packet's own addresses, so that each error would shrink the tunnel too.
 */
static bool hides_its_mtu(const struct renet_packet *pkt,
			  const struct renet_hop *hop)
{
	return hop_is_tunnel(hop) ||
	       renet_config_has_port(pkt->config, hop->dev->ifindex);
}

static int count_result(const struct renet_network *network, int ret)
{
	if (likely(!net_xmit_eval(ret)))
		return 0;
	renet_count(network, RENET_DROP_DEVICE);
	return ret < 0 ? ret : -ENOBUFS;
}

static int drop_no_memory(const struct renet_packet *pkt)
{
	renet_packet_drop(pkt, RENET_DROP_NO_MEMORY);
	return -ENOMEM;
}

static noinline int xmit_neighbour(const struct renet_packet *pkt,
				   const struct renet_hop *hop)
{
	/* A neighbour's cached header names its own family's protocol. */
	bool foreign = hop->via.family != pkt->family;
	unsigned long now = renet_header_now();
	struct sk_buff *skb = pkt->skb;
	struct neighbour *neigh;

	if (hop->via.family == AF_INET)
		neigh = ip_neigh_gw4(hop->dev, hop->via.v4);
	else
		neigh = ip_neigh_gw6(hop->dev, &hop->via.v6);
	if (IS_ERR(neigh))
		return drop_no_memory(pkt);
	if (hop->type == RENET_HOP_LINK) {
		/* Left waiting for ARP, it would follow its route instead. */
		if (!(READ_ONCE(neigh->nud_state) & NUD_VALID))
			skb_dst_drop(skb);
		if (!foreign)
			renet_header_learn(hop->header, neigh, now);
	}
	sock_confirm_neigh(skb, neigh);
	return count_result(pkt->network, neigh_output(neigh, skb, foreign));
}

/* A tunnel reports the path MTU through the packet's route. */
static bool wants_route(const struct net_device *dev)
{
	return !(dev->priv_flags & IFF_XMIT_DST_RELEASE_PERM) &&
	       !renet_device_is_card(dev);
}

static __always_inline int xmit_device(const struct renet_packet *pkt,
				       const struct renet_hop *hop)
{
	struct sk_buff *skb = pkt->skb;

	if (unlikely(wants_route(hop->dev)))
		renet_packet_route(pkt);
	skb->dev = hop->dev;
	if (skb_cow_head(skb, LL_RESERVED_SPACE(hop->dev)))
		return drop_no_memory(pkt);
	if (likely(hop->type == RENET_HOP_LINK &&
		   renet_header_push(hop->header, skb)))
		return count_result(pkt->network, dev_queue_xmit(skb));
	return xmit_neighbour(pkt, hop);
}

void renet_xmit_back(const struct renet_packet *pkt, struct sk_buff *skb)
{
	struct renet_hop hop = { .dev = pkt->skb->dev,
				 .type = RENET_HOP_FIXED };
	struct renet_packet back = *pkt;
	u8 sender[MAX_ADDR_LEN];

	back.skb = skb;
	skb_dst_drop(skb);
	/* InfiniBand's frames, for one, do not say who sent them. */
	if (!dev_parse_header(pkt->skb, sender)) {
		hop.via = renet_key_to_addr(pkt->saddr, pkt->family);
		xmit_device(&back, &hop);
	} else if (skb_cow_head(skb, LL_RESERVED_SPACE(hop.dev)) ||
		   dev_hard_header(skb, hop.dev, ntohs(skb->protocol), sender,
				   NULL, skb->len) < 0) {
		drop_no_memory(&back);
	} else {
		count_result(pkt->network, dev_queue_xmit(skb));
	}
}

static int xmit_whole(const struct renet_packet *pkt,
		      const struct renet_hop *hop)
{
	if (likely(!hop_is_tunnel(hop)))
		return xmit_device(pkt, hop);
	if (renet_tunnel_prepare(pkt, hop))
		return drop_no_memory(pkt);
	return count_result(pkt->network, dev_queue_xmit(pkt->skb));
}

static int xmit_fragment(struct net *net, struct sock *sk, struct sk_buff *skb)
{
	struct renet_fragmenting *context;
	struct renet_packet fragment;

	preempt_disable_nested();
	hlist_for_each_entry(context, this_cpu_ptr(&fragmenting), node)
		if (context->task == current)
			break;
	preempt_enable_nested();
	fragment = *context->pkt;
	fragment.skb = skb;
	return xmit_whole(&fragment, context->hop) ? NET_XMIT_DROP : 0;
}

static int fragment(const struct renet_packet *pkt, const struct renet_hop *hop,
		    u32 mtu)
{
	struct renet_fragmenting context = { {}, current, pkt, hop };
	struct net *net = pkt->network->net;
	struct sk_buff *skb = pkt->skb;
	int err;

	if (!renet_packet_route(pkt)) {
		renet_packet_drop(pkt, RENET_DROP_NO_ROUTE);
		return -ENETUNREACH;
	}
	mtu = min3(mtu, dst_mtu(skb_dst(skb)), (u32)U16_MAX);

	preempt_disable_nested();
	hlist_add_head(&context.node, this_cpu_ptr(&fragmenting));
	preempt_enable_nested();
	if (pkt->family == AF_INET) {
		IPCB(skb)->frag_max_size = mtu;
		err = ip_do_fragment(net, NULL, skb, xmit_fragment);
	} else {
		IP6CB(skb)->frag_max_size = mtu;
		err = ip6_fragment(net, NULL, skb, xmit_fragment);
	}
	preempt_disable_nested();
	hlist_del(&context.node);
	preempt_enable_nested();

	/* A fragment that was dropped has been counted. */
	renet_count(pkt->network,
		    err < 0 ? RENET_DROP_NO_MEMORY : RENET_FRAGMENTED);
	return err > 0 ? -ENOBUFS : err;
}

static int fragment_segments(const struct renet_packet *pkt,
			     const struct renet_hop *hop, u32 mtu)
{
	struct sk_buff *segments = skb_gso_segment(pkt->skb, 0), *skb, *next;
	struct renet_packet segment = *pkt;
	int err, first_err = 0;

	if (IS_ERR_OR_NULL(segments))
		return drop_no_memory(pkt);
	consume_skb(pkt->skb);
	skb_list_walk_safe(segments, skb, next) {
		skb_mark_not_on_list(skb);
		/* Segments begin at the link-layer header, if there was one. */
		__skb_pull(skb, skb_network_offset(skb));
		segment.skb = skb;
		err = skb->len > mtu ? fragment(&segment, hop, mtu) :
				       xmit_whole(&segment, hop);
		first_err = first_err ?: err;
	}
	return first_err;
}

static noinline int xmit_oversize(struct renet_packet *pkt,
				  const struct renet_hop *hop)
{
	u32 mtu = max(hop->mtu, renet_min_mtu(pkt->family));

	if (hides_its_mtu(pkt, hop) && renet_can_resegment(pkt, hop->mtu)) {
		if (renet_resegment(pkt, hop->mtu))
			return drop_no_memory(pkt);
		renet_count(pkt->network, hop_is_tunnel(hop) ?
						  RENET_TUNNEL_RESEGMENTED :
						  RENET_PORT_RESEGMENTED);
		return xmit_whole(pkt, hop);
	}
	/* It is within the hop's limit. */
	if (renet_packet_fits(pkt, mtu) || !renet_packet_may_fragment(pkt, mtu))
		return xmit_whole(pkt, hop);
	return skb_is_gso(pkt->skb) ? fragment_segments(pkt, hop, mtu) :
				      fragment(pkt, hop, mtu);
}

int renet_xmit(struct renet_packet *pkt, const struct renet_hop *hop)
{
	if (likely(renet_packet_fits(pkt, hop->mtu)))
		return xmit_whole(pkt, hop);
	return xmit_oversize(pkt, hop);
}

bool __renet_xmit_can_cross(const struct renet_packet *pkt,
			    const struct renet_hop *hop)
{
	return renet_packet_may_fragment(pkt, hop->mtu) ||
	       (hides_its_mtu(pkt, hop) && renet_can_resegment(pkt, hop->mtu));
}

void renet_xmit_report_too_big(const struct renet_packet *pkt,
			       const struct renet_hop *hop)
{
	if (!hides_its_mtu(pkt, hop))
		renet_packet_send_too_big(pkt, hop->limit);
}

void renet_xmit_fixed(struct renet_packet *pkt)
{
	struct renet_addr to = renet_key_to_addr(pkt->daddr, pkt->family);
	struct dst_entry *dst = renet_packet_route_to(pkt, pkt->daddr);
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
	hop.via = route.via;
	hop.mtu = route.mtu;
	hop.limit = hop.mtu;

	if (renet_xmit_can_cross(pkt, &hop)) {
		renet_xmit(pkt, &hop);
	} else {
		renet_packet_send_too_big(pkt, hop.limit);
		renet_packet_drop(pkt, RENET_DROP_TOO_BIG);
	}
}
