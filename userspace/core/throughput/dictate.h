/* SPDX-License-Identifier: GPL-2.0 */
/* Circuits and routes that the user gives, by a file or by a command. */
#ifndef RENET_CORE_THROUGHPUT_DICTATE_H
#define RENET_CORE_THROUGHPUT_DICTATE_H

#include "core/throughput/state.h"

/* As net_dictate() and net_next_pair(). */
void dictate_take(struct net *net, const struct net_path *paths,
		  uint32_t circuits, uint32_t count);
bool dictate_next_pair(const struct net *net, uint32_t *at,
		       struct net_pair *out);
/* Asks for those of net_set_wiring()'s cables whose ends are both members. */
void dictate_cables(struct planner *p);

/* The route of a pair, or NULL. */
const struct net_path *dictate_find(const struct planner *p, uint32_t src,
				    uint32_t dst);
bool dictate_is_wired(const struct planner *p, const struct net_path *path);
/* Counts the entries that routes take in each table. */
void dictate_count(struct planner *p);
void dictate_forget(struct planner *p, uint32_t host);

#endif
