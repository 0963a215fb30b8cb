// SPDX-License-Identifier: GPL-2.0
/*
 * Keeps each agent's table equal to the model's. An agent has at most one
 * update under way; whatever changes meanwhile is merged into the next, so a
 * slow agent costs one flag and holds up nobody.
 */
#include <string.h>

#include "coordinator/state.h"

/* So that a long queue of updates does not keep reports waiting. */
#define UPDATES_PER_FLUSH 256

static void enqueue(struct coordinator *c, struct member *m)
{
	if (!m->dirty || m->queued || m->awaited || !m->peer)
		return;
	m->queued = true;
	TAILQ_INSERT_TAIL(&c->queue, m, queue);
}

void sync_unqueue(struct coordinator *c, struct member *m)
{
	if (m->queued)
		TAILQ_REMOVE(&c->queue, m, queue);
	m->queued = false;
}

void sync_mark(struct coordinator *c, struct member *m)
{
	c->counters[COORD_UPDATES_MERGED] += m->dirty;
	m->dirty = true;
	enqueue(c, m);
}

static void hold_ports(struct coordinator *c, struct member *m, uint64_t others)
{
	if (!c->circuits)
		return;
	m->ports = others | routes_ports(&m->table);
	circuits_hold(c->circuits, m->node, m->ports);
}

void sync_attach(struct coordinator *c, struct member *m,
		 const struct routes *table)
{
	routes_copy(&m->table, table);
	hold_ports(c, m, 0);
	m->awaited = false;
	m->replace = true;
	m->dirty = true;
	enqueue(c, m);
}

bool sync_acknowledge(struct coordinator *c, struct member *m, uint64_t serial)
{
	if (!m->awaited || serial != m->serial)
		return false;
	m->awaited = false;
	hold_ports(c, m, 0);
	census_acknowledge(c, m);
	enqueue(c, m);
	return true;
}

bool sync_settled(const struct member *m)
{
	return !m->dirty && !m->awaited;
}

static bool link_circuit(const struct coordinator *c, uint32_t node,
			 const struct net_way *way, struct route *route)
{
	const struct circuit_port *far;
	unsigned int port;

	far = circuits_find(c->circuits, node, way->link, way->lane, &port);
	if (!far)
		return false;
	route->circuit = true;
	route->port = port;
	memcpy(route->far_mac, far->mac, ETH_ALEN);
	return true;
}

/* Points @route along @way, unless that is no link or its circuit is not up yet. */
static bool link_route(struct coordinator *c, struct member *m,
		       const struct net_way *way, struct route *route)
{
	struct member *neighbour;
	struct addr nexthop;

	if (way->link == RENET_FIXED)
		return false;
	neighbour = c->members[way->link];
	if (!census_allows_link(c, m, neighbour) ||
	    (c->circuits && !link_circuit(c, m->node, way, route)))
		return false;
	route->entry.link = ROUTE_LINKED;
	route->neighbour = net_key(c->net, way->link);
	nexthop = c->circuits ? neighbour->address : neighbour->endpoint;
	if (!addr_eq(nexthop, (struct addr){ c->family, route->neighbour }))
		route->nexthop = nexthop;
	return true;
}

/* Returns how many of the ways it could add. The first must be a link. */
static unsigned int want_ways(struct coordinator *c, struct member *m,
			      const struct route *fixed,
			      const struct net_way *ways, unsigned int count)
{
	unsigned int added = 0;

	for (const struct net_way *way = ways; way < ways + count; way++) {
		struct route route = *fixed;

		if (link_route(c, m, way, &route))
			route.rate = planning_rate(m, c->members[way->link]);
		else if (way->link != RENET_FIXED || !added)
			continue;
		route.way = added++;
		route.lane = way->lane;
		route.weight = way->weight;
		route.relays = way->relays;
		routes_add(&c->wanted, &route);
	}
	return added;
}

/* A host of the first release gets the entry's first link alone. */
static void want_entry(struct coordinator *c, struct member *m,
		       const struct renet_entry *entry, unsigned int number)
{
	struct route route = { .entry = *entry };
	const struct net_way *ways;
	unsigned int count;

	route.entry.link = RENET_FIXED;
	ways = net_ways(c->net, m->node, number, &count);
	if (!count || !m->members_only)
		link_route(c, m, &(struct net_way){ .link = entry->link },
			   &route);
	else if (want_ways(c, m, &route, ways, count))
		return;
	routes_add(&c->wanted, &route);
}

static void send_update(struct coordinator *c, struct member *m)
{
	struct message update = { .type = MSG_UPDATE, .flag = m->replace };
	const struct renet_entry *entries;
	unsigned int count;

	entries = net_table(c->net, m->node, &count);
	c->wanted.count = 0;
	for (unsigned int i = 0; i < count; i++)
		want_entry(c, m, &entries[i], i);
	routes_sort(&c->wanted);
	routes_diff(&m->table, &c->wanted, &c->changes);
	m->dirty = false;
	if (!census_send(c, m) && !m->replace && !c->changes.count) {
		census_acknowledge(c, m);
		return;
	}

	update.flag |= c->changes.count > c->wanted.count;
	update.routes = update.flag ? &c->wanted : &c->changes;
	update.number = ++m->serial;
	peer_send(m->peer, &update);
	c->counters[COORD_UPDATES]++;
	routes_copy(&m->table, &c->wanted);
	hold_ports(c, m, m->ports);
	m->replace = false;
	m->awaited = true;
}

static void want_circuits(struct coordinator *c, uint32_t node)
{
	uint32_t neighbours[RENET_MAX_PORTS];

	circuits_want(c->circuits, node, neighbours,
		      net_circuits(c->net, node, neighbours));
}

void sync_collect(struct coordinator *c)
{
	uint32_t node;

	while ((node = net_pop_changed(c->net)) != NODE_NONE) {
		if (node >= c->member_room || !c->members[node])
			continue;
		if (c->circuits)
			want_circuits(c, node);
		sync_mark(c, c->members[node]);
	}
}

uint64_t sync_flush(struct coordinator *c, uint64_t now)
{
	uint64_t round, due = UINT64_MAX, left = UPDATES_PER_FLUSH;

	if (c->pace)
		left = MIN(left, (now - c->flushed) * MESSAGE_RATE / 1000);
	c->flushed = now;
	if (c->rebuild_until)
		return due;
	round = planning_run(c, now);
	sync_collect(c);
	due = census_run(c, now);
	due = MIN(due, round);
	if (c->circuits) {
		uint64_t next = circuits_run(c->circuits, now);

		due = MIN(due, next);
	}
	for (; left && !TAILQ_EMPTY(&c->queue); left--) {
		struct member *m = TAILQ_FIRST(&c->queue);

		sync_unqueue(c, m);
		send_update(c, m);
	}
	/* A round that needed no message is over already. */
	if (c->census.due && !c->census.behind)
		due = MIN(due, MAX(now, c->census.earliest));
	return TAILQ_EMPTY(&c->queue) ? due : MIN(due, now + !!c->pace);
}
