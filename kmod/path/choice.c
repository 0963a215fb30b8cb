// SPDX-License-Identifier: GPL-2.0
#include <linux/jhash.h>
#include <net/ip.h>

#include "base/hash.h"
#include "path/choice.h"

/* An entry's ways as they are for one packet. */
struct renet_outlook {
	u32 up;
	u32 relayed;
	u32 ids[RENET_MAX_WAYS];
};

static void look_at(struct renet_outlook *outlook,
		    const struct renet_packet *pkt,
		    const struct renet_table *table,
		    const struct renet_ways *ways)
{
	unsigned int i;

	outlook->up = 0;
	outlook->relayed = 0;
	for (i = 0; i < ways->count; i++) {
		const struct renet_link *link;

		if (!(ways->links & BIT(i))) {
			outlook->up |= BIT(i);
			outlook->ids[i] = RENET_FLOW_FIXED;
			continue;
		}
		link = renet_link_at(table, ways->at[i].link);
		outlook->ids[i] = renet_link_id(link);
		if (renet_link_is_up(link, pkt->config))
			outlook->up |= BIT(i);
		if (!renet_key_eq(renet_link_neighbour(link),
				  renet_packet_dst(pkt)))
			outlook->relayed |= BIT(i);
	}
}

static unsigned int place(struct renet_flows *flows, struct renet_flow *flow,
			  const struct renet_ways *ways,
			  const struct renet_outlook *outlook)
{
	u32 others[RENET_MAX_WAYS] = {};
	unsigned int i, on = RENET_NO_WAY;

	renet_for_each_way(i, outlook->up)
		if (outlook->ids[i] == READ_ONCE(flow->way))
			on = i;
	if (!renet_flow_is_due(flow) && on != RENET_NO_WAY)
		return on;

	spin_lock(&flows->lock);
	renet_flows_on(flows, flow, outlook->ids, others, ways->count);
	on = renet_way_for_bulk(ways->at, outlook->up, outlook->relayed, others,
				on);
	renet_flow_took(flow, outlook->ids[on]);
	spin_unlock(&flows->lock);
	return on;
}

bool renet_choose_at_source(const struct renet_packet *pkt,
			    const struct renet_table *table,
			    const struct renet_ways *ways,
			    const struct renet_flow_note *note,
			    const struct renet_link **link,
			    struct renet_hop *hop)
{
	struct renet_outlook outlook;
	unsigned int way;

	look_at(&outlook, pkt, table, ways);
	for (; outlook.up; outlook.up &= ~BIT(way)) {
		if (note->flow)
			way = place(pkt->network->flows, note->flow, ways,
				    &outlook);
		else if (note->bulk)
			way = renet_way_by_hash(ways->at, outlook.up,
						note->hash);
		else
			way = renet_way_for_light(ways->at, outlook.up,
						  outlook.relayed, note->hash);
		*link = NULL;
		if (!(ways->links & BIT(way)))
			return false;
		*link = renet_link_at(table, ways->at[way].link);
		if (renet_link_hop(*link, pkt->network, pkt->config, hop))
			return true;
	}
	*link = renet_link_at(table, ways->at[__ffs(ways->links)].link);
	return false;
}

/* A fragment and its siblings hash alike, as do packets with IPv6 options. */
static u32 read_ports(const struct renet_packet *pkt)
{
	const struct sk_buff *skb = pkt->skb;
	unsigned int offset = sizeof(struct ipv6hdr);
	const u32 *ports;
	u8 protocol;
	u32 copy;

	if (pkt->family == AF_INET) {
		protocol = ip_is_fragment(ip_hdr(skb)) ? 0 :
							 ip_hdr(skb)->protocol;
		offset = ip_hdrlen(skb);
	} else {
		protocol = ipv6_hdr(skb)->nexthdr;
	}
	if (protocol != IPPROTO_TCP && protocol != IPPROTO_UDP)
		return 0;
	ports = skb_header_pointer(skb, skb_network_offset(skb) + offset,
				   sizeof(copy), &copy);
	return ports ? *ports : 0;
}

/*
 * The flow dissector would cost a sixth of all that a relay does. With this
 * host's key in it, flows that one relay put together do not stay so.
 */
static u32 relay_hash(const struct renet_packet *pkt)
{
	return jhash_3words(read_ports(pkt),
			    renet_pair_hash(pkt->saddr, pkt->daddr) >> 32,
			    pkt->config->self.lo, 0);
}

bool renet_choose_at_relay(const struct renet_packet *pkt,
			   const struct renet_table *table,
			   const struct renet_ways *ways,
			   const struct renet_link **link,
			   struct renet_hop *hop)
{
	u32 hash = relay_hash(pkt);
	u32 left = ways->links;

	do {
		unsigned int way;

		way = renet_way_by_hash(ways->at, left, hash);
		*link = renet_link_at(table, ways->at[way].link);
		if (likely(renet_link_is_up(*link, pkt->config) &&
			   renet_link_hop(*link, pkt->network, pkt->config,
					  hop)))
			return true;
		left &= ~BIT(way);
		hash = hash_32(hash ^ hash >> 16, 32);
	} while (left);
	return false;
}
