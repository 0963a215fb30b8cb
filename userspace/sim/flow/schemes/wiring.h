/* SPDX-License-Identifier: GPL-2.0 */
/* The circuit switch. Two hosts may have any number of circuits between them. */
#ifndef RENET_SIM_FLOW_SCHEMES_WIRING_H
#define RENET_SIM_FLOW_SCHEMES_WIRING_H

#include "common/rng.h"
#include "core/graph/ball.h"
#include "sim/flow/fabric.h"

#define PORT_NONE UINT32_MAX
#define HOST_NONE UINT32_MAX

struct wired_port {
	uint32_t far; /* the port at the circuit's other end, or PORT_NONE */
	uint32_t peer; /* its host, or HOST_NONE */
	bool lit;
	uint32_t place; /* among the dark circuits, if this is the lower end */
};

struct wiring {
	struct fabric *fabric;
	uint32_t degree;
	struct wired_port *ports;
	struct graph all; /* the same circuits, between hosts */
	struct graph lit;
	struct ball ball;
	struct heap dark;
	uint64_t version; /* counts the changes to what is lit, from 1 */
};

/* A host's ports are those from this one up to the next host's. */
static inline uint32_t port0(const struct wiring *w, uint32_t host)
{
	return host * w->degree;
}

void wiring_init(struct wiring *w, struct fabric *f);
void wiring_destroy(struct wiring *w);

/* Joins two free ports. The circuit is dark until wiring_light() finds it due. */
void wiring_connect(struct wiring *w, uint32_t a, uint32_t b, double due);
/* Frees the port, and its far end. The caller must move their flows at once. */
void wiring_disconnect(struct wiring *w, uint32_t port);
/* Joins the free ports at random, to new neighbours where it can. */
void wiring_fill(struct wiring *w, struct rng *rng, double due);
/* Before the first flow: lights every circuit, and counts none as a change. */
void wiring_stand(struct wiring *w);
/* Likewise, with the best of several random graphs. */
void wiring_expander(struct wiring *w, struct rng *rng);

/* Lights a circuit that is due and returns one of its ports; or PORT_NONE. */
uint32_t wiring_light(struct wiring *w);
double wiring_next(const struct wiring *w);

/* The first port of @host that leads to @peer, or is free if that is HOST_NONE. */
uint32_t wiring_find(const struct wiring *w, uint32_t host, uint32_t peer);
/* Each host's hops to @host over lit circuits; UINT8_MAX if that is too far. */
void wiring_distances(struct wiring *w, uint32_t host, uint8_t *hops);

#endif
