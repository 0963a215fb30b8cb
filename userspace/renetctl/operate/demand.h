/* SPDX-License-Identifier: GPL-2.0 */
/* A workload's file, as the demand of a reservation. */
#ifndef RENET_RENETCTL_OPERATE_DEMAND_H
#define RENET_RENETCTL_OPERATE_DEMAND_H

#include "renetctl/cli/command.h"

/* The largest pairs of a file, which keeps a query within its size. */
#define RESERVE_MAX_PAIRS 16384
#define RESERVE_MAX_HOSTS 4096

/* Reads the first operand, and sets "members" and "demand" in @query. */
int reserve_read_demand(struct cli *cli, json_t *query, struct error *err);

#endif
