// SPDX-License-Identifier: GPL-2.0
/* Has the model and the switch do what the book says, and tells when they have. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "coordinator/orders/state.h"

#define SWITCH_RETRY 1000
/* A policy that does not plan hears of a reservation as of so much traffic. */
#define REQUEST_INTERVAL 1000
#define LEARNING_TIME (2 * REQUEST_INTERVAL)
#define PACKETS_PER_KBIT (1000.0 / 8 / 1500)

static void note(struct idmap *map, uint32_t a, uint32_t b, uint64_t amount)
{
	if (a != NODE_NONE && b != NODE_NONE && a != b)
		idmap_insert(map, (uint64_t)a << 32 | b)->value += amount;
}

/* Files have no common unit, so the busiest host is taken to fill its ports. */
static void note_reservation(struct idmap *rates, const struct net *net,
			     const struct order *r)
{
	double(*load)[2] = xcalloc(r->member_count, sizeof(*load));
	uint32_t *nodes = xcalloc(r->member_count, sizeof(*nodes));
	const struct order_pair *p, *end = r->pairs + r->pair_count;
	double scale = INFINITY;

	for (p = r->pairs; p < end; p++) {
		load[p->src][0] += p->share;
		load[p->dst][1] += p->share;
	}
	for (uint32_t i = 0; i < r->member_count; i++) {
		nodes[i] = net_find(net, r->members[i]);
		if (nodes[i] != NODE_NONE)
			scale = fmin(scale,
				     (double)net_get_rates(net, nodes[i]).port *
					     net_params(net)->degree /
					     fmax(fmax(load[i][0], load[i][1]),
						  1));
	}
	for (p = r->pairs; isfinite(scale) && p < end; p++)
		note(rates, nodes[p->src], nodes[p->dst],
		     (uint64_t)fmin(ceil(r->weight * scale * p->share), 1e14));
	free(nodes);
	free(load);
}

static void tell_pin(struct net *net, uint32_t a, uint32_t b, uint64_t circuits)
{
	net_pin(net, a, b, circuits);
}

static void tell_rate(struct net *net, uint32_t src, uint32_t dst,
		      uint64_t rate)
{
	net_announce(net, src, dst, (double)rate, 0);
}

static void tell_request(struct net *net, uint32_t src, uint32_t dst,
			 uint64_t rate)
{
	net_request(net, src, dst,
		    (uint64_t)fmin(ceil((double)rate * PACKETS_PER_KBIT),
				   UINT32_MAX));
}

static bool is_member(const struct net *net, uint32_t node)
{
	return node < net_node_limit(net) && net_is_member(net, node);
}

typedef void tell_fn(struct net *net, uint32_t a, uint32_t b, uint64_t amount);

/* With @kept, it tells zero for each pair of @map that is not there. */
static void tell_all(struct net *net, const struct idmap *map,
		     const struct idmap *kept, tell_fn *tell)
{
	for (uint32_t i = 0; map->count && i <= map->mask; i++) {
		const struct idmap_slot *slot = &map->slots[i];
		uint32_t a = slot->key >> 32, b = (uint32_t)slot->key;

		if (slot->key && is_member(net, a) && is_member(net, b) &&
		    !(kept && idmap_probe(kept, slot->key)->key))
			tell(net, a, b, kept ? 0 : slot->value);
	}
}

static void replace(struct net *net, struct idmap *told,
		    const struct idmap *fresh, tell_fn *tell)
{
	tell_all(net, told, fresh, tell);
	tell_all(net, fresh, NULL, tell);
	idmap_destroy(told);
	*told = *fresh;
}

static void tell_model(struct orders *o, struct net *net)
{
	struct idmap pinned, announced;

	idmap_init(&pinned);
	idmap_init(&announced);
	for (unsigned int i = 0; i < o->book.count; i++) {
		const struct order *order = &o->book.at[i];

		if (order->kind == ORDER_RESERVATION)
			note_reservation(&announced, net, order);
		else if (order->kind == ORDER_PIN && !order->port_count)
			note(&pinned, net_find(net, order->hosts[0]),
			     net_find(net, order->hosts[1]), order->circuits);
	}
	replace(net, &o->pinned, &pinned, tell_pin);
	replace(net, &o->announced, &announced, tell_rate);
	o->stale = false;
	o->requested = 0;
}

/* The label may be another host's by now. */
static bool owns_port(const struct order_host *h, const struct order_port *port,
		      unsigned int *number)
{
	for (*number = 0; *number < h->port_count; ++*number) {
		if (!strcmp(h->ports[*number].label, port->label))
			return true;
	}
	return false;
}

static void switch_pin(struct orders *o, struct order *pin, uint64_t now)
{
	struct order_host ends[2];
	unsigned int up = 0, port;

	if (now < pin->retry_at || !orders_find(o, pin->hosts[0], &ends[0]) ||
	    !orders_find(o, pin->hosts[1], &ends[1]))
		return;
	for (unsigned int i = 0; i < pin->port_count; i += 2) {
		int ret;

		if (!owns_port(&ends[0], &pin->ports[i], &port) ||
		    !owns_port(&ends[1], &pin->ports[i + 1], &port))
			continue;
		ret = circuits_try(o->circuits, pin->ports[i].label,
				   pin->ports[i + 1].label, now);
		if (ret < 0)
			pin->retry_at = now + SWITCH_RETRY;
		up += ret > 0;
	}
	if (up == pin->up)
		return;
	pin->up = up;
	pin->switched = now;
	o->ops->changed(o->arg, pin->hosts[0]);
	o->ops->changed(o->arg, pin->hosts[1]);
}

static bool is_over(const struct order *order, const struct order *clock)
{
	return (order->ends && order->ends <= clock->ends) ||
	       (order->tied && !order->holder &&
		order->orphaned + ORDERS_LINGER <= clock->ends);
}

static void expire(struct orders *o, uint64_t now)
{
	struct order clock = { .ends = now };
	struct amendment a = { "unreserved", is_over, .like = &clock };
	struct error ignored;

	for (unsigned int i = 0; i < o->book.count; i++) {
		if (is_over(&o->book.at[i], &clock)) {
			orders_amend(o, &a, now, &ignored);
			return;
		}
	}
}

void orders_run(struct orders *o, struct net *net, uint64_t now)
{
	bool plans = policy_plans(o->options->params.policy);

	expire(o, now);
	if (o->stale)
		tell_model(o, net);
	if (!plans && now >= o->requested + REQUEST_INTERVAL) {
		tell_all(net, &o->announced, NULL, tell_request);
		o->requested = now;
	}
	for (unsigned int i = 0; i < o->book.count; i++) {
		struct order *order = &o->book.at[i];

		if (order->kind == ORDER_PIN && order->port_count)
			switch_pin(o, order, now);
		if (order->kind != ORDER_RESERVATION || order->steady)
			continue;
		order->switched = order->switched ?: now;
		order->steady = plans ? net_is_steady(net) :
					now > order->switched + LEARNING_TIME;
	}
}

/* ReNet sends no probes there, so a carrier at both ends has to do. */
static bool is_lent(struct orders *o, const struct order *pin,
		    const struct order_host ends[2], uint64_t now)
{
	for (unsigned int i = 0; i < pin->port_count; i++) {
		const struct order_host *h = &ends[i % 2];
		unsigned int port;

		if (!owns_port(h, &pin->ports[i], &port) ||
		    !circuits_is_quiet(o->circuits, h->node, port, now) ||
		    h->told <= pin->switched || h->no_carrier >> port & 1)
			return false;
	}
	return pin->up == pin->circuits;
}

static bool pin_is_ready(struct orders *o, const struct order *pin,
			 uint64_t now)
{
	struct order_host ends[2];
	unsigned int carrying = 0;
	struct circuit_end far;

	if (!orders_find(o, pin->hosts[0], &ends[0]) ||
	    !orders_find(o, pin->hosts[1], &ends[1]))
		return false;
	if (pin->exclusive)
		return is_lent(o, pin, ends, now);
	for (unsigned int port = 0; port < ends[0].port_count; port++)
		carrying += ends[0].carrying >> port & 1 &&
			    circuits_far_end(o->circuits, ends[0].node, port,
					     &far) &&
			    far.member == ends[1].node &&
			    ends[1].carrying >> far.port & 1;
	return carrying >= pin->circuits &&
	       (!pin->port_count || pin->up == pin->circuits);
}

static bool drain_is_ready(struct orders *o, const struct order *drain,
			   uint64_t now)
{
	struct order_host h;
	unsigned int port;

	return !orders_find(o, drain->hosts[0], &h) ||
	       !owns_port(&h, drain->ports, &port) ||
	       circuits_is_quiet(o->circuits, h.node, port, now);
}

/* It stays ready, whatever other traffic later does to its hosts' circuits. */
static bool reservation_is_ready(struct orders *o, struct order *r)
{
	struct order_host h;

	if (r->ready || !r->steady)
		return r->ready;
	for (uint32_t i = 0; i < r->member_count; i++) {
		if (orders_find(o, r->members[i], &h) &&
		    (!h.settled || h.linked & ~h.carrying ||
		     !circuits_are_up(o->circuits, h.node)))
			return false;
	}
	r->ready = true;
	return true;
}

static bool is_ready(struct orders *o, struct order *order, uint64_t now)
{
	if (order->kind == ORDER_PIN)
		return pin_is_ready(o, order, now);
	if (order->kind == ORDER_DRAIN)
		return drain_is_ready(o, order, now);
	return reservation_is_ready(o, order);
}

json_t *orders_list(struct orders *o, uint64_t now)
{
	json_t *json = book_json(&o->book, o->family, false, now);
	size_t places[ORDER_KINDS] = { 0 };

	for (unsigned int i = 0; i < o->book.count; i++) {
		struct order *order = &o->book.at[i];
		json_t *list = json_object_get(json, book_section(order->kind));

		json_object_set_new(json_array_get(list, places[order->kind]++),
				    "ready",
				    json_boolean(o->circuits &&
						 is_ready(o, order, now)));
	}
	return json;
}
