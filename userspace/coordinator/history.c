// SPDX-License-Identifier: GPL-2.0
#include <math.h>

#include "coordinator/state.h"

/* A circuit that is given up stays until its ports are needed, or for ever. */
#define MAX_REASONS (1U << 16)
#define REASON_BITS 8

void history_init(struct history *h)
{
	idmap_init(&h->reasons[false]);
	idmap_init(&h->reasons[true]);
}

void history_destroy(struct history *h)
{
	for (size_t i = 0; i < HISTORY_SIZE; i++)
		json_decref(h->events[i]);
	idmap_destroy(&h->reasons[false]);
	idmap_destroy(&h->reasons[true]);
}

/* Takes over @hosts and @ports. @gain is in kbit/s, or 0 if none is expected. */
static void add(struct coordinator *c, const char *event, json_t *hosts,
		json_t *ports, const char *reason, uint64_t gain)
{
	json_t **slot = &c->history.events[c->history.count++ % HISTORY_SIZE];

	json_decref(*slot);
	*slot = json_pack("{sf,ss,so,so,ss?,so?}", "time",
			  (double)c->ops->wall_clock(c->arg) / 1000, "event",
			  event, "hosts", hosts, "ports", ports, "reason",
			  reason, "gain",
			  gain ? json_integer((json_int_t)gain * 1000) : NULL);
}

void history_take_moves(struct coordinator *c)
{
	struct net_move move;

	while (net_pop_move(c->net, &move)) {
		struct idmap *reasons = &c->history.reasons[move.made];
		uint32_t a = net_find(c->net, move.ends[0]);
		uint32_t b = net_find(c->net, move.ends[1]);
		uint64_t gain = (uint64_t)fmin(fmax(move.gain, 0), 1e14);

		if (reasons->count == MAX_REASONS) {
			idmap_destroy(reasons);
			idmap_init(reasons);
		}
		if (a != NODE_NONE && b != NODE_NONE)
			idmap_insert(reasons, idmap_key(a, b))->value =
				gain << REASON_BITS | move.reason;
	}
}

static const char *reason_of(const struct coordinator *c,
			     const struct circuit_event *e, uint64_t *gain)
{
	const struct idmap_slot *slot;

	if (e->condemned)
		return net_reason_name(NET_FOR_PORT);
	if (MAX(e->members[0], e->members[1]) == CIRCUITS_NOBODY)
		return net_reason_name(NET_FOR_LEAVE);
	if (e->tried)
		return c->survey ? "cabling" : net_reason_name(NET_FOR_PIN);
	slot = idmap_find(&c->history.reasons[e->made], e->members[0],
			  e->members[1]);
	if (!slot)
		return net_reason_name(NET_FOR_DEMAND);
	*gain = slot->value >> REASON_BITS;
	return net_reason_name(slot->value & ((1U << REASON_BITS) - 1));
}

static json_t *host_name(const struct coordinator *c, struct renet_key key)
{
	return json_string(key_text(c->family, key).s);
}

void history_add_circuit(struct coordinator *c, const struct circuit_event *e)
{
	json_t *hosts = json_array();
	uint64_t gain = 0;
	const char *reason = reason_of(c, e, &gain);

	for (int i = 0; i < 2; i++)
		json_array_append_new(
			hosts,
			e->members[i] == CIRCUITS_NOBODY ?
				json_null() :
				host_name(c, net_key(c->net, e->members[i])));
	add(c, e->made ? "made" : "parted", hosts,
	    json_pack("[ss]", e->labels[0], e->labels[1]), reason, gain);
}

void history_add_port(struct coordinator *c, const char *event,
		      const struct member *m, unsigned int port,
		      const char *reason)
{
	add(c, event, json_pack("[o]", host_name(c, net_key(c->net, m->node))),
	    json_pack("[s]", m->port_list[port].label), reason, 0);
}

void history_add_order(struct coordinator *c, const char *event,
		       const struct order *order)
{
	json_t *hosts = json_pack("[o]", host_name(c, order->hosts[0]));
	json_t *ports = json_array();

	if (order->kind == ORDER_PIN)
		json_array_append_new(hosts, host_name(c, order->hosts[1]));
	for (unsigned int i = 0; i < order->port_count; i++)
		json_array_append_new(ports,
				      json_string(order->ports[i].label));
	add(c, event, hosts, ports, *order->name ? order->name : NULL, 0);
}

json_t *history_describe(const struct history *h)
{
	uint64_t first = h->count - MIN(h->count, HISTORY_SIZE);
	json_t *events = json_array();

	for (uint64_t i = first; i < h->count; i++)
		json_array_append(events, h->events[i % HISTORY_SIZE]);
	return json_pack("{so,sI}", "events", events, "forgotten",
			 (json_int_t)first);
}
