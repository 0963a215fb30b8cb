/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_CORE_THROUGHPUT_THROUGHPUT_H
#define RENET_CORE_THROUGHPUT_THROUGHPUT_H

#include "core/policy.h"

extern const struct policy throughput_policy;
extern const struct policy static_policy;

#endif
