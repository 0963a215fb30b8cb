/* SPDX-License-Identifier: GPL-2.0 */
/* For a baseline that is ReNet, but with a model of its own. */
#ifndef RENET_SIM_FLOW_SCHEMES_COORDINATOR_H
#define RENET_SIM_FLOW_SCHEMES_COORDINATOR_H

#include "sim/flow/schemes/model.h"

/* Returns the state for the calls below, which takes over @net. */
void *coordinator_begin(struct fabric *f, struct net *net);

/* As in struct scheme. */
void coordinator_stop(void *state);
void coordinator_arrive(void *state, uint32_t flow);
void coordinator_depart(void *state, uint32_t flow);
double coordinator_step(void *state, uint32_t events);

#endif
