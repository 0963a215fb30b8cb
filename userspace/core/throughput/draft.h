/* SPDX-License-Identifier: GPL-2.0 */
/* The tables that a round writes. The model gets those that differ enough. */
#ifndef RENET_CORE_THROUGHPUT_DRAFT_H
#define RENET_CORE_THROUGHPUT_DRAFT_H

#include "core/throughput/state.h"

/* Begins an entry. With no way after it, it points to the fixed network. */
void draft_entry(struct planner *p, uint32_t host,
		 const struct renet_entry *entry);
/* Add ways to the last entry, for as long as it has room. */
void draft_lanes(struct planner *p, uint32_t host, const struct host_pair *pair,
		 double weight);
void draft_fixed(struct planner *p, uint32_t host, double weight);
/* Ends the draft of @host's table. */
void draft_commit(struct planner *p, uint32_t host);
/* Takes every way to @gone out of @host's table. */
void draft_without(struct planner *p, uint32_t host, uint32_t gone);

/*
 * The weight of the fixed network from @src to @dst, where the pair's own load
 * there is @own. The source sees who shares its end, but not who shares the other.
 */
static inline double fixed_weight(const struct planner *p, uint32_t src,
				  uint32_t dst, double own)
{
	double leaving = MAX(p->hosts[src].on_fixed[0] - own, 0) + MAX(own, 1);
	double arriving = MAX(p->hosts[dst].on_fixed[1] - own, 0) + MAX(own, 1);

	return MIN(fixed_rate(p, src),
		   fixed_rate(p, dst) * MIN(leaving / arriving, 1));
}

#endif
