// SPDX-License-Identifier: GPL-2.0
#include "core/model.h"
#include "core/splay/splay.h"
#include "core/throughput/throughput.h"
#include "core/weighted/weighted.h"

const struct policy *const policies[] = {
	[POLICY_WEIGHTED] = &weighted_policy,
	[POLICY_SPLAY] = &splay_policy,
	[POLICY_THROUGHPUT] = &throughput_policy,
	[POLICY_STATIC] = &static_policy,
	NULL,
};
