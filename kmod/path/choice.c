// SPDX-License-Identifier: GPL-2.0
#include <linux/jhash.h>
#include <net/ip.h>

#include "path/choice.h"
#include "path/circuit.h"
#include "path/place.h"

/* What flows can expect of a way, given what its first link has shown. */
static u32 real_weight(const struct renet_link *link, u32 weight)
{
	const struct renet_verdict *verdict = &link->health.verdict;
	u32 rate = READ_ONCE(verdict->rate);

	if (likely(!rate))
		return weight;
	return clamp_t(u64,
		       (u64)weight * READ_ONCE(verdict->share) /
			       RENET_WHOLE_SHARE,
		       1, rate);
}

static void look_at(struct renet_outlook *outlook,
		    const struct renet_packet *pkt,
		    const struct renet_table *table,
		    const struct renet_ways *ways)
{
	u32 up = 0, relayed = 0, distant = 0, queued = 0;
	unsigned int i;

	for (i = 0; i < ways->count; i++) {
		const struct renet_link *link;

		outlook->at[i] = ways->at[i];
		if (!(ways->links & BIT(i))) {
			up |= BIT(i);
			outlook->ids[i] = RENET_FLOW_FIXED;
			continue;
		}
		link = renet_link_at(table, ways->at[i].link);
		outlook->ids[i] = renet_link_id(link);
		outlook->at[i].weight = real_weight(link, ways->at[i].weight);
		up |= renet_link_will_do(pkt, link) << i;
		relayed |= !renet_link_leads_straight(pkt, link) << i;
		distant |= READ_ONCE(link->health.verdict.distant) << i;
		queued |= READ_ONCE(link->health.verdict.full) << i;
	}
	outlook->count = ways->count;
	outlook->up = up;
	outlook->relayed = relayed;
	outlook->distant = distant;
	outlook->queued =
		READ_ONCE(pkt->network->circuits->fixed_full) ? 0 : queued;
}

static unsigned int choose(const struct renet_packet *pkt,
			   const struct renet_flow_note *note, bool due,
			   const struct renet_outlook *outlook)
{
	u32 near = outlook->up & ~outlook->distant ?: outlook->up;
	unsigned int i;

	if (note->flow) {
		renet_for_each_way(i, outlook->up)
			if (!due &&
			    outlook->ids[i] == READ_ONCE(note->flow->way))
				return i;
		return renet_place(pkt->network->flows, note, outlook);
	}
	if (note->bulk)
		return renet_way_by_hash(outlook->at, near, note->hash);
	return renet_way_for_light(outlook->at, near & ~outlook->queued ?: near,
				   outlook->relayed, note->hash);
}

static noinline bool
choose_anew(const struct renet_packet *pkt, const struct renet_table *table,
	    const struct renet_ways *ways, const struct renet_flow_note *note,
	    bool due, const struct renet_link **link, struct renet_hop *hop)
{
	struct renet_outlook outlook;
	unsigned int way;

	look_at(&outlook, pkt, table, ways);
	if (note->whole)
		outlook.up &= ~outlook.relayed;
	for (; outlook.up; outlook.up &= ~BIT(way)) {
		way = choose(pkt, note, due, &outlook);
		if (note->flow)
			note->record->place = way;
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

bool renet_choose_at_source(const struct renet_packet *pkt,
			    const struct renet_table *table,
			    const struct renet_ways *ways,
			    const struct renet_flow_note *note,
			    const struct renet_link **link,
			    struct renet_hop *hop)
{
	unsigned int way = note->flow ? note->record->place : RENET_NO_WAY;
	bool due = note->flow && renet_flow_is_due(note);

	/* Between its looks, a flow's packets cost no more than a plain entry's. */
	if (way < ways->count && !due) {
		u32 id = READ_ONCE(note->flow->way);

		*link = NULL;
		if (ways->links & BIT(way))
			*link = renet_link_at(table, ways->at[way].link);
		else if (id == RENET_FLOW_FIXED)
			return false;
		if (*link && renet_link_id(*link) == id &&
		    renet_link_will_do(pkt, *link) &&
		    renet_link_hop(*link, pkt->network, pkt->config, hop))
			return true;
	}
	return choose_anew(pkt, table, ways, note, due, link, hop);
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

/* Whether a faulty link is still better than the entry's fixed way, if any. */
static noinline bool beats_fixed(const struct renet_link *link,
				 const struct renet_ways *ways)
{
	u32 fixed = ~ways->links & (BIT(ways->count) - 1);
	u32 rate = READ_ONCE(link->health.verdict.rate);

	return !fixed || (!READ_ONCE(link->health.verdict.distant) &&
			  (!rate || rate >= ways->at[__ffs(fixed)].weight));
}

static bool relay_may_take(const struct renet_packet *pkt,
			   const struct renet_ways *ways,
			   const struct renet_link *link)
{
	return renet_link_will_do(pkt, link) &&
	       !renet_key_eq(renet_link_neighbour(link),
			     renet_packet_src(pkt)) &&
	       (likely(!READ_ONCE(link->health.verdict.fault)) ||
		beats_fixed(link, ways));
}

bool renet_choose_at_relay(const struct renet_packet *pkt,
			   const struct renet_table *table,
			   const struct renet_ways *ways,
			   const struct renet_link **link,
			   struct renet_hop *hop)
{
	u32 left = ways->nearest;
	bool several = left & (left - 1);
	u32 hash = several ? relay_hash(pkt) : 0;

	do {
		unsigned int way;

		way = several ? renet_way_by_hash(ways->at, left, hash) :
				__ffs(left);
		*link = renet_link_at(table, ways->at[way].link);
		if (likely(relay_may_take(pkt, ways, *link) &&
			   renet_link_hop(*link, pkt->network, pkt->config,
					  hop)))
			return true;
		left &= ~BIT(way);
		hash = hash_32(hash ^ hash >> 16, 32);
	} while (left);
	return false;
}
