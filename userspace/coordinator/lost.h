/* SPDX-License-Identifier: GPL-2.0 */
/* Hosts that went without a word, so that views can say who is missing. */
#ifndef RENET_COORDINATOR_LOST_H
#define RENET_COORDINATOR_LOST_H

#include <jansson.h>

#include "core/net.h"

#define LOST_HOSTS 256

/* The latest, in no order. Zeroed is empty. */
struct lost {
	unsigned int count;
	struct {
		struct renet_key key;
		uint64_t time;
	} at[LOST_HOSTS];
};

void lost_add(struct lost *lost, struct renet_key key, uint64_t now);
/* For a host that is a member again. */
void lost_forget(struct lost *lost, struct renet_key key);
/* A new array of { "key", "seconds" }: how long ago each was removed. */
json_t *lost_json(const struct lost *lost, int family, uint64_t now);

#endif
