/* SPDX-License-Identifier: GPL-2.0 */
/* The coordinator's model of a simulated network. Host n is its node n. */
#ifndef RENET_SIM_FLOW_SCHEMES_MODEL_H
#define RENET_SIM_FLOW_SCHEMES_MODEL_H

#include "sim/flow/fabric.h"

static inline struct renet_key host_key(uint32_t host)
{
	return (struct renet_key){ 0, host + 1 };
}

static inline uint32_t key_host(struct renet_key key)
{
	return key.lo - 1;
}

/* Every host has joined, and has told its rates. */
struct net *model_alloc(const struct fabric *f, const struct params *params);
/* Scales the bytes so that the busiest host fills its ports; see net_announce(). */
void model_announce(struct net *net, const struct fabric *f,
		    const struct reserved_demand *demands, uint32_t count,
		    unsigned int flows);

#endif
