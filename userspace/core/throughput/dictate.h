/* SPDX-License-Identifier: GPL-2.0 */
/* A round whose circuits, and perhaps routes, the caller has chosen. */
#ifndef RENET_CORE_THROUGHPUT_DICTATE_H
#define RENET_CORE_THROUGHPUT_DICTATE_H

#include "core/throughput/state.h"

void dictate_take(struct net *net, const struct net_path *paths,
		  uint32_t circuits, uint32_t count);
bool dictate_next_pair(const struct net *net, uint32_t *at,
		       struct net_pair *pair);
/* Before the paths, so that those leave room. */
void dictate_draft(struct planner *p);
void dictate_forget(struct planner *p, uint32_t host);

#endif
