// SPDX-License-Identifier: GPL-2.0
#include "control/routes.h"

#include <stdlib.h>
#include <string.h>

static void routes_reserve(struct routes *r, unsigned int count)
{
	if (count <= r->room)
		return;
	r->room = MAX(count, r->room + r->room / 2);
	r->at = xreallocarray(r->at, r->room, sizeof(*r->at));
}

void routes_add(struct routes *r, const struct route *route)
{
	routes_reserve(r, r->count + 1);
	r->at[r->count++] = *route;
}

int route_cmp(const void *a, const void *b)
{
	const struct route *x = a, *y = b;

	return renet_entry_cmp(&x->entry, &y->entry) ?: x->way - y->way;
}

void routes_sort(struct routes *r)
{
	if (r->count)
		qsort(r->at, r->count, sizeof(*r->at), route_cmp);
}

void routes_copy(struct routes *to, const struct routes *from)
{
	routes_reserve(to, from->count);
	to->count = from->count;
	if (from->count)
		memcpy(to->at, from->at, from->count * sizeof(*to->at));
}

void routes_clear(struct routes *r)
{
	free(r->at);
	*r = (struct routes){ 0 };
}

bool route_same_link(const struct route *a, const struct route *b)
{
	return renet_key_eq(a->neighbour, b->neighbour) &&
	       addr_eq(a->nexthop, b->nexthop) && a->circuit == b->circuit &&
	       a->port == b->port && a->lane == b->lane && a->rate == b->rate &&
	       !memcmp(a->far_mac, b->far_mac, ETH_ALEN);
}

/* One step of a merge: which of a[i] and b[j] comes first. */
static int merge_order(const struct routes *a, unsigned int i,
		       const struct routes *b, unsigned int j)
{
	if (i == a->count)
		return 1;
	if (j == b->count)
		return -1;
	return route_cmp(&a->at[i], &b->at[j]);
}

void routes_apply(struct routes *table, const struct routes *changes)
{
	struct routes merged = { 0 };
	unsigned int i = 0, j = 0;

	routes_reserve(&merged, table->count + changes->count);
	while (i < table->count || j < changes->count) {
		int order = merge_order(table, i, changes, j);

		if (order < 0)
			routes_add(&merged, &table->at[i]);
		else if (changes->at[j].entry.link != ROUTE_REMOVED)
			routes_add(&merged, &changes->at[j]);
		i += order <= 0;
		j += order >= 0;
	}
	routes_clear(table);
	*table = merged;
}

static uint64_t port_bit(const struct route *route)
{
	return route->circuit ? 1ULL << route->port : 0;
}

static bool leads_straight(const struct route *route)
{
	return !renet_key_lt(route->neighbour, route->entry.first) &&
	       !renet_key_lt(route->entry.last, route->neighbour);
}

void routes_abridge(struct routes *r, unsigned int limit)
{
	/* A port can save two entries: the first to use it, and a straight one. */
	unsigned int saved =
		2 * RENET_MAX_WAYS * __builtin_popcountll(routes_ports(r));
	unsigned int spare = limit - MIN(saved, limit);
	uint64_t used = 0, straight = 0;
	unsigned int kept = 0, ways;

	if (r->count <= limit)
		return;
	for (unsigned int i = 0; i < r->count; i += ways) {
		uint64_t news = 0;

		for (ways = 0;
		     i + ways < r->count &&
		     !renet_entry_cmp(&r->at[i].entry, &r->at[i + ways].entry);
		     ways++) {
			const struct route *way = &r->at[i + ways];

			news |= port_bit(way) & ~used;
			used |= port_bit(way);
			if (leads_straight(way)) {
				news |= port_bit(way) & ~straight;
				straight |= port_bit(way);
			}
		}
		if (!news && kept + ways > spare)
			continue;
		memmove(&r->at[kept], &r->at[i], ways * sizeof(*r->at));
		kept += ways;
	}
	r->count = kept;
}

bool route_in_tree(const struct route *route, struct renet_key owner)
{
	return (route->entry.kind == RENET_KIND_UP ||
		route->entry.kind == RENET_KIND_DOWN) &&
	       renet_key_eq(route->entry.owner, owner);
}

bool routes_one_tree(const struct routes *r)
{
	for (unsigned int i = 0; i < r->count; i++) {
		if (!route_in_tree(&r->at[i], r->at[0].entry.owner))
			return false;
	}
	return r->count;
}

unsigned int routes_entries(const struct routes *r)
{
	unsigned int count = 0;

	for (unsigned int i = 0; i < r->count; i++)
		count += !i ||
			 renet_entry_cmp(&r->at[i - 1].entry, &r->at[i].entry);
	return count;
}

uint64_t routes_ports(const struct routes *r)
{
	uint64_t ports = 0;

	for (unsigned int i = 0; i < r->count; i++)
		ports |= port_bit(&r->at[i]);
	return ports;
}
