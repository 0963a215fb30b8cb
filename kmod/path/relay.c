// SPDX-License-Identifier: GPL-2.0
/* Passes on other hosts' packets, before the stack has seen them. */
#include <linux/etherdevice.h>
#include <net/xfrm.h>

#include "path/choice.h"
#include "path/circuit.h"
#include "path/hooks.h"
#include "path/peer.h"
#include "path/probe.h"
#include "path/report.h"
#include "path/transit.h"
#include "path/tunnel.h"
#include "path/xmit.h"

/* Addresses the frame to @dev, keeping the sender's address if it can. */
static int reframe(struct sk_buff *skb, const struct net_device *dev)
{
	struct ethhdr eth = { .h_proto = skb->protocol };

	if (dev->type != ARPHRD_ETHER) {
		skb_reset_mac_header(skb);
		return 0;
	}
	if (skb_mac_header_len(skb) == ETH_HLEN)
		ether_addr_copy(eth.h_source, eth_hdr(skb)->h_source);
	ether_addr_copy(eth.h_dest, dev->dev_addr);
	if (skb_cow_head(skb, ETH_HLEN))
		return -ENOMEM;
	skb_set_mac_header(skb, -ETH_HLEN);
	memcpy(eth_hdr(skb), &eth, ETH_HLEN);
	return 0;
}

/*
 * The reverse-path filter and the firewall, from its ingress hooks on, expect a
 * packet on the fixed network's device. So it is received again, there.
 */
static bool receive_as_fixed(const struct renet_packet *pkt)
{
	struct renet_network *network = pkt->network;
	struct sk_buff *skb = pkt->skb;
	struct net_device *dev;

	dev = renet_fixed_device(&network->fixed, network->net,
				 renet_packet_device_to(pkt, pkt->saddr));
	if (!dev || dev == rcu_access_pointer(network->tunnel) ||
	    renet_config_has_port(pkt->config, dev->ifindex))
		return false;
	if (reframe(skb, dev)) {
		renet_packet_drop(pkt, RENET_DROP_NO_MEMORY);
		return true;
	}
	skb_dst_drop(skb);
	/* The port's receive queue may be one that this device lacks. */
	skb_set_queue_mapping(skb, 0);
	skb->dev = dev;
	netif_receive_skb(skb);
	return true;
}

static void count_payload(const struct renet_packet *pkt,
			  enum renet_counter counter)
{
	if (renet_packet_standing(pkt) != RENET_STRANGER &&
	    renet_packet_class(pkt) == RENET_CLASS_DATA)
		renet_stats_add(pkt->network->stats, counter,
				renet_packet_payload(pkt));
}

static unsigned int deliver(const struct renet_packet *pkt, bool by_link)
{
	if (by_link) {
		count_payload(pkt, RENET_RECEIVED_LINK_BYTES);
		if (receive_as_fixed(pkt))
			return NF_STOLEN;
	} else if (renet_peer_receive(pkt)) {
		return NF_STOLEN;
	}
	count_payload(pkt, RENET_RECEIVED_BYTES);
	renet_outcome(pkt, NULL, RENET_DELIVERED);
	return NF_ACCEPT;
}

/* Forgets what was true only of the way in. */
static void relay_scrub(struct sk_buff *skb)
{
	skb_orphan(skb);
	skb_forward_csum(skb);
	skb_clear_tstamp(skb);
	skb_ext_reset(skb);
	nf_reset_ct(skb);
}

static int relay_set_ttl(const struct renet_packet *pkt, u8 ttl)
{
	struct sk_buff *skb = pkt->skb;

	if (skb_try_make_writable(skb, renet_ip_header_len(pkt->family)))
		return -ENOMEM;
	if (pkt->family == AF_INET) {
		csum_replace2(&ip_hdr(skb)->check, htons(pkt->ttl << 8),
			      htons(ttl << 8));
		ip_hdr(skb)->ttl = ttl;
	} else {
		ipv6_hdr(skb)->hop_limit = ttl;
	}
	return 0;
}

static bool came_from_neighbour(const struct renet_packet *pkt,
				const struct renet_table *table)
{
	u32 sender = renet_packet_sender(pkt);
	unsigned int i;

	for (i = 0; sender && i < table->link_count; i++)
		if (renet_link_answers(renet_link_at(table, i)) &&
		    READ_ONCE(renet_link_at(table, i)->far_sender) == sender)
			return true;
	return false;
}

/*
 * A direct link to the destination is this host's way there over the fixed
 * network too, so if it is down that may be cut. With the escape TTL, the
 * previous hop will try its own way, if it runs this module.
 */
static bool should_hand_back(const struct renet_packet *pkt,
			     const struct renet_table *table,
			     const struct renet_link *link)
{
	return !pkt->origin && !pkt->config->port_count &&
	       pkt->ttl > pkt->config->escape_ttl &&
	       renet_key_eq(renet_link_neighbour(link),
			    renet_packet_dst(pkt)) &&
	       came_from_neighbour(pkt, table);
}

static enum renet_counter relay_decide(const struct renet_packet *pkt,
				       const struct renet_table *table,
				       u32 number, struct renet_hop *hop,
				       const struct renet_link **link)
{
	const struct renet_ways *ways;
	bool up;

	if (unlikely(pkt->ttl == pkt->config->escape_ttl))
		return RENET_RELAY_ESCAPE;
	if (unlikely(number == RENET_NO_ENTRY))
		return RENET_RELAY_NO_ENTRY;
	if (unlikely(number == RENET_FIXED))
		return RENET_RELAY_NO_CHILD;
	ways = renet_table_ways(table, number);
	if (ways) {
		up = renet_choose_at_relay(pkt, table, ways, link, hop);
	} else {
		*link = renet_link_at(table, number);
		up = renet_link_will_do(pkt, *link) &&
		     renet_link_hop(*link, pkt->network, pkt->config, hop);
	}
	if (unlikely(!up))
		return should_hand_back(pkt, table, *link) ?
			       RENET_RELAY_HANDED_BACK :
			       RENET_RELAY_LINK_DOWN;
	if (unlikely(!renet_xmit_can_cross(pkt, hop)))
		return RENET_RELAY_TOO_BIG;
	renet_link_count(*link, renet_skb_packets(pkt->skb), pkt->skb->len);
	return RENET_RELAY_LINK;
}

/* A router that checks sources takes the packet only from its origin. */
static void relay_fall_back(struct renet_packet *pkt)
{
	struct renet_hop hop;

	if (pkt->origin && !renet_packet_from_self(pkt) &&
	    renet_tunnel_hop(pkt->network, pkt->config, pkt->origin, &hop)) {
		hop.type = RENET_HOP_RETURN;
		renet_xmit(pkt, &hop);
	} else {
		renet_xmit_fixed(pkt);
	}
}

/* It matched entry @number of @table. With no @table, it is not steered. */
static void relay(struct renet_packet *pkt, const struct renet_table *table,
		  u32 number)
{
	enum renet_counter outcome = RENET_RELAY_EXEMPT;
	const struct renet_link *link = NULL;
	u8 ttl = pkt->ttl - 1;
	struct renet_hop hop;

	if (unlikely(pkt->ttl <= 1)) {
		renet_outcome(pkt, NULL, RENET_RELAY_TTL_EXCEEDED);
		renet_packet_send_time_exceeded(pkt);
		kfree_skb(pkt->skb);
		return;
	}
	renet_circuit_relayed(pkt);
	relay_scrub(pkt->skb);
	if (!pkt->origin)
		skb_dst_drop(pkt->skb);
	if (likely(table))
		outcome = relay_decide(pkt, table, number, &hop, &link);
	renet_outcome(pkt, link, outcome);
	if (unlikely(outcome == RENET_RELAY_NO_CHILD))
		renet_report(pkt, true);
	else if (unlikely(outcome == RENET_RELAY_TOO_BIG))
		renet_xmit_report_too_big(pkt, &hop);
	else if (unlikely(outcome == RENET_RELAY_HANDED_BACK))
		ttl = pkt->config->escape_ttl;

	if (unlikely(relay_set_ttl(pkt, ttl)))
		renet_packet_drop(pkt, RENET_DROP_NO_MEMORY);
	else if (likely(outcome == RENET_RELAY_LINK))
		renet_xmit(pkt, &hop);
	else if (outcome == RENET_RELAY_HANDED_BACK)
		renet_xmit_back(pkt, pkt->skb);
	else
		relay_fall_back(pkt);
}

/* Whether it was sent to this very host, in the clear and outside any VRF. */
static bool is_plain_unicast(const struct sk_buff *skb)
{
	const struct net_device *dev = skb->dev;

	if (skb->pkt_type != PACKET_HOST || (dev->flags & IFF_LOOPBACK) ||
	    netif_is_l3_master(dev) || netif_is_l3_slave(dev) ||
	    secpath_exists(skb))
		return false;
	return !renet_skb_in_bridge(skb) ||
	       ether_addr_equal(eth_hdr(skb)->h_dest, dev->dev_addr);
}

/*
 * A gateway forwards its rack's packets the ordinary way and steers them as
 * they leave. Should one come round again, it is relayed like any other.
 */
static bool comes_from_rack(const struct renet_packet *pkt)
{
	int ifindex;

	if (!renet_packet_from_self(pkt) || pkt->origin)
		return false;
	ifindex = renet_packet_device_to(pkt, pkt->saddr);
	return ifindex == pkt->skb->dev->ifindex || ifindex == RENET_ROUTE_NONE;
}

/* Whether direct links may end at the device that it came by. */
static bool came_by_fixed(const struct renet_packet *pkt)
{
	const struct renet_config *config = pkt->config;
	const struct net_device *dev = pkt->skb->dev;

	if (config->tunnel.ifindex ||
	    (config->members_only && config->port_count))
		return false;
	/* A link that was installed by hand may name any card. */
	return renet_fixed_has(&pkt->network->fixed, dev) ||
	       (!config->members_only && renet_device_is_card(dev));
}

static __always_inline unsigned int
pass_on(struct renet_packet *pkt, const struct renet_table *table, u32 number)
{
	enum renet_class class = renet_packet_class(pkt);

	if (unlikely(class == RENET_CLASS_DISCOVERY))
		return NF_ACCEPT;
	relay(pkt, class == RENET_CLASS_DATA ? table : NULL, number);
	return NF_STOLEN;
}

/*
 * Only a source or a relay sends to a port or the tunnel, so all that comes by
 * those is ours. On the fixed network, most is the stack's.
 */
static noinline unsigned int receive_unknown(struct renet_packet *pkt,
					     const struct renet_table *table,
					     u32 stamp, bool by_link)
{
	bool members = renet_packet_standing(pkt) != RENET_STRANGER;
	/* BFD's echo, for the stack to send back. */
	bool echo = renet_key_eq(pkt->saddr, pkt->daddr);
	u32 number;

	if (!by_link && (echo || !members || !came_by_fixed(pkt)))
		return NF_ACCEPT;
	if (renet_packet_device_to(pkt, pkt->daddr) == RENET_ROUTE_LOCAL)
		return deliver(pkt, by_link);
	if (comes_from_rack(pkt))
		return NF_ACCEPT;
	if (!members)
		return pass_on(pkt, NULL, RENET_NO_ENTRY);
	number = renet_index_lookup(&table->index, renet_packet_src(pkt),
				    renet_packet_dst(pkt));
	renet_transit_note(pkt, table, stamp, number);
	return pass_on(pkt, table, number);
}

static __always_inline unsigned int receive(struct renet_packet *pkt)
{
	int port = renet_config_port(pkt->config, pkt->skb->dev->ifindex);
	bool by_link = pkt->origin || port >= 0;
	const struct renet_table *table;
	u32 stamp, number;

	if (unlikely(renet_key_eq(pkt->saddr, pkt->daddr)) &&
	    renet_probe_receive(pkt, by_link || came_by_fixed(pkt)))
		return NF_STOLEN;
	if (port >= 0)
		renet_circuit_arrived(pkt, port, pkt->skb->len);
	if (renet_packet_to_self(pkt))
		return deliver(pkt, by_link);
	stamp = renet_transit_stamp(pkt);
	table = rcu_dereference(pkt->network->table);
	if (likely(renet_transit_find(pkt, table, stamp, &number)))
		return pass_on(pkt, table, number);
	return receive_unknown(pkt, table, stamp, by_link);
}

static noinline unsigned int receive_tunnel(struct renet_packet *pkt)
{
	struct renet_addr origin;
	bool returned;

	if (!renet_tunnel_read(pkt, &origin, &returned) ||
	    !renet_packet_in_prefix(pkt) ||
	    (returned && !renet_packet_from_self(pkt))) {
		renet_outcome(pkt, NULL, RENET_TUNNEL_REFUSED);
		return NF_DROP;
	}
	if (returned) {
		renet_outcome(pkt, NULL, RENET_TUNNEL_RETURNED);
		relay_scrub(pkt->skb);
		renet_xmit_fixed(pkt);
		return NF_STOLEN;
	}
	pkt->origin = &origin;
	return receive(pkt);
}

static __always_inline unsigned int relay_hook(struct renet_network *network,
					       struct sk_buff *skb, u8 family)
{
	struct renet_packet pkt;

	if (!renet_packet_parse(&pkt, network, skb, family))
		return NF_ACCEPT;
	if (skb->dev == rcu_access_pointer(network->tunnel))
		return receive_tunnel(&pkt);
	if (!renet_packet_in_prefix(&pkt) || !is_plain_unicast(skb))
		return NF_ACCEPT;
	return receive(&pkt);
}

unsigned int renet_relay_hook_v4(void *priv, struct sk_buff *skb,
				 const struct nf_hook_state *state)
{
	return relay_hook(priv, skb, AF_INET);
}

unsigned int renet_relay_hook_v6(void *priv, struct sk_buff *skb,
				 const struct nf_hook_state *state)
{
	return relay_hook(priv, skb, AF_INET6);
}
