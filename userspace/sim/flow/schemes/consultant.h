/* SPDX-License-Identifier: GPL-2.0 */
/* Asks the user's policy command, while simulated time stands still. */
#ifndef RENET_SIM_FLOW_SCHEMES_CONSULTANT_H
#define RENET_SIM_FLOW_SCHEMES_CONSULTANT_H

#include "advisor/advisor.h"
#include "sim/flow/setup.h"

/* Zeroed, it has nobody to ask. */
struct consultant {
	struct own_policy *own;
	struct event_base *base;
	struct advisor *advisor;
};

void consultant_init(struct consultant *c, struct own_policy *own);
void consultant_destroy(struct consultant *c);
/* As net_plan(). */
double consultant_plan(struct consultant *c, struct net *net, double now);

#endif
