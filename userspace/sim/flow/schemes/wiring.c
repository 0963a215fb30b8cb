// SPDX-License-Identifier: GPL-2.0
#include "sim/flow/schemes/wiring.h"

#include <math.h>
#include <stdlib.h>

#include "core/graph/wirer.h"

#define EXPANDER_DRAWS 16
#define EXPANDER_SAMPLE 32U

static const struct wired_port free_port = { PORT_NONE, HOST_NONE, false, 0 };

void wiring_init(struct wiring *w, struct fabric *f)
{
	*w = (struct wiring){
		.fabric = f,
		.degree = f->setup->degree,
		.ports = xcalloc(fabric_ports(f), sizeof(*w->ports)),
		.all = graph_make(f->workload->hosts, f->setup->degree),
		.lit = graph_make(f->workload->hosts, f->setup->degree),
		.ball = ball_make(f->workload->hosts),
		.version = 1,
	};
	for (uint32_t port = 0; port < fabric_ports(f); port++)
		w->ports[port] = free_port;
}

void wiring_destroy(struct wiring *w)
{
	free(w->ports);
	free(w->dark.at);
	graph_destroy(&w->all);
	graph_destroy(&w->lit);
	ball_destroy(&w->ball);
}

void wiring_connect(struct wiring *w, uint32_t a, uint32_t b, double due)
{
	w->ports[a] = (struct wired_port){ .far = b, .peer = b / w->degree };
	w->ports[b] = (struct wired_port){ .far = a, .peer = a / w->degree };
	graph_link(&w->all, a / w->degree, b / w->degree);
	heap_add(&w->dark, &w->ports[MIN(a, b)].place, due);
	w->fabric->circuit_changes++;
}

void wiring_disconnect(struct wiring *w, uint32_t port)
{
	uint32_t far = w->ports[port].far;

	if (far == PORT_NONE)
		return;
	graph_unlink(&w->all, port / w->degree, far / w->degree);
	if (w->ports[port].lit) {
		graph_unlink(&w->lit, port / w->degree, far / w->degree);
		w->version++;
	} else {
		heap_remove(&w->dark, w->ports[MIN(port, far)].place);
	}
	w->ports[port] = free_port;
	w->ports[far] = free_port;
}

double wiring_next(const struct wiring *w)
{
	return w->dark.count ? w->dark.at[0].key : INFINITY;
}

static uint32_t light_next(struct wiring *w)
{
	struct wired_port *p =
		heap_member(&w->dark, 0, struct wired_port, place);

	heap_remove(&w->dark, 0);
	p->lit = true;
	w->ports[p->far].lit = true;
	graph_link(&w->lit, p->peer, w->ports[p->far].peer);
	w->version++;
	return p->far;
}

uint32_t wiring_light(struct wiring *w)
{
	return wiring_next(w) > fabric_now(w->fabric) ? PORT_NONE :
							light_next(w);
}

void wiring_stand(struct wiring *w)
{
	while (w->dark.count)
		light_next(w);
	w->fabric->circuit_changes = 0;
}

uint32_t wiring_find(const struct wiring *w, uint32_t host, uint32_t peer)
{
	for (uint32_t port = port0(w, host); port < port0(w, host + 1); port++)
		if (w->ports[port].peer == peer)
			return port;
	return PORT_NONE;
}

struct filling {
	struct wiring *wiring;
	double due;
};

static void fill_ports(void *context, uint32_t a, uint32_t b, uint32_t hops)
{
	const struct filling *filling = context;
	struct wiring *w = filling->wiring;

	wiring_connect(w, wiring_find(w, a, HOST_NONE),
		       wiring_find(w, b, HOST_NONE), filling->due);
}

void wiring_fill(struct wiring *w, struct rng *rng, double due)
{
	wirer_fill(&(struct wirer){ .graph = &w->all,
				    .rng = rng,
				    .parallel = true,
				    .link = fill_ports,
				    .context = &(struct filling){ w, due } });
}

void wiring_distances(struct wiring *w, uint32_t host, uint8_t *hops)
{
	ball_start(&w->ball, host);
	ball_fill(&w->ball, &w->lit, PATH_MAX_CIRCUITS, w->lit.nodes);
	for (uint32_t i = 0; i < w->lit.nodes; i++)
		hops[i] = MIN(w->ball.distance[i], UINT8_MAX);
}

/* Wires all ports anew. Returns a score: the sum of distances and of free ports. */
static uint64_t draw_graph(struct wiring *w, uint64_t seed)
{
	uint32_t hosts = w->fabric->workload->hosts;
	uint64_t score = 0;

	for (uint32_t port = 0; port < fabric_ports(w->fabric); port++)
		wiring_disconnect(w, port);
	wiring_fill(w, &(struct rng){ seed }, 0);
	wiring_stand(w);
	for (uint32_t host = 0; host < MIN(hosts, EXPANDER_SAMPLE); host++)
		score += ball_remoteness(&w->ball, &w->lit, host, hosts);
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
}
