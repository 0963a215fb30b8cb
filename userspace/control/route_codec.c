// SPDX-License-Identifier: GPL-2.0
#include "control/route_codec.h"

/* The byte that opens a route. */
enum {
	ROUTE_KIND_MASK = 0x03,
	ROUTE_HAS_LINK = 0x04,
	ROUTE_HAS_NEXTHOP = 0x08,
	ROUTE_HAS_PORT = 0x10,
	ROUTE_IS_REMOVED = 0x20,
	ROUTE_IS_WAY = 0x40,
	ROUTE_HEAD_MAX = 0x7f,
};

static void put_route(struct writer *w, int family, const struct route *route)
{
	const struct renet_entry *e = &route->entry;
	unsigned int head = e->kind;

	head |= e->link == ROUTE_LINKED ? ROUTE_HAS_LINK : 0;
	head |= e->link == ROUTE_REMOVED ? ROUTE_IS_REMOVED : 0;
	head |= route->nexthop.family ? ROUTE_HAS_NEXTHOP : 0;
	head |= route->circuit ? ROUTE_HAS_PORT : 0;
	head |= route->way || route->weight ? ROUTE_IS_WAY : 0;
	wire_put_number(w, head);
	if (e->kind != RENET_KIND_ANY)
		wire_put_key(w, family, e->owner);
	wire_put_key(w, family, e->first);
	if (e->kind != RENET_KIND_PAIR)
		wire_put_key(w, family, e->last);
	if (head & ROUTE_HAS_LINK)
		wire_put_key(w, family, route->neighbour);
	if (head & ROUTE_HAS_NEXTHOP)
		wire_put_addr(w, route->nexthop);
	if (head & ROUTE_HAS_PORT) {
		wire_put_number(w, route->port);
		wire_put_raw(w, route->far_mac, ETH_ALEN);
	}
	if (head & ROUTE_IS_WAY) {
		wire_put_number(w, route->way);
		wire_put_number(w, route->lane);
		wire_put_number(w, route->weight);
		wire_put_number(w, route->rate);
	}
}

static void get_link(struct reader *r, int family, unsigned int head,
		     struct route *route)
{
	route->neighbour = wire_get_key(r, family);
	if (head & ROUTE_HAS_NEXTHOP)
		route->nexthop = wire_get_addr(r);
	if (head & ROUTE_HAS_PORT) {
		route->circuit = true;
		route->port = wire_get_number(r, RENET_MAX_PORTS - 1);
		wire_get_raw(r, route->far_mac, ETH_ALEN);
	}
}

static void get_way(struct reader *r, struct route *route)
{
	route->way = wire_get_number(r, RENET_MAX_WAYS - 1);
	route->lane = wire_get_number(r, UINT8_MAX);
	route->weight = wire_get_number(r, UINT32_MAX);
	route->rate = wire_get_number(r, UINT32_MAX);
	r->bad |= !route->weight && route->entry.link != ROUTE_REMOVED;
}

static struct route get_route(struct reader *r, int family)
{
	unsigned int head = wire_get_number(r, ROUTE_HEAD_MAX);
	struct route route = { .entry.kind = head & ROUTE_KIND_MASK };
	struct renet_entry *e = &route.entry;

	if (e->kind != RENET_KIND_ANY)
		e->owner = wire_get_key(r, family);
	e->first = wire_get_key(r, family);
	e->last = e->kind == RENET_KIND_PAIR ? e->first :
					       wire_get_key(r, family);
	if (head & ROUTE_HAS_LINK) {
		e->link = ROUTE_LINKED;
		get_link(r, family, head, &route);
		r->bad |= head & ROUTE_IS_REMOVED;
	} else {
		e->link = head & ROUTE_IS_REMOVED ? ROUTE_REMOVED : RENET_FIXED;
		r->bad |= head & (ROUTE_HAS_NEXTHOP | ROUTE_HAS_PORT);
	}
	if (head & ROUTE_IS_WAY)
		get_way(r, &route);
	r->bad |= renet_key_lt(e->last, e->first);
	return route;
}

void put_routes(struct writer *w, int family, const struct routes *rs)
{
	wire_put_number(w, rs->count);
	for (unsigned int i = 0; i < rs->count; i++)
		put_route(w, family, &rs->at[i]);
}

void put_plain_routes(struct writer *w, int family, const struct routes *rs)
{
	wire_put_number(w, routes_entries(rs));
	for (unsigned int i = 0; i < rs->count; i++) {
		struct route plain = rs->at[i];

		if (i && !renet_entry_cmp(&rs->at[i - 1].entry, &plain.entry))
			continue;
		plain.way = 0;
		plain.weight = 0;
		put_route(w, family, &plain);
	}
}

void get_routes(struct reader *r, int family, struct routes *rs)
{
	/* Changes can remove one full table and add another. */
	unsigned int count = wire_get_number(r, 2ULL * RENET_MAX_ENTRIES);

	rs->count = 0;
	for (unsigned int i = 0; i < count && !r->bad; i++) {
		struct route route = get_route(r, family);

		if (i && route_cmp(&rs->at[i - 1], &route) >= 0)
			r->bad = true;
		routes_add(rs, &route);
	}
}

void put_relays(struct writer *w, const struct routes *rs)
{
	bool any = false;

	for (unsigned int i = 0; !any && i < rs->count; i++)
		any = rs->at[i].relays;
	for (unsigned int i = 0; any && i < rs->count; i++)
		wire_put_number(w, rs->at[i].relays);
}

void get_relays(struct reader *r, struct routes *rs)
{
	bool any = r->left;

	for (unsigned int i = 0; any && i < rs->count; i++)
		rs->at[i].relays = wire_get_number(r, UINT8_MAX);
}
