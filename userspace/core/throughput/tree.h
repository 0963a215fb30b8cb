/* SPDX-License-Identifier: GPL-2.0 */
/* A hub's ego-tree: the shortest paths by which its partners reach it. */
#ifndef RENET_CORE_THROUGHPUT_TREE_H
#define RENET_CORE_THROUGHPUT_TREE_H

#include "core/throughput/state.h"

/* Whether it has more busy partners than ports. */
bool host_is_hub(const struct planner *p, uint32_t host);
/* As net_tree(). */
struct net_position *hub_tree(const struct net *net, uint32_t hub,
			      unsigned int *count);

#endif
