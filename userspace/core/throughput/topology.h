/* SPDX-License-Identifier: GPL-2.0 */
/* The second stage of a round: which circuits there are. */
#ifndef RENET_CORE_THROUGHPUT_TOPOLOGY_H
#define RENET_CORE_THROUGHPUT_TOPOLOGY_H

#include "core/throughput/state.h"

void topology_choose(struct planner *p);

#endif
