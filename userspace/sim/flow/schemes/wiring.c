// SPDX-License-Identifier: GPL-2.0
#include "sim/flow/schemes/wiring.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define EXPANDER_DRAWS 16
#define EXPANDER_SAMPLE 32U
/* How many free ports are looked at to find a new neighbour. */
#define FILL_EFFORT 64

static const struct wired_port free_port = { PORT_NONE, HOST_NONE, false, 0 };

void wiring_init(struct wiring *w, struct fabric *f)
{
	*w = (struct wiring){
		.fabric = f,
		.degree = f->setup->degree,
		.ports = xcalloc(fabric_ports(f), sizeof(*w->ports)),
		.version = 1,
	};
	for (uint32_t port = 0; port < fabric_ports(f); port++)
		w->ports[port] = free_port;
}

void wiring_destroy(struct wiring *w)
{
	free(w->ports);
	free(w->dark.at);
}

void wiring_connect(struct wiring *w, uint32_t a, uint32_t b, double due)
{
	w->ports[a] = (struct wired_port){ .far = b, .peer = b / w->degree };
	w->ports[b] = (struct wired_port){ .far = a, .peer = a / w->degree };
	heap_add(&w->dark, &w->ports[MIN(a, b)].place, due);
	w->fabric->circuit_changes++;
}

void wiring_disconnect(struct wiring *w, uint32_t port)
{
	uint32_t far = w->ports[port].far;

	if (far == PORT_NONE)
		return;
	if (w->ports[port].lit)
		w->version++;
	else
		heap_remove(&w->dark, w->ports[MIN(port, far)].place);
	w->ports[port] = free_port;
	w->ports[far] = free_port;
}

double wiring_next(const struct wiring *w)
{
	return w->dark.count ? w->dark.at[0].key : INFINITY;
}

uint32_t wiring_light(struct wiring *w)
{
	struct wired_port *p;

	if (wiring_next(w) > fabric_now(w->fabric))
		return PORT_NONE;
	p = heap_member(&w->dark, 0, struct wired_port, place);
	heap_remove(&w->dark, 0);
	p->lit = true;
	w->ports[p->far].lit = true;
	w->version++;
	return p->far;
}

uint32_t wiring_find(const struct wiring *w, uint32_t host, uint32_t peer)
{
	for (uint32_t port = port0(w, host); port < port0(w, host + 1); port++)
		if (w->ports[port].peer == peer)
			return port;
	return PORT_NONE;
}

/* An index in @spare, which is its count if no port will do. */
static uint32_t find_mate(const struct wiring *w, uint32_t host,
			  const struct idvec *spare)
{
	uint32_t best = spare->count;

	for (uint32_t i = spare->count; i--;) {
		uint32_t peer = spare->at[i] / w->degree;

		if (peer == host)
			continue;
		best = i;
		if (wiring_find(w, host, peer) == PORT_NONE ||
		    spare->count - i > FILL_EFFORT)
			break;
	}
	return best;
}

void wiring_fill(struct wiring *w, struct rng *rng, double due)
{
	struct idvec spare = { 0 };

	for (uint32_t port = 0; port < fabric_ports(w->fabric); port++)
		if (w->ports[port].far == PORT_NONE)
			idvec_push(&spare, port);
	rng_shuffle(rng, spare.at, spare.count);
	while (spare.count > 1) {
		uint32_t port = idvec_pop(&spare);
		uint32_t mate = find_mate(w, port / w->degree, &spare);

		if (mate == spare.count)
			break;
		wiring_connect(w, port, spare.at[mate], due);
		spare.at[mate] = spare.at[spare.count - 1];
		spare.count--;
	}
	free(spare.at);
}

void wiring_distances(const struct wiring *w, uint32_t host, uint8_t *hops)
{
	uint16_t queue[WORKLOAD_MAX_HOSTS];
	uint32_t count = 1;

	memset(hops, UINT8_MAX, w->fabric->workload->hosts);
	hops[host] = 0;
	queue[0] = host;
	for (uint32_t i = 0; i < count && hops[queue[i]] < PATH_MAX_CIRCUITS;
	     i++) {
		for (uint32_t port = port0(w, queue[i]);
		     port < port0(w, queue[i] + 1); port++) {
			const struct wired_port *p = &w->ports[port];

			if (!p->lit || hops[p->peer] != UINT8_MAX)
				continue;
			hops[p->peer] = hops[queue[i]] + 1;
			queue[count++] = p->peer;
		}
	}
}

/* Wires all ports anew. Returns a score: the sum of distances and of free ports. */
static uint64_t draw_graph(struct wiring *w, uint64_t seed)
{
	uint32_t hosts = w->fabric->workload->hosts;
	uint8_t hops[WORKLOAD_MAX_HOSTS];
	uint64_t score = 0;

	for (uint32_t port = 0; port < fabric_ports(w->fabric); port++)
		wiring_disconnect(w, port);
	wiring_fill(w, &(struct rng){ seed }, 0);
	while (wiring_light(w) != PORT_NONE)
		;
	for (uint32_t host = 0; host < MIN(hosts, EXPANDER_SAMPLE); host++) {
		wiring_distances(w, host, hops);
		for (uint32_t i = 0; i < hosts; i++)
			score += hops[i];
	}
	for (uint32_t port = 0; port < fabric_ports(w->fabric); port++)
		score += w->ports[port].lit ? 0 : hosts;
	return score;
}

void wiring_expander(struct wiring *w, struct rng *rng)
{
	uint64_t least = UINT64_MAX, best = 0;

	for (int i = 0; i < EXPANDER_DRAWS; i++) {
		uint64_t seed = rng_next(rng), score = draw_graph(w, seed);

		if (score < least) {
			least = score;
			best = seed;
		}
	}
	draw_graph(w, best);
	w->fabric->circuit_changes = 0;
}
