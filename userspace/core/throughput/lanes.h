/* SPDX-License-Identifier: GPL-2.0 */
/* Which pairs get how many circuits. */
#ifndef RENET_CORE_THROUGHPUT_LANES_H
#define RENET_CORE_THROUGHPUT_LANES_H

#include "core/throughput/state.h"

void lanes_choose(struct planner *p);
/* Gives the pair that many circuits; both ends have the ports. */
void lanes_set(struct planner *p, struct host_pair *pair, unsigned int lanes);

#endif
