// SPDX-License-Identifier: GPL-2.0
#include "sim/flow/schemes/patcher.h"

#include <math.h>
#include <stdlib.h>

struct port_use {
	unsigned int lane; /* among the circuits to that peer */
	bool wanted; /* by its own host's table */
	double drained; /* when it may be parted, once that is not so */
};

void patcher_init(struct patcher *p, struct fabric *f)
{
	wiring_init(&p->wiring, f);
	p->uses = xcalloc(fabric_ports(f), sizeof(*p->uses));
}

void patcher_destroy(struct patcher *p)
{
	wiring_destroy(&p->wiring);
	free(p->uses);
}

uint32_t patcher_port(const struct patcher *p, uint32_t host, uint32_t peer,
		      unsigned int lane)
{
	for (uint32_t port = port0(&p->wiring, host);
	     port < port0(&p->wiring, host + 1); port++)
		if (p->wiring.ports[port].peer == peer &&
		    p->uses[port].lane == lane)
			return port;
	return PORT_NONE;
}

static void note_uses(struct patcher *p, const struct net *net, uint32_t host)
{
	const struct fabric *f = p->wiring.fabric;
	uint32_t peers[RENET_MAX_PORTS];
	unsigned int count = net_circuits(net, host, peers);

	for (uint32_t port = port0(&p->wiring, host);
	     port < port0(&p->wiring, host + 1); port++) {
		const struct wired_port *wired = &p->wiring.ports[port];
		struct port_use *use = &p->uses[port];
		unsigned int lanes = 0;

		if (wired->far == PORT_NONE)
			continue;
		for (unsigned int i = 0; i < count; i++)
			lanes += peers[i] == wired->peer;
		if (use->wanted && use->lane >= lanes && wired->lit)
			use->drained = fabric_now(f) + f->setup->table_delay +
				       PATCHER_DRAIN;
		use->wanted = use->lane < lanes;
	}
}

/* When the port could have another circuit; INFINITY while it is needed. */
static double available(const struct patcher *p, uint32_t port)
{
	uint32_t far = p->wiring.ports[port].far;

	if (far == PORT_NONE)
		return p->uses[port].drained;
	if (p->uses[port].wanted || p->uses[far].wanted)
		return INFINITY;
	/* Of two that are ready, the free port goes first. */
	return nextafter(fmax(p->uses[port].drained, p->uses[far].drained),
			 INFINITY);
}

/* The model keeps to the degree, so some port is free or idle. */
static uint32_t take_port(struct patcher *p, uint32_t host)
{
	uint32_t best = host * p->wiring.degree, far;

	for (uint32_t port = port0(&p->wiring, host);
	     port < port0(&p->wiring, host + 1); port++)
		if (available(p, port) < available(p, best))
			best = port;
	far = p->wiring.ports[best].far;
	if (far != PORT_NONE) {
		p->uses[best].drained = available(p, best);
		p->uses[far].drained = p->uses[best].drained;
		wiring_disconnect(&p->wiring, best);
	}
	return best;
}

static void connect_wishes(struct patcher *p, const struct net *net,
			   uint32_t host)
{
	const struct fabric *f = p->wiring.fabric;
	uint32_t peers[RENET_MAX_PORTS];
	unsigned int count = net_circuits(net, host, peers);

	for (unsigned int i = 0, lane = 0; i < count; i++) {
		uint32_t peer = peers[i], near, far;

		lane = i && peers[i - 1] == peer ? lane + 1 : 0;
		near = patcher_port(p, host, peer, lane);
		if (near == PORT_NONE) {
			near = take_port(p, host);
			far = take_port(p, peer);
			p->uses[near].lane = lane;
			p->uses[far].lane = lane;
			wiring_connect(&p->wiring, near, far,
				       fmax(fabric_now(f),
					    fmax(p->uses[near].drained,
						 p->uses[far].drained)) +
					       f->setup->switch_delay);
		}
		p->uses[near].wanted = true;
	}
}

void patcher_update(struct patcher *p, const struct net *net,
		    const struct idvec *changed)
{
	for (uint32_t i = 0; i < changed->count; i++)
		note_uses(p, net, changed->at[i]);
	for (uint32_t i = 0; i < changed->count; i++)
		connect_wishes(p, net, changed->at[i]);
}
