/* SPDX-License-Identifier: GPL-2.0 */
/* A network's table: what changes it, and how long it lasts. */
#ifndef RENET_LEASE_H
#define RENET_LEASE_H

#include "path/network.h"
#include "table/batch.h"

/* These two need the namespace's lock. */
void renet_network_renew(struct renet_network *network);
int renet_network_apply(struct renet_network *network,
			struct renet_batch *batch, const char **why);

void renet_lease_work(struct work_struct *work);

#endif
