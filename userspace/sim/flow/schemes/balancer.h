/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How the baselines place flows: each takes its cheapest path, and moves when
 * another has become cheaper. They see every link's flows, at once and for free.
 */
#ifndef RENET_SIM_FLOW_SCHEMES_BALANCER_H
#define RENET_SIM_FLOW_SCHEMES_BALANCER_H

#include "sim/flow/fabric.h"

struct choice {
	uint32_t pair;
	double bytes;
	double cost;
	struct path path;
};

struct balancer {
	struct fabric *fabric;
	/* What slowing others counts for, beside a flow's own time. */
	double courtesy;
	/* Calls balancer_offer() for each path but the fixed network. */
	void (*propose)(struct balancer *b, struct choice *choice);
	uint32_t turn;
};

/* The price of a path so far is the sum of these, and can only grow. */
struct price_tally {
	double own;
	double others;
};

void tally_add(const struct balancer *b, struct price_tally *t, uint32_t link);
/* Seconds for each byte. */
double balancer_price(const struct balancer *b, const uint32_t *links,
		      uint32_t length);
void balancer_offer(const struct balancer *b, struct choice *choice,
		    const struct path *path);

/* For a new flow, or one whose path is gone. */
void balancer_place(struct balancer *b, uint32_t flow);
void balancer_review(struct balancer *b, uint32_t flow);
/* Reviews a few flows, in turn, for each of @events. */
void balancer_step(struct balancer *b, uint32_t events);

#endif
