/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_RENETCTL_COMMANDS_SHOW_H
#define RENET_RENETCTL_COMMANDS_SHOW_H

#include "netlink/kernel.h"

const char *show_state_name(enum renet_state state);
json_t *show_json(const struct kernel_status *status);
/* Prints renetd's answer to "status". */
void show_renetd(const json_t *status);

#endif
