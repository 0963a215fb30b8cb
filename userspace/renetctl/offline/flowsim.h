/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_RENETCTL_OFFLINE_FLOWSIM_H
#define RENET_RENETCTL_OFFLINE_FLOWSIM_H

#include "renetctl/cli/command.h"
#include "sim/flow/report/experiment.h"

/* Fills in a zeroed @e from the command line, but for its workload. */
int flowsim_read_flags(const struct cli *cli, struct experiment *e,
		       struct error *err);

#endif
