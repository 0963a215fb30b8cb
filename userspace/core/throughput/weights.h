/* SPDX-License-Identifier: GPL-2.0 */
/* The last stage of a round: tells sources what they cannot see. */
#ifndef RENET_CORE_THROUGHPUT_WEIGHTS_H
#define RENET_CORE_THROUGHPUT_WEIGHTS_H

#include "core/throughput/state.h"

/* Also finds what each circuit relays, which is the price of parting it. */
void weights_update(struct planner *p);

#endif
