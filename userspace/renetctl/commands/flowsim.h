/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_RENETCTL_COMMANDS_FLOWSIM_H
#define RENET_RENETCTL_COMMANDS_FLOWSIM_H

#include "renetctl/cli/command.h"
#include "sim/flow/experiment.h"

/* Fills in a zeroed @e from the command line, but for its workload. */
int flowsim_read_flags(const struct cli *cli, struct experiment *e,
		       struct error *err);
/* Destroy @w even on failure. */
int flowsim_load(const struct cli *cli, struct workload *w, struct error *err);

#endif
