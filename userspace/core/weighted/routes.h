/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_CORE_WEIGHTED_ROUTES_H
#define RENET_CORE_WEIGHTED_ROUTES_H

#include "core/weighted/state.h"

#define ROUTE_MAX_HOPS 6

struct pair_route {
	uint32_t links[ROUTE_MAX_HOPS]; /* from the pair's end[0] */
	uint32_t hops; /* 0 if there is no route */
};

/* How the search for a route reached a node. */
struct visit {
	uint32_t stamp;
	uint32_t from;
};

/* Returns a stamp that, like the one after it, no visit has. */
uint32_t visits_restart(struct weighted *w);
/* A shortest way of at most @max_hops that a bounded search finds. */
bool route_search(struct weighted *w, uint32_t from, uint32_t to,
		  unsigned int max_hops, struct pair_route *route);
/* Fails if the tables on the way are full of warmer routes. */
bool route_install(struct weighted *w, uint32_t pair,
		   const struct pair_route *route, unsigned int saving);
void route_drop(struct weighted *w, uint32_t pair);
/* Writes the routes of a node that has turned large anew. */
void routes_refresh(struct weighted *w, uint32_t node);
/* Adds an entry that is not a route's, at the expense of one that is. */
void route_displace(struct weighted *w, uint32_t node, uint32_t tag,
		    const struct renet_entry *entry);
/* Sends any packet for @dst by way of @next, or with NODE_NONE stops doing so. */
void route_point(struct weighted *w, uint32_t node, uint32_t dst,
		 uint32_t next);

#endif
