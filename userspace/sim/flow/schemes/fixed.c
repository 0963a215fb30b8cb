// SPDX-License-Identifier: GPL-2.0
/* The baseline that has no circuits. */
#include "sim/flow/schemes/schemes.h"

static void *fixed_start(struct fabric *f, struct tuning tuning)
{
	return f;
}

static void fixed_stop(void *state)
{
}

static void fixed_arrive(void *state, uint32_t flow)
{
	struct fabric *f = state;
	struct path path;

	path_set_fixed(&path, f, f->workload->flows[flow].pair);
	fabric_place(f, flow, &path);
}

const struct scheme fixed_scheme = {
	.name = "fixed",
	.start = fixed_start,
	.stop = fixed_stop,
	.arrive = fixed_arrive,
};
