/* SPDX-License-Identifier: GPL-2.0 */
/* How much this host uses its links, read from the module. */
#ifndef RENET_RENETD_USAGE_H
#define RENET_RENETD_USAGE_H

#include "control/meter.h"
#include "netlink/kernel.h"

/* Since the network was configured. False if the module is too old to count. */
bool usage_arrivals(struct kernel *kernel, struct arrivals *total);
/* As kernel_table_json() with the devices' names, or JSON's null. */
json_t *usage_table(struct kernel *kernel, int family);

#endif
