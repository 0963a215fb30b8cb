// SPDX-License-Identifier: GPL-2.0
#include "sim/flow/patcher.h"

#include <math.h>
#include <stdlib.h>

/* The coordinator's wait between a port's last entry and its next circuit. */
#define DRAIN 0.1

struct port_use {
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

static void note_uses(struct patcher *p, const struct net *net, uint32_t host)
{
	const struct fabric *f = p->wiring.fabric;
	unsigned int count;
	const struct renet_entry *entries = net_table(net, host, &count);

	for (uint32_t port = port0(&p->wiring, host);
	     port < port0(&p->wiring, host + 1); port++) {
		const struct wired_port *wired = &p->wiring.ports[port];
		struct port_use *use = &p->uses[port];
		unsigned int i = 0;

		if (wired->far == PORT_NONE)
			continue;
		while (i < count && entries[i].link != wired->peer)
			i++;
		if (use->wanted && i == count && wired->lit)
			use->drained =
				fabric_now(f) + f->setup->table_delay + DRAIN;
		use->wanted = i < count;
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
	unsigned int count;
	const struct renet_entry *entries = net_table(net, host, &count);

	for (unsigned int i = 0; i < count; i++) {
		uint32_t peer = entries[i].link, near, far;

		if (peer == RENET_FIXED)
			continue;
		near = wiring_find(&p->wiring, host, peer);
		if (near == PORT_NONE) {
			near = take_port(p, host);
			far = take_port(p, peer);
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
