/* SPDX-License-Identifier: GPL-2.0 */
/* What the core's own files share, and no policy needs. */
#ifndef RENET_CORE_MODEL_H
#define RENET_CORE_MODEL_H

#include "core/policy.h"

/* By enum policy_id, and then NULL. */
extern const struct policy *const policies[];

/* Makes room for net->room nodes, while every node is a member. */
void members_grow(struct net *net);
void members_insert(struct net *net, uint32_t node);
void members_remove(struct net *net, uint32_t node);

/* Ends a call: lets go of what it has put, and counts the difference. */
void links_commit(struct net *net);

int32_t tables_rank(const struct net *net, struct renet_key key);
void tables_commit(struct net *net);

#endif
