/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_SIM_FLOW_SCHEMES_HASH_H
#define RENET_SIM_FLOW_SCHEMES_HASH_H

#include "common/rng.h"
#include "sim/flow/fabric.h"

/* Each host hashes in its own way, so flows that one put together part again. */
static inline uint32_t flow_hash(const struct fabric *f, uint32_t flow,
				 uint32_t host)
{
	struct rng rng = { f->setup->seed };

	rng.state = rng_next(&rng) ^ ((uint64_t)host << 32 | flow);
	return rng_next(&rng);
}

#endif
