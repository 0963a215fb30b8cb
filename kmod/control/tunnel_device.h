/* SPDX-License-Identifier: GPL-2.0 */
/* A network's hold on its Geneve device. */
#ifndef RENET_TUNNEL_DEVICE_H
#define RENET_TUNNEL_DEVICE_H

#include "path/network.h"

int renet_tunnel_init(void);
void renet_tunnel_exit(void);

/* Moves the network to this tunnel, or to none. On error nothing changes. */
int renet_tunnel_attach(struct renet_network *network,
			const struct renet_tunnel_config *tunnel,
			const char **why);
void renet_tunnel_detach(struct renet_network *network);

#endif
