/* SPDX-License-Identifier: GPL-2.0 */
/* One run: a workload on a scheme. */
#ifndef RENET_SIM_FLOW_SIMULATE_H
#define RENET_SIM_FLOW_SIMULATE_H

#include "sim/flow/outcome.h"
#include "sim/flow/scheme.h"

/* A baseline is tuned on this many of the first flows. */
#define TUNING_FLOWS 50000U

/*
 * Runs with the best of the scheme's tunings. Returns when each flow started and
 * finished, for the caller to free. INFINITY stands for never.
 */
struct span *simulate(const struct workload *w, const struct setup *setup,
		      const struct scheme *scheme, struct outcome *o);

#endif
