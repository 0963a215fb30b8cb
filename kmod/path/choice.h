/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Chooses among an entry's ways, by the rules of ways.h. A way that is down
 * hands its share to the others. Both calls set *@link, to NULL for the fixed
 * network, and return whether @hop leads over it.
 */
#ifndef RENET_CHOICE_H
#define RENET_CHOICE_H

#include "path/flow.h"
#include "path/link.h"

static inline bool renet_link_leads_straight(const struct renet_packet *pkt,
					     const struct renet_link *link)
{
	return renet_key_eq(renet_link_neighbour(link), renet_packet_dst(pkt));
}

/* Whether it is usable, and its neighbour is the destination or will relay. */
static inline bool renet_link_will_do(const struct renet_packet *pkt,
				      const struct renet_link *link)
{
	return renet_link_is_usable(link, pkt->config) &&
	       (likely(!READ_ONCE(link->health.verdict.far_spent)) ||
		renet_link_leads_straight(pkt, link));
}

bool renet_choose_at_source(const struct renet_packet *pkt,
			    const struct renet_table *table,
			    const struct renet_ways *ways,
			    const struct renet_flow_note *note,
			    const struct renet_link **link,
			    struct renet_hop *hop);
/* A relay has no say in the source's share of the fixed network. */
bool renet_choose_at_relay(const struct renet_packet *pkt,
			   const struct renet_table *table,
			   const struct renet_ways *ways,
			   const struct renet_link **link,
			   struct renet_hop *hop);

#endif
