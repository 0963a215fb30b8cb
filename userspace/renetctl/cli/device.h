/* SPDX-License-Identifier: GPL-2.0 */
/* Devices by name. As in ip(8), "if7" stands for index 7. */
#ifndef RENET_RENETCTL_CLI_DEVICE_H
#define RENET_RENETCTL_CLI_DEVICE_H

#include <net/if.h>

#include "common/addr.h"

struct device_name {
	char s[IFNAMSIZ];
};

/* Always printable ASCII. */
struct device_name device_name(unsigned int ifindex);
int device_parse(const char *name, unsigned int *ifindex, struct error *err);

/* Counts this host's addresses inside @prefix, and gives the first. */
unsigned int device_find_address(struct prefix prefix, struct addr *found);

#endif
