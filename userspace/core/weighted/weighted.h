/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_CORE_WEIGHTED_WEIGHTED_H
#define RENET_CORE_WEIGHTED_WEIGHTED_H

#include "core/policy.h"

extern const struct policy weighted_policy;

#endif
