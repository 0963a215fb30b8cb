/* SPDX-License-Identifier: GPL-2.0 */
/* Broadcast frames that hold a number, and show where a cable leads. */
#ifndef RENET_AGENT_HOST_BEACON_H
#define RENET_AGENT_HOST_BEACON_H

#include "agent/host/host.h"

/* A non-blocking socket for all ports, or -1. */
int beacon_open(void);
bool beacon_send(int fd, const struct host *h, unsigned int port,
		 uint64_t nonce);
/* Takes one frame. The port that a beacon came by, or -1. */
int beacon_receive(int fd, const struct host *h, uint64_t *nonce);

#endif
