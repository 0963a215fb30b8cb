/* SPDX-License-Identifier: GPL-2.0 */
/* How soon a job could end at best, given what must wait for what. */
#ifndef RENET_SIM_FLOW_CHAIN_H
#define RENET_SIM_FLOW_CHAIN_H

#include "sim/flow/setup.h"
#include "sim/flow/workload.h"

/* No scheme ends the job of @w sooner. */
double chain_time(const struct workload *w, const struct setup *setup);

#endif
