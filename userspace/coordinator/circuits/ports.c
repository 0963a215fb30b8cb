// SPDX-License-Identifier: GPL-2.0
/* Single ports: those that are taken out of use, and those that fail. */
#include "coordinator/circuits/state.h"

static struct circuit *circuit_at(const struct circuits *c, uint32_t member,
				  unsigned int port)
{
	const struct port_owner *m = circuits_member(c, member);

	return m && port < m->port_count ? m->ports[port]->circuit : NULL;
}

void circuits_withhold(struct circuits *c, uint32_t member, uint64_t ports)
{
	struct port_owner *m = circuits_member(c, member);

	for (unsigned int i = 0; i < m->port_count; i++)
		m->ports[i]->withheld = ports >> i & 1;
	for (unsigned int i = 0; i < m->port_count; i++) {
		if (m->ports[i]->withheld)
			circuit_unbind(c, m->ports[i]->circuit);
	}
	circuits_refresh(c, m);
}

bool circuits_far_end(const struct circuits *c, uint32_t member,
		      unsigned int port, struct circuit_end *far)
{
	const struct circuit *circuit = circuit_at(c, member, port);
	const struct port *p;

	if (!circuit || circuit->state != CIRCUIT_UP)
		return false;
	p = port_peer(circuits_member(c, member)->ports[port]);
	if (!p->member)
		return false;
	*far = (struct circuit_end){ p->member->number, p->index,
				     circuit->wish };
	return true;
}

bool circuits_are_up(const struct circuits *c, uint32_t member)
{
	const struct port_owner *m = circuits_member(c, member);

	for (unsigned int i = 0; i < m->wish_count; i++) {
		if (!m->wishes[i]->up)
			return false;
	}
	return true;
}

bool circuits_set_lit(struct circuits *c, uint32_t member, unsigned int port)
{
	struct circuit *circuit = circuit_at(c, member, port);

	if (!circuit)
		return false;
	circuit->end[0]->dead = false;
	circuit->end[1]->dead = false;
	if (circuit->was_lit)
		return false;
	circuit->was_lit = true;
	return true;
}

void circuits_set_dead(struct circuits *c, uint32_t member, unsigned int port)
{
	circuits_member(c, member)->ports[port]->dead = true;
}

void circuits_set_alive(struct circuits *c, uint32_t member)
{
	struct port_owner *m = circuits_member(c, member);

	for (unsigned int i = 0; i < m->port_count; i++)
		m->ports[i]->dead = false;
}

void circuits_condemn(struct circuits *c, uint32_t member, unsigned int port)
{
	struct circuit *circuit = circuit_at(c, member, port);

	if (!circuit)
		return;
	circuit->condemned = true;
	circuit_unbind(c, circuit);
}
