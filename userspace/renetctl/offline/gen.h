/* SPDX-License-Identifier: GPL-2.0 */
/* What the parts of "renetctl gen" share. */
#ifndef RENET_RENETCTL_OFFLINE_GEN_H
#define RENET_RENETCTL_OFFLINE_GEN_H

#include "renetctl/cli/command.h"

#define GEN_MAX_NODES (1 << 24)

/* Each leaves @value alone if @flag, which starts with "--", was not given. */
int gen_whole(const struct cli *cli, const char *flag, uint64_t min,
	      uint64_t max, uint64_t *value, struct error *err);
int gen_seconds(const struct cli *cli, const char *flag, double *value,
		struct error *err);
int gen_bytes(const struct cli *cli, const char *flag, uint64_t min,
	      uint64_t *value, struct error *err);

int gen_training(struct cli *cli, struct error *err);

#endif
