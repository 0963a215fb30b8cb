/* SPDX-License-Identifier: GPL-2.0 */
/* What query.c and traffic.c share. */
#ifndef RENET_COORDINATOR_QUERY_H
#define RENET_COORDINATOR_QUERY_H

#include "coordinator/state.h"

static inline json_t *node_key(const struct coordinator *c, uint32_t node)
{
	return json_string(key_text(c->family, net_key(c->net, node)).s);
}

/* Sets @list to the hosts that @node's table points to, each once. */
static inline void list_neighbours(const struct coordinator *c, uint32_t node,
				   struct idvec *list)
{
	uint32_t lanes[RENET_MAX_PORTS] = { 0 };
	const struct renet_entry *entries = NULL;
	unsigned int count;

	/* A host with ports has few links, but an entry for every member. */
	if (c->circuits)
		count = net_circuits(c->net, node, lanes);
	else
		entries = net_table(c->net, node, &count);
	list->count = 0;
	for (unsigned int i = 0; i < count; i++) {
		uint32_t far = entries ? entries[i].link : lanes[i], at = 0;

		while (at < list->count && list->at[at] != far)
			at++;
		if (far != RENET_FIXED && at == list->count)
			idvec_push(list, far);
	}
}

/*
 * The last second. @nodes are all members, in the order in which to list them.
 * It tells more of @chosen, unless that is NODE_NONE.
 */
json_t *traffic_answer(struct coordinator *c, const uint32_t *nodes,
		       uint32_t count, uint32_t chosen);

#endif
