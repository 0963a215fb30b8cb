// SPDX-License-Identifier: GPL-2.0
/*
 * Keeps each agent's table equal to the model's. An agent has at most one
 * update under way; whatever changes meanwhile is merged into the next, so a
 * slow agent costs one flag and holds up nobody.
 */
#include <string.h>

#include "common/log.h"
#include "coordinator/state.h"

/* So that a long queue of updates does not keep reports waiting. */
#define UPDATES_PER_FLUSH 256
/* Making a table takes about as long as one more update for so many ways. */
#define WAYS_PER_UPDATE 128

static void enqueue(struct coordinator *c, struct member *m)
{
	if (!m->dirty || m->queued || m->awaited || !m->peer || m->owes_orders)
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
	m->ports = others | routes_ports(&m->table.links);
	circuits_hold(c->circuits, m->node, m->ports);
}

void sync_attach(struct coordinator *c, struct member *m,
		 const struct routes *table)
{
	if (m->inherited)
		routes_copy(&m->greeted, table);
	ledger_empty(&m->table);
	health_forget_links(c, m, UINT64_MAX);
	hold_ports(c, m, routes_ports(table));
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

/* The ports whose links in @from are not in @to. */
static uint64_t ports_unlinked(const struct ledger *from,
			       const struct ledger *to)
{
	uint64_t ports = 0;

	for (unsigned int i = 0; i < from->links.count; i++) {
		const struct route *old = &from->links.at[i];
		const struct route *new =
			ledger_find_link(to, old->neighbour, old->lane);

		if (!new || new->port != old->port ||
		    memcmp(new->far_mac, old->far_mac, ETH_ALEN) != 0)
			ports |= 1ULL << old->port;
	}
	return ports;
}

static void log_omissions(struct coordinator *c, struct member *m)
{
	unsigned int omitted = net_node(c->net, m->node).omitted;

	if (omitted && !m->omitted)
		log_info(
			"coordinator: the table of %s is full at %u entries; it reaches the other members over the fixed network. %s",
			addr_text(m->address).s, m->room,
			c->options->params.table_size ?
				"Raise --table-size" :
			m->room < RENET_MAX_ENTRIES ?
				"Upgrade that host" :
				"That is the module's limit");
	m->omitted = omitted;
}

static void send_changes(struct coordinator *c, struct member *m, bool replace)
{
	struct routes rest = c->changes, part;

	while (rest.count > PROTO_FRAME_ROUTES) {
		part = (struct routes){ rest.at, .count = PROTO_FRAME_ROUTES };
		peer_send(m->peer,
			  &(struct message){ MSG_ROUTES, .routes = &part });
		rest.at += part.count;
		rest.count -= part.count;
	}
	peer_send(m->peer,
		  &(struct message){ MSG_UPDATE, .number = ++m->serial,
				     .flag = replace, .routes = &rest });
	c->counters[COORD_UPDATES]++;
	c->counters[COORD_ROUTES_SENT] += c->changes.count;
}

static void send_update(struct coordinator *c, struct member *m, uint64_t now)
{
	bool replace = m->replace;

	operator_send_copy(c, m, now);
	tabulate(c, m, &c->wanted);
	log_omissions(c, m);
	ledger_diff(&m->table, &c->wanted, &c->changes);
	m->dirty = false;
	if (!census_send(c, m) && !replace && !c->changes.count) {
		census_acknowledge(c, m);
		return;
	}

	replace |= c->changes.count > c->wanted.way_count;
	if (replace) {
		c->changes.count = 0;
		ledger_list(&c->wanted, &c->changes);
	}
	send_changes(c, m, replace);
	if (c->circuits)
		health_forget_links(c, m,
				    ports_unlinked(&m->table, &c->wanted));
	ledger_copy(&m->table, &c->wanted);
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
	while (left && !TAILQ_EMPTY(&c->queue)) {
		struct member *m = TAILQ_FIRST(&c->queue);

		sync_unqueue(c, m);
		send_update(c, m, now);
		left -= MIN(left, 1 + c->wanted.way_count / WAYS_PER_UPDATE);
	}
	/* A round that needed no message is over already. */
	if (c->census.due && !c->census.behind)
		due = MIN(due, MAX(now, c->census.earliest));
	return TAILQ_EMPTY(&c->queue) ? due : MIN(due, now + !!c->pace);
}
