/* SPDX-License-Identifier: GPL-2.0 */
/* Writes entries and tables from the routes, when they are asked for. */
#ifndef RENET_CORE_THROUGHPUT_ENTRIES_H
#define RENET_CORE_THROUGHPUT_ENTRIES_H

#include "core/throughput/state.h"

/*
 * The ways from @host to @dst at their plain rates: the shortest first, and the
 * fixed network last. Returns how many, which is 0 if there is no entry.
 */
unsigned int entry_plain(const struct planner *p, uint32_t host, uint32_t dst,
			 struct net_way *ways);
/* Likewise, as the host's table has them for a packet from @src. */
unsigned int entry_lookup(const struct net *net, uint32_t host, uint32_t src,
			  uint32_t dst, struct net_way *ways);
/* Valid until another host's is asked for, or the model changes. */
const struct written_table *table_write(struct planner *p, uint32_t host);
void table_destroy(struct written_table *t);

#endif
