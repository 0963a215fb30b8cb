/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_RENETCTL_OFFLINE_FLOWSIM_H
#define RENET_RENETCTL_OFFLINE_FLOWSIM_H

#include "renetctl/cli/command.h"
#include "sim/flow/report/experiment.h"

struct host_names {
	uint32_t count;
	char **names;
	json_t *numbers; /* by name */
};

/* Fills in a zeroed @e from the command line, but for its workload. */
int flowsim_read_flags(const struct cli *cli, struct experiment *e,
		       struct error *err);

void host_names_init(struct host_names *h, const struct trace *t);
/* Adds hosts without flows, until there are so many. */
void host_names_fill(struct host_names *h, uint32_t hosts);
void host_names_destroy(struct host_names *h);
/* Both do nothing without a @path. The first may add hosts. */
int flowsim_read_circuits(const char *path, struct host_names *h,
			  struct experiment *e, struct error *err);
int flowsim_read_reservation(const char *path, const char *workload_path,
			     const struct host_names *h, struct experiment *e,
			     struct error *err);

#endif
