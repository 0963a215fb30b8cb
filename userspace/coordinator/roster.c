// SPDX-License-Identifier: GPL-2.0
/* Admits and removes members, and rebuilds the model from their tables. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/log.h"
#include "coordinator/state.h"

struct renet_key roster_key(const struct coordinator *c, struct addr address)
{
	return addr_first(address, c->options->key_length);
}

static void restore(struct coordinator *c, struct member *m)
{
	struct renet_entry *entries =
		xcalloc(m->greeted.count, sizeof(*entries));

	for (unsigned int i = 0; i < m->greeted.count; i++) {
		const struct route *route = &m->greeted.at[i];
		uint32_t node = NODE_NONE;

		if (route->entry.link == ROUTE_LINKED)
			node = net_find(c->net, route->neighbour);
		entries[i] = route->entry;
		entries[i].link = node == NODE_NONE ? RENET_FIXED : node;
	}
	net_restore(c->net, m->node, entries, m->greeted.count);
	free(entries);
	routes_clear(&m->greeted);
	m->inherited = false;
	c->counters[COORD_TABLES_RESTORED]++;
}

/* A fresh model waits for the rest of the hosts that the tables speak of. */
static void inherit(struct coordinator *c, struct member *m,
		    const struct routes *table, uint64_t now)
{
	routes_copy(&m->greeted, table);
	if (!c->rebuild_until &&
	    (net_stats(c->net)->requests || net_stats(c->net)->pairs)) {
		restore(c, m);
		return;
	}
	m->inherited = true;
	c->rebuild_until = now + c->options->timeout;
}

static bool neighbours_present(const struct coordinator *c,
			       const struct member *m)
{
	for (unsigned int i = 0; m->inherited && i < m->greeted.count; i++) {
		if (m->greeted.at[i].entry.link == ROUTE_LINKED &&
		    net_find(c->net, m->greeted.at[i].neighbour) == NODE_NONE)
			return false;
	}
	return true;
}

static void finish_rebuild(struct coordinator *c, uint64_t now)
{
	uint32_t node;

	/* Until the switch is listed, every entry would lose its circuit. */
	if (now < c->rebuild_until && c->circuits &&
	    !circuits_stats(c->circuits)->listed)
		return;
	for (node = 0; now < c->rebuild_until && node < c->member_room;
	     node++) {
		if (c->members[node] &&
		    !neighbours_present(c, c->members[node]))
			return;
	}
	for (node = 0; node < c->member_room; node++) {
		if (c->members[node] && c->members[node]->inherited)
			restore(c, c->members[node]);
	}
	c->rebuild_until = 0;
	log_info("coordinator: rebuilt %u pairs from %u members",
		 net_stats(c->net)->pairs, net_stats(c->net)->nodes);
}

static bool same_host(const struct member *m, const struct hello *hello)
{
	if (!addr_eq(m->address, hello->address) ||
	    !addr_eq(m->endpoint, hello->endpoint) ||
	    m->port_count != hello->port_count)
		return false;
	for (unsigned int i = 0; i < m->port_count; i++) {
		if (strcmp(m->port_list[i].label, hello->ports[i].label) != 0)
			return false;
	}
	return true;
}

/* A port that has gone or come costs none of the member's other circuits. */
static int update_ports(struct coordinator *c, struct member *m,
			const struct hello *hello, struct error *err)
{
	size_t size = m->port_count * sizeof(*m->port_list);

	if (!c->circuits || !memcmp(m->port_list, hello->ports, size))
		return 0;
	memcpy(m->port_list, hello->ports, size);
	return circuits_join(c->circuits, m->node, m->port_list, m->port_count,
			     err);
}

static void member_release(struct coordinator *c, struct member *m)
{
	sync_unqueue(c, m);
	census_remove(c, m);
	delivery_forget(c->delivery, m->node);
	c->members[m->node] = NULL;
	health_forget_member(c, m);
	orders_review(c->orders);
	ledger_clear(&m->table);
	routes_clear(&m->greeted);
	free(m->devices);
	free(m->health);
	free(m->port_list);
	free(m->links);
	free(m);
}

void roster_remove(struct coordinator *c, struct member *m)
{
	uint32_t node = m->node;

	member_release(c, m);
	if (c->circuits)
		circuits_leave(c->circuits, node);
	net_leave(c->net, node);
	/* The node's number is free again, so nothing may still wish for it. */
	sync_collect(c);
}

/* For a model that is about to be released. */
void roster_remove_all(struct coordinator *c)
{
	for (uint32_t node = 0; node < c->member_room; node++) {
		if (!c->members[node])
			continue;
		member_release(c, c->members[node]);
		if (c->circuits)
			circuits_leave(c->circuits, node);
	}
}

static struct member *member_alloc(struct coordinator *c, uint32_t node,
				   const struct hello *hello)
{
	struct member *m = xcalloc(1, sizeof(*m));

	if (node >= c->member_room) {
		uint32_t room = 2 * node + 16;

		c->members = xreallocarray(c->members, room, sizeof(void *));
		while (c->member_room < room)
			c->members[c->member_room++] = NULL;
	}
	m->node = node;
	m->members_only = true;
	m->address = hello->address;
	m->endpoint = hello->endpoint;
	m->port_count = hello->port_count;
	m->port_list = xcalloc(m->port_count, sizeof(*m->port_list));
	m->devices = xcalloc(m->port_count, sizeof(*m->devices));
	m->health = xcalloc(m->port_count, sizeof(*m->health));
	memcpy(m->port_list, hello->ports,
	       m->port_count * sizeof(*m->port_list));
	c->members[node] = m;
	lost_forget(&c->lost, net_key(c->net, node));
	return m;
}

static struct member *add_member(struct coordinator *c,
				 const struct hello *hello, struct error *err)
{
	const struct options *o = c->options;
	uint32_t node;

	if (net_stats(c->net)->nodes >= o->max_members) {
		error_set(
			err, ENOSPC,
			"the network is full at %u members; raise --max-members",
			o->max_members);
		return NULL;
	}
	node = net_join(c->net, roster_key(c, hello->address));
	if (c->circuits && circuits_join(c->circuits, node, hello->ports,
					 hello->port_count, err)) {
		net_leave(c->net, node);
		return NULL;
	}
	return member_alloc(c, node, hello);
}

int roster_admit(struct peer *peer, const struct message *greeting,
		 uint64_t now, struct error *err)
{
	const struct routes *table = greeting->routes;
	const struct hello *hello = greeting->hello;
	struct coordinator *c = peer->c;
	uint32_t node = net_find(c->net, roster_key(c, hello->address));
	struct member *m = node == NODE_NONE ? NULL : c->members[node];
	bool fresh;

	if (m && m->peer) {
		if (m->instance != hello->instance)
			return error_set(
				err, EADDRINUSE,
				"duplicate address: a running member at %s already has the key %s",
				addr_text(m->address).s,
				key_text(c->family, net_key(c->net, node)).s);
		coordinator_drop(m->peer, "it connected again", now);
	}
	if (m && !same_host(m, hello)) {
		census_stray(c, now);
		roster_remove(c, m);
		m = NULL;
	}
	fresh = !m;
	if (fresh)
		m = add_member(c, hello, err);
	if (!m || update_ports(c, m, hello, err))
		return -EINVAL;

	m->instance = hello->instance;
	m->peer = peer;
	peer->member = m;
	m->keeps_orders = hello->keeps_orders;
	m->owes_orders = hello->keeps_orders;
	c->first_join = c->first_join ?: now;
	planning_admit(c, m, hello);
	sync_attach(c, m, table);
	if (fresh && table->count && hello->epoch != c->epoch)
		inherit(c, m, table, now);
	m->outdated |= fresh && hello->epoch && hello->members_only &&
		       !m->inherited;
	census_attach(c, m, greeting, now);
	return 0;
}

void roster_detach(struct member *m, uint64_t now)
{
	struct coordinator *c = m->peer->c;

	m->expires = now + m->peer->timeout;
	m->peer->member = NULL;
	m->peer = NULL;
	sync_unqueue(c, m);
}

void roster_tick(struct coordinator *c, uint64_t now)
{
	for (uint32_t node = 0; node < c->member_room; node++) {
		struct member *m = c->members[node];

		if (!m || m->peer || now < m->expires)
			continue;
		log_info("coordinator: %s did not come back; removed",
			 addr_text(m->address).s);
		c->counters[COORD_MEMBERS_LOST]++;
		lost_add(&c->lost, net_key(c->net, node), now);
		census_stray(c, now);
		roster_remove(c, m);
	}
	if (c->rebuild_until)
		finish_rebuild(c, now);
}
