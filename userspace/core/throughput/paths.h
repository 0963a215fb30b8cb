/* SPDX-License-Identifier: GPL-2.0 */
/* The ways of all pairs but those of ego-trees: direct, fixed, or by relays. */
#ifndef RENET_CORE_THROUGHPUT_PATHS_H
#define RENET_CORE_THROUGHPUT_PATHS_H

#include "core/throughput/state.h"

void paths_draft(struct planner *p);

#endif
