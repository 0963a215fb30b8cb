/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_SIM_BASELINES_PATHS_H
#define RENET_SIM_BASELINES_PATHS_H

#include "core/demand.h"
#include "core/graph/graph.h"
#include "sim/cost.h"

/* Serves the pairs by shortest paths, or by the fixed network if none. */
struct cost graph_serve(const struct graph *g, const struct demand_pair *pairs,
			size_t count, const char *stage);

#endif
