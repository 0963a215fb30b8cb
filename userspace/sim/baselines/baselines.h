/* SPDX-License-Identifier: GPL-2.0 */
/* Other networks that serve the same trace, with at most @degree links a node. */
#ifndef RENET_SIM_BASELINES_BASELINES_H
#define RENET_SIM_BASELINES_BASELINES_H

#include "sim/cost.h"
#include "trace/trace.h"

struct cost expander_serve(const struct trace *t, uint32_t degree,
			   uint64_t seed);
struct cost hindsight_serve(const struct trace *t, uint32_t degree,
			    uint64_t seed);
struct cost splaynet_serve(const struct trace *t, uint32_t degree,
			   uint64_t seed);
struct cost matching_serve(const struct trace *t, uint32_t degree,
			   uint64_t seed);

#endif
