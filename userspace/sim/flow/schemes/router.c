// SPDX-License-Identifier: GPL-2.0
#include "sim/flow/schemes/router.h"

#include <math.h>
#include <stdlib.h>

struct distances {
	uint8_t *hops;
	uint64_t version; /* of the wiring */
};

const uint8_t *router_distances(struct router *r, uint32_t host)
{
	struct distances *d = &r->to[host];

	if (!d->hops)
		d->hops = xcalloc(r->wiring.fabric->workload->hosts, 1);
	if (d->version != r->wiring.version)
		wiring_distances(&r->wiring, host, d->hops);
	d->version = r->wiring.version;
	return d->hops;
}

/* The emptiest port of @host that leads a hop nearer, and not back to @src. */
static uint32_t next_port(const struct wiring *w, const uint8_t *hops,
			  uint32_t host, uint32_t src)
{
	const struct share_link *links = w->fabric->share.links;
	uint32_t best = PORT_NONE;

	for (uint32_t port = port0(w, host); port < port0(w, host + 1);
	     port++) {
		const struct wired_port *p = &w->ports[port];

		if (p->lit && hops[p->peer] < hops[host] && p->peer != src &&
		    (best == PORT_NONE ||
		     links[port].flows < links[best].flows))
			best = port;
	}
	return best;
}

/* By @port, and from there by a shortest path. */
static void propose_circuits(struct router *r, struct choice *choice,
			     const uint8_t *hops, uint32_t port)
{
	const struct wiring *w = &r->wiring;
	uint32_t src = port / w->degree;
	struct price_tally price = { 0 };
	struct path path;

	if (!w->ports[port].lit ||
	    hops[w->ports[port].peer] >= PATH_MAX_CIRCUITS)
		return;
	path_clear(&path);
	while (port != PORT_NONE) {
		uint32_t host = w->ports[port].peer;

		tally_add(&r->balancer, &price, port);
		if (choice->bytes * (price.own + price.others) >= choice->cost)
			return;
		path_add_port(&path, port);
		if (!hops[host]) {
			balancer_offer(&r->balancer, choice, &path);
			return;
		}
		port = next_port(w, hops, host, src);
	}
}

/* The port of @host whose neighbour is its best way onto the fixed network, or off. */
static uint32_t best_ramp(const struct router *r, uint32_t host,
			  uint32_t partner, bool onto)
{
	const struct wiring *w = &r->wiring;
	uint32_t best = PORT_NONE;
	double least = INFINITY;

	for (uint32_t port = port0(w, host); port < port0(w, host + 1);
	     port++) {
		const struct wired_port *p = &w->ports[port];
		uint32_t links[2];
		double price;

		if (!p->lit || p->peer == partner)
			continue;
		links[0] = onto ? port : p->far;
		links[1] = onto ? fabric_uplink(w->fabric, p->peer) :
				  fabric_downlink(w->fabric, p->peer);
		price = balancer_price(&r->balancer, links, 2);
		if (price < least) {
			least = price;
			best = port;
		}
	}
	return best;
}

/* The fixed network, with a circuit before it, after it, or both. */
static void propose_detour(struct router *r, struct choice *choice,
			   uint32_t onto, uint32_t off)
{
	const struct wiring *w = &r->wiring;
	const struct workload *load = w->fabric->workload;
	uint32_t from = onto == PORT_NONE ? pair_src(load, choice->pair) :
					    w->ports[onto].peer;
	uint32_t to = off == PORT_NONE ? pair_dst(load, choice->pair) :
					 w->ports[off].peer;
	struct path path;

	if (from == to)
		return;
	path_clear(&path);
	if (onto != PORT_NONE)
		path_add_port(&path, onto);
	path_add_fixed(&path, w->fabric, from, to);
	if (off != PORT_NONE)
		path_add_port(&path, w->ports[off].far);
	balancer_offer(&r->balancer, choice, &path);
}

static void propose(struct balancer *b, struct choice *choice)
{
	struct router *r = (struct router *)b;
	uint32_t src = pair_src(b->fabric->workload, choice->pair);
	uint32_t dst = pair_dst(b->fabric->workload, choice->pair);
	uint32_t onto = best_ramp(r, src, dst, true);
	uint32_t off = best_ramp(r, dst, src, false);
	const uint8_t *hops = router_distances(r, dst);

	for (uint32_t port = port0(&r->wiring, src);
	     port < port0(&r->wiring, src + 1); port++)
		propose_circuits(r, choice, hops, port);
	propose_detour(r, choice, onto, PORT_NONE);
	propose_detour(r, choice, PORT_NONE, off);
	propose_detour(r, choice, onto, off);
}

void router_init(struct router *r, struct fabric *f, double courtesy)
{
	*r = (struct router){
		.balancer = { .fabric = f,
			      .courtesy = courtesy,
			      .propose = propose },
		.rng = { f->setup->seed },
		.to = xcalloc(f->workload->hosts, sizeof(*r->to)),
	};
	wiring_init(&r->wiring, f);
	wiring_expander(&r->wiring, &r->rng);
}

void router_destroy(struct router *r)
{
	for (uint32_t host = 0; host < r->wiring.fabric->workload->hosts;
	     host++)
		free(r->to[host].hops);
	free(r->to);
	wiring_destroy(&r->wiring);
}
