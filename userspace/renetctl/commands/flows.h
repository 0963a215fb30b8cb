/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_RENETCTL_COMMANDS_FLOWS_H
#define RENET_RENETCTL_COMMANDS_FLOWS_H

#include <stdio.h>

#include "netlink/kernel.h"

/* As --json prints them. It sorts @flows; @table names their ports. */
json_t *flows_json(struct kernel_flow *flows, unsigned int count,
		   const struct kernel_table *table, unsigned int key_len);
void render_flows(FILE *out, const json_t *flows);

#endif
