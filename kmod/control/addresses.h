/* SPDX-License-Identifier: GPL-2.0 */
/* Follows the host's addresses, which say where the fixed network is. */
#ifndef RENET_ADDRESSES_H
#define RENET_ADDRESSES_H

#include <net/net_namespace.h>

void renet_addresses_init(void);
void renet_addresses_exit(void);
/* Looks again, for the network of @family if there is one. */
void renet_addresses_read(struct net *net, u8 family);

#endif
