/* SPDX-License-Identifier: GPL-2.0 */
/* The module's choice among an entry's ways, for each flow. */
#ifndef RENET_SIM_FLOW_SCHEMES_STEERING_H
#define RENET_SIM_FLOW_SCHEMES_STEERING_H

#include "sim/flow/schemes/patcher.h"

struct steering {
	struct fabric *fabric;
	const struct net *net;
	const struct patcher *patcher;
	struct steered *flows;
	uint32_t *placed; /* by link: the bulk flows that begin with it */
	uint32_t *slots; /* by host: those that it remembers */
	double next_look;
};

void steering_init(struct steering *s, const struct net *net,
		   const struct patcher *patcher);
void steering_destroy(struct steering *s);

void steering_arrive(struct steering *s, uint32_t flow);
void steering_depart(struct steering *s, uint32_t flow);
/* After a change of tables or circuits. It keeps its first hop if it can. */
void steering_follow(struct steering *s, uint32_t flow);
/* Lets the flows that are due look for a better way. Returns when it next will. */
double steering_step(struct steering *s);

#endif
