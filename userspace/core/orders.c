// SPDX-License-Identifier: GPL-2.0
/* What operators ask of a policy that plans, and the record of what it did. */
#include <string.h>

#include "core/model.h"

void net_set_abilities(struct net *net, uint32_t node,
		       struct net_abilities abilities)
{
	struct net_abilities *held = &net->nodes[node].abilities;

	abilities.entries = MIN(MAX(abilities.entries, net->params.degree),
				net->params.table_room);
	net->rates_changed |= held->entries != abilities.entries ||
			      held->detours != abilities.detours;
	*held = abilities;
}

void net_set_ports(struct net *net, uint32_t node, unsigned int ports,
		   uint32_t lose)
{
	struct node *n = &net->nodes[node];

	ports = MIN(ports, net->params.degree);
	if (ports == n->ports)
		return;
	n->ports = ports;
	n->lose = lose;
	net->ordered = true;
}

unsigned int net_get_ports(const struct net *net, uint32_t node)
{
	return net->nodes[node].ports;
}

static struct pair_orders *orders_of(struct net *net, uint32_t a, uint32_t b,
				     bool create)
{
	if (!net->policy->orders || a == b)
		return NULL;
	return net->policy->orders(net, a, b, create);
}

void net_avoid(struct net *net, uint32_t a, uint32_t b, bool avoid)
{
	struct pair_orders *o = orders_of(net, a, b, avoid);

	if (!o)
		return;
	net->ordered |= o->avoided != avoid;
	o->avoided = avoid;
}

void net_pin(struct net *net, uint32_t a, uint32_t b, unsigned int circuits)
{
	struct pair_orders *o = orders_of(net, a, b, circuits);

	if (!o)
		return;
	circuits = MIN(circuits, NET_MAX_LANES);
	net->ordered |= o->pinned != circuits;
	o->pinned = circuits;
}

void net_announce(struct net *net, uint32_t src, uint32_t dst, double rate,
		  unsigned int flows)
{
	struct pair_orders *o = orders_of(net, src, dst, rate > 0);
	bool back = src > dst;

	if (!o)
		return;
	net->ordered |= o->rate[back] != rate || o->flows[back] != flows;
	o->rate[back] = rate;
	o->flows[back] = flows;
}

void net_set_wiring(struct net *net, const struct net_cable *cables,
		    uint32_t count)
{
	net->cables = xreallocarray(net->cables, count + 1, sizeof(*cables));
	if (count)
		memcpy(net->cables, cables, count * sizeof(*cables));
	net->cable_count = count;
	net->ordered = true;
}

bool net_is_steady(const struct net *net)
{
	return !net->policy->plan || (!net->ordered && !net->unsteady);
}

void moves_note(struct net *net, const struct net_move *move)
{
	if (!net->moves)
		net->moves = xcalloc(NET_MAX_MOVES, sizeof(*net->moves));
	net->moves[net->moves_noted++ % NET_MAX_MOVES] = *move;
	if (net->moves_noted - net->moves_taken > NET_MAX_MOVES)
		net->moves_taken++;
}

bool net_pop_move(struct net *net, struct net_move *move)
{
	if (net->moves_taken == net->moves_noted)
		return false;
	*move = net->moves[net->moves_taken++ % NET_MAX_MOVES];
	return true;
}

const char *net_reason_name(enum net_reason reason)
{
	static const char *const names[] = {
		[NET_FOR_MESH] = "mesh",
		[NET_FOR_DEMAND] = "demand",
		[NET_FOR_RESERVATION] = "reservation",
		[NET_FOR_PIN] = "pin",
		[NET_FOR_WIRING] = "wiring",
		[NET_FOR_IDLENESS] = "idle",
		[NET_FOR_PORT] = "port",
		[NET_FOR_LEAVE] = "leave",
	};

	return names[reason];
}
