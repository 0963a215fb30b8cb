// SPDX-License-Identifier: GPL-2.0
/* Whether the hosts have the ports for a pin or a drain, and which to take. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "coordinator/orders/state.h"

int orders_member(const struct orders *o, struct renet_key key,
		  struct order_host *host, struct error *err)
{
	if (orders_find(o, key, host))
		return 0;
	return error_set(err, ENOENT,
			 "%s is not a member; \"renetctl nodes\" lists them",
			 key_text(o->family, key).s);
}

static uint64_t every_port(const struct order_host *h)
{
	return h->port_count ? ~0ULL >> (64 - h->port_count) : 0;
}

static struct ordered_ports ordered(const struct orders *o,
				    const struct order_host *h)
{
	return book_ports(&o->book, h->key, h->ports, h->port_count);
}

uint64_t orders_free_ports(const struct orders *o, const struct order_host *h)
{
	struct ordered_ports taken = ordered(o, h);

	return every_port(h) & ~(h->broken | taken.drained | taken.pinned);
}

/* The circuits that the policy owes to the host's pins, but for @except. */
static unsigned int owed(const struct orders *o, const struct order_host *h,
			 const struct order *except)
{
	unsigned int count = 0;

	for (unsigned int i = 0; i < o->book.count; i++) {
		const struct order *pin = &o->book.at[i];

		if (pin->kind == ORDER_PIN && !pin->port_count &&
		    pin != except &&
		    (renet_key_eq(pin->hosts[0], h->key) ||
		     renet_key_eq(pin->hosts[1], h->key)))
			count += pin->circuits;
	}
	return count;
}

static int check_room(const struct orders *o, const struct order_host *h,
		      const struct order *pin, struct error *err)
{
	struct ordered_ports taken = ordered(o, h);
	int held = (int)owed(o, h, orders_find_same(o, pin));
	int steered = __builtin_popcountll(taken.pinned & ~taken.exclusive);
	int room = __builtin_popcountll(orders_free_ports(o, h)) - held;
	int links = (int)o->options->params.degree - held - steered;
	struct addr_text name = key_text(o->family, h->key);

	if (room < (int)pin->circuits)
		return error_set(
			err, ENOSPC,
			"%s has ports for %d more circuits, not %u: of its %u ports, %d are pinned, %d drained and %d faulty or missing",
			name.s, MAX(room, 0), pin->circuits, h->port_count,
			held + __builtin_popcountll(taken.pinned),
			__builtin_popcountll(taken.drained),
			__builtin_popcountll(h->broken & ~taken.drained));
	if (pin->exclusive)
		return 0;
	if (links < (int)pin->circuits)
		return error_set(
			err, ENOSPC,
			"%s may have %d more pinned links, not %u, since the degree is %u",
			name.s, MAX(links, 0), pin->circuits,
			o->options->params.degree);
	if (!h->has_lanes &&
	    (pin->circuits > 1 || !policy_plans(o->options->params.policy)))
		return error_set(
			err, EOPNOTSUPP,
			"%s runs a release that is too old for this pin; upgrade it first",
			name.s);
	return 0;
}

static struct order_port name_port(const struct order_host *h,
				   unsigned int port)
{
	struct order_port named;

	memcpy(named.label, h->ports[port].label, sizeof(named.label));
	memcpy(named.device, h->devices[port], sizeof(named.device));
	return named;
}

/* Two that are joined already, or else those that nothing is sent on. */
static void choose_ports(const struct orders *o,
			 const struct order_host ends[2],
			 const uint64_t choice[2], unsigned int ports[2])
{
	struct circuit_end far;

	for (ports[0] = 0; ports[0] < ends[0].port_count; ports[0]++) {
		if (choice[0] >> ports[0] & 1 &&
		    circuits_far_end(o->circuits, ends[0].node, ports[0],
				     &far) &&
		    far.member == ends[1].node && choice[1] >> far.port & 1) {
			ports[1] = far.port;
			return;
		}
	}
	for (int i = 0; i < 2; i++)
		ports[i] = 63 - __builtin_clzll((choice[i] & ~ends[i].linked) ?:
							choice[i]);
}

static void give_ports(const struct orders *o, const struct order_host ends[2],
		       struct order *pin)
{
	uint64_t choice[] = { orders_free_ports(o, &ends[0]),
			      orders_free_ports(o, &ends[1]) };

	pin->ports = xcalloc(2 * (size_t)pin->circuits, sizeof(*pin->ports));
	while (pin->port_count < 2 * pin->circuits) {
		unsigned int ports[2];

		choose_ports(o, ends, choice, ports);
		for (int i = 0; i < 2; i++) {
			choice[i] &= ~(1ULL << ports[i]);
			pin->ports[pin->port_count++] =
				name_port(&ends[i], ports[i]);
		}
	}
}

/*
 * A policy that plans is told of a pin, and routes over it. An exclusive one, or
 * any under another policy, gets ports of its own, which the policy then lacks.
 */
int orders_pin(struct orders *o, struct order *pin, uint64_t now,
	       struct error *err)
{
	const struct order *old = orders_find_same(o, pin);
	struct order like = *pin;
	struct order_host ends[2];

	if (renet_key_eq(pin->hosts[0], pin->hosts[1]))
		return error_set(err, EINVAL,
				 "a circuit needs two different hosts");
	if (old && old->circuits == pin->circuits &&
	    old->exclusive == pin->exclusive)
		return 0;
	if (old && old->port_count)
		return error_set(
			err, EEXIST,
			"these hosts have a different pin, with ports of its own; unpin them first");
	for (int i = 0; i < 2; i++) {
		if (orders_member(o, pin->hosts[i], &ends[i], err) ||
		    check_room(o, &ends[i], pin, err))
			return -EINVAL;
	}
	if (pin->exclusive || !policy_plans(o->options->params.policy))
		give_ports(o, ends, pin);
	return orders_amend(o,
			    &(struct amendment){ "pinned", order_is_same, &like,
						 pin, 1 },
			    now, err);
}

static uint64_t ports_named(const struct order_host *h, const char *name)
{
	for (unsigned int i = 0; name && i < h->port_count; i++) {
		if (!strcmp(name, h->ports[i].label) ||
		    (*name && !strcmp(name, h->devices[i])))
			return 1ULL << i;
	}
	return name ? 0 : every_port(h);
}

int orders_check_port(const struct orders *o, struct renet_key key,
		      const char *port, struct error *err)
{
	struct order_host h;

	if (orders_member(o, key, &h, err))
		return -ENOENT;
	if (ports_named(&h, port))
		return 0;
	return error_set(
		err, ENODEV,
		"%s has no port \"%s\"; name a device or a label of its --port settings",
		key_text(o->family, key).s, port ?: "");
}

int orders_drain(struct orders *o, struct renet_key key, const char *port,
		 uint64_t now, struct error *err)
{
	struct order drains[RENET_MAX_PORTS];
	struct amendment a = { "drained", .added = drains };
	struct order_host h;
	uint64_t ports;

	if (orders_check_port(o, key, port, err) || !orders_find(o, key, &h))
		return -ENOENT;
	ports = ports_named(&h, port) & ~ordered(o, &h).drained;
	if (ports & ordered(o, &h).pinned ||
	    (ports & orders_free_ports(o, &h) &&
	     __builtin_popcountll(orders_free_ports(o, &h) & ~ports) <
		     (int)owed(o, &h, NULL)))
		return error_set(
			err, EBUSY,
			"a pin needs %s of %s; \"renetctl status\" lists the pins, and \"renetctl unpin\" ends one",
			port ? "that port" : "ports",
			key_text(o->family, key).s);
	for (unsigned int i = 0; i < h.port_count; i++) {
		if (!(ports >> i & 1))
			continue;
		drains[a.count] =
			(struct order){ ORDER_DRAIN,
					{ key },
					xcalloc(1, sizeof(struct order_port)),
					.port_count = 1 };
		*drains[a.count++].ports = name_port(&h, i);
	}
	return a.count ? orders_amend(o, &a, now, err) : 0;
}
