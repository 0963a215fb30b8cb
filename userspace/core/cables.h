/* SPDX-License-Identifier: GPL-2.0 */
/* The file of --circuits: a line for each pair, with "HOST HOST [CIRCUITS]". */
#ifndef RENET_CORE_CABLES_H
#define RENET_CORE_CABLES_H

#include "core/net.h"

#define CABLES_MAX_LINES (1 << 20)

/* Finds the key of the host with @name, or says why it has none. */
typedef int cables_name_fn(void *context, const char *name,
			   struct renet_key *key, struct error *err);

/* Each pair is there once. free() @at to release it. */
struct cables {
	struct net_cable *at;
	uint32_t count;
};

/* Refuses a file that gives any host more than @ports circuits. */
int cables_read(struct cables *cables, const char *path, unsigned int ports,
		cables_name_fn *find, void *context, struct error *err);

#endif
