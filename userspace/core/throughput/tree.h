/* SPDX-License-Identifier: GPL-2.0 */
/* A hub with more busy partners than ports reaches the rest by an ego-tree. */
#ifndef RENET_CORE_THROUGHPUT_TREE_H
#define RENET_CORE_THROUGHPUT_TREE_H

#include "core/throughput/state.h"

/* Asks for the edges, from the ports that are still free. */
void trees_choose(struct planner *p);
/* Once the circuits are chosen: finds the places that have theirs, and loads them. */
void trees_load(struct planner *p);
void trees_draft(struct planner *p);

#endif
