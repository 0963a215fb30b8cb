/* SPDX-License-Identifier: GPL-2.0 */
/* Balances flows over whatever circuits are lit, and the fixed network. */
#ifndef RENET_SIM_FLOW_SCHEMES_ROUTER_H
#define RENET_SIM_FLOW_SCHEMES_ROUTER_H

#include "sim/flow/schemes/balancer.h"
#include "sim/flow/schemes/wiring.h"

struct router {
	struct balancer balancer;
	struct wiring wiring;
	struct rng rng;
	struct distances *to; /* by host */
};

/* The wiring starts as an expander. */
void router_init(struct router *r, struct fabric *f, double courtesy);
void router_destroy(struct router *r);
/* As wiring_distances(), kept for as long as they hold. */
const uint8_t *router_distances(struct router *r, uint32_t host);

#endif
