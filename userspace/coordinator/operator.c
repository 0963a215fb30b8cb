// SPDX-License-Identifier: GPL-2.0
/* Connects the operators' orders to the members, their queries and their copies. */
#include <errno.h>
#include <string.h>

#include "common/log.h"
#include "common/status.h"
#include "coordinator/state.h"

/* By then every agent has tried to connect, and brought its copy of the book. */
#define GATHERING_TIME 1500

static struct member *member_of(const struct coordinator *c,
				struct renet_key key)
{
	uint32_t node = net_find(c->net, key);

	return node == NODE_NONE ? NULL : c->members[node];
}

static bool op_find(void *arg, struct renet_key key, struct order_host *host)
{
	const struct member *m = member_of(arg, key);
	uint64_t linked;

	if (!m)
		return false;
	linked = routes_ports(&m->table.links);
	*host = (struct order_host){
		.node = m->node,
		.key = key,
		.has_lanes = m->members_only,
		.settled = sync_settled(m),
		.port_count = m->port_count,
		.ports = m->port_list,
		.devices = m->devices,
		.broken = health_broken_ports(m),
		.linked = linked,
		.carrying = m->links || !sync_settled(m) ? m->carrying : linked,
		.no_carrier = m->links ? m->links->no_carrier : 0,
		.told = m->links ? m->told : UINT64_MAX,
	};
	return true;
}

static void op_changed(void *arg, struct renet_key host)
{
	struct coordinator *c = arg;
	struct member *m = member_of(c, host);

	if (!m || !c->circuits)
		return;
	planning_offer_ports(c, m);
	sync_mark(c, m);
}

static void log_order(const struct coordinator *c, const char *event,
		      const struct order *order)
{
	struct addr_text host = key_text(c->family, order->hosts[0]);

	if (order->kind == ORDER_PIN)
		log_info("coordinator: %s %s and %s", event, host.s,
			 key_text(c->family, order->hosts[1]).s);
	else if (order->kind == ORDER_DRAIN)
		log_info("coordinator: %s port %s of %s", event,
			 order->ports->label, host.s);
	else
		log_info("coordinator: %s circuits for \"%s\" of %s", event,
			 order->name, host.s);
}

static void op_written(void *arg, const char *event, const struct order *order)
{
	struct coordinator *c = arg;

	if (order) {
		log_order(c, event, order);
		history_add_order(c, event, order);
	}
	for (uint32_t node = 0; node < c->member_room; node++) {
		if (c->members[node] && c->members[node]->keeps_orders)
			sync_mark(c, c->members[node]);
	}
}

static void answer(struct peer *peer, uint64_t id, json_t *line, bool last)
{
	query_answer(peer, id, line, last);
	json_decref(line);
}

static void op_ended(void *arg, void *holder, uint64_t query)
{
	answer(holder, query, json_pack("{sb}", "ended", true), true);
}

static uint64_t op_wall_clock(void *arg)
{
	struct coordinator *c = arg;

	return c->ops->wall_clock(c->arg);
}

const struct orders_ops operator_ops = {
	.find = op_find,
	.changed = op_changed,
	.written = op_written,
	.ended = op_ended,
	.wall_clock = op_wall_clock,
};

void operator_take_devices(struct member *m, const char *text, size_t size)
{
	for (unsigned int i = 0; i < m->port_count; i++) {
		size_t length = 0;

		while (length < size && text[length] > ' ' &&
		       text[length] <= '~')
			length++;
		memset(m->devices[i], 0, IFNAMSIZ);
		if (length == size || text[length] != '\n' ||
		    length >= IFNAMSIZ)
			return;
		memcpy(m->devices[i], text, length);
		text += length + 1;
		size -= length + 1;
	}
}

void operator_take_copy(struct coordinator *c, struct member *m,
			const struct message *copy, uint64_t now)
{
	struct book_text text = { copy->number, (char *)copy->text,
				  copy->text_size, now, copy->age };
	struct error err;

	if (!m->owes_orders)
		return;
	if (copy->text_size && copy->number <= INT64_MAX / 2 &&
	    orders_adopt(c->orders, &text, now, &err))
		log_info("coordinator: from %s: %s", addr_text(m->address).s,
			 err.text);
	m->owes_orders = false;
	m->orders_version = copy->number ?: UINT64_MAX;
	sync_mark(c, m);
}

void operator_send_copy(struct coordinator *c, struct member *m, uint64_t now)
{
	const struct book_text *t = orders_text(c->orders);

	if (!m->keeps_orders || m->orders_version == t->version)
		return;
	m->orders_version = t->version;
	peer_send(m->peer,
		  &(struct message){ MSG_ORDERS, .number = t->version,
				     .text = t->text, .text_size = t->size,
				     .age = book_text_age(t, now) });
}

json_t *orders_describe(struct coordinator *c)
{
	sync_collect(c);
	return orders_list(c->orders, c->flushed);
}

static json_t *give(struct peer *peer, uint64_t id, const json_t *query,
		    uint64_t now, bool *held)
{
	struct coordinator *c = peer->c;
	struct order_giver giver = { net_key(c->net, peer->member->node), peer,
				     id };
	struct error err;

	if (!c->circuits)
		return status_error(
			"this network has no circuit ports, so there is nothing to pin, drain or reserve");
	if (now < c->first_join + GATHERING_TIME)
		return json_pack("{sb}", "starting", true);
	return orders_give(c->orders, query, &giver, now, held, &err) ?:
		       status_error(err.text);
}

bool operator_query(struct peer *peer, const struct message *m, uint64_t now)
{
	json_t *query = json_loadb(m->text, m->text_size, 0, NULL);
	const char *name = json_string_value(json_object_get(query, "query"));
	json_t *line = NULL;
	bool held = false;

	if (peer->unread_queries)
		name = NULL;
	if (orders_know(name))
		line = give(peer, m->number, query, now, &held);
	else if (name && !strcmp(name, "orders"))
		line = orders_describe(peer->c);
	else if (name && !strcmp(name, "history"))
		line = history_describe(&peer->c->history);
	json_decref(query);
	if (!line)
		return false;
	answer(peer, m->number, line, !held);
	return true;
}
