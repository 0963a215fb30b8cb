/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_CORE_WEIGHTED_RESTORE_H
#define RENET_CORE_WEIGHTED_RESTORE_H

#include "core/policy.h"

void weighted_restore(struct net *net, uint32_t node,
		      const struct renet_entry *entries, unsigned int count);

#endif
