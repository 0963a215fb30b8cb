/* SPDX-License-Identifier: GPL-2.0 */
/* The part of `status` that says what the ports are good for, and what ails. */
#ifndef RENET_RENETCTL_COMMANDS_OVERVIEW_H
#define RENET_RENETCTL_COMMANDS_OVERVIEW_H

#include "renetctl/cli/command.h"

/* Adds "carried" to renetd's @status, and what @network says unless NULL. */
void overview_merge(json_t *status, const json_t *network);
/* Likewise, having asked the coordinator, for whom it does not wait long. */
void overview_add(struct cli *cli, json_t *status);
void overview_print(FILE *out, const json_t *status);

#endif
