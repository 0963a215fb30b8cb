/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_FAMILY_H
#define RENET_FAMILY_H

int renet_netlink_init(void);
void renet_netlink_exit(void);

#endif
