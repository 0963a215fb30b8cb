/* SPDX-License-Identifier: GPL-2.0 */
/* The circuits on paper. A round may change them often, and commits once. */
#ifndef RENET_CORE_THROUGHPUT_PAPER_H
#define RENET_CORE_THROUGHPUT_PAPER_H

#include "core/throughput/state.h"

/* Both ends must have a spare port. */
void paper_add(struct planner *p, struct host_pair *pair, enum net_reason why);
void paper_remove(struct planner *p, struct host_pair *pair,
		  enum net_reason why);
/* Makes the circuits what they are on paper, and notes the moves. */
void paper_commit(struct planner *p);
/* Whether the cap on changes leaves room for more. If not, they wait a round. */
bool paper_may_change(struct planner *p);

static inline unsigned int spare_ports(const struct planner *p, uint32_t host)
{
	const struct node *n = &p->net->nodes[host];

	return n->member ? n->ports - MIN(p->wiring.used[host], n->ports) : 0;
}

static inline bool pair_may_grow(const struct host_pair *pair)
{
	return !pair->orders.avoided && pair->wanted < NET_MAX_LANES;
}

/* The pair at port number @i of @host. */
static inline struct host_pair *pair_at(const struct planner *p, uint32_t host,
					uint32_t i)
{
	return pair_find(p, host, graph_ports(&p->wiring, host)[i]);
}

#endif
