/* SPDX-License-Identifier: GPL-2.0 */
/* A host's table as the coordinator and the agent exchange it. */
#ifndef RENET_CONTROL_ROUTES_H
#define RENET_CONTROL_ROUTES_H

#include <net/ethernet.h>

#include "common/addr.h"

/* What the link of a route's entry can be, besides RENET_FIXED. */
#define ROUTE_LINKED 0
#define ROUTE_REMOVED 1 /* only in a list of changes */

/*
 * An entry with its link spelled out, or one of its ways, which are numbered
 * from 0 and begin with a link. Fields that do not apply are zero.
 */
struct route {
	struct renet_entry entry;
	struct renet_key neighbour;
	struct addr nexthop;
	bool circuit;
	uint8_t port;
	uint8_t far_mac[ETH_ALEN];
	uint8_t way;
	uint8_t lane;
	uint8_t relays;
	uint32_t weight;
	uint32_t rate; /* of the link */
};

/* Zeroed is empty. Tables and lists of changes are kept sorted by route_cmp(). */
struct routes {
	struct route *at;
	unsigned int count;
	unsigned int room;
};

int route_cmp(const void *a, const void *b);
void routes_add(struct routes *r, const struct route *route);
void routes_sort(struct routes *r);
void routes_copy(struct routes *to, const struct routes *from);
void routes_clear(struct routes *r);

bool route_same_link(const struct route *a, const struct route *b);
void routes_apply(struct routes *table, const struct routes *changes);
/*
 * Drops whole entries until at most @limit routes are left. Each port stays in
 * use, also as a way straight to its neighbour, if @limit allows two full entries
 * for each.
 */
void routes_abridge(struct routes *r, unsigned int limit);

bool route_in_tree(const struct route *route, struct renet_key owner);
/* Whether there are routes, and all are of one ego-tree. */
bool routes_one_tree(const struct routes *r);
unsigned int routes_entries(const struct routes *r);
/* The circuit ports in use, as a bit mask. */
uint64_t routes_ports(const struct routes *r);

#endif
