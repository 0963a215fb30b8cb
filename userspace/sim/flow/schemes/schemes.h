/* SPDX-License-Identifier: GPL-2.0 */
/* All the schemes that can be simulated. */
#ifndef RENET_SIM_FLOW_SCHEMES_SCHEMES_H
#define RENET_SIM_FLOW_SCHEMES_SCHEMES_H

#include "sim/flow/scheme.h"

#define FLOW_BASELINES 6

/* The coordinator, with the policy that the setup names. */
extern const struct scheme coordinator_scheme;

extern const struct scheme fixed_scheme;
extern const struct scheme ecmp_scheme;
extern const struct scheme tailored_scheme;
extern const struct scheme expander_scheme;
extern const struct scheme matching_scheme;
extern const struct scheme rotor_scheme;

extern const struct scheme *const flow_baselines[FLOW_BASELINES];

#endif
