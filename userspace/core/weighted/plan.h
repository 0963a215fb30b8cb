/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_CORE_WEIGHTED_PLAN_H
#define RENET_CORE_WEIGHTED_PLAN_H

#include "core/weighted/state.h"

/* Builds, rebuilds or gives up the node's ego-tree, if that would pay. */
void tree_review(struct weighted *w, uint32_t owner);

#endif
