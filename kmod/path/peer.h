/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the fixed network does between this host and each other. A filter that
 * keeps state drops a connection of which it has seen only a part, so a pair
 * that has one on its way must not be steered at all. Callers hold the RCU read
 * lock and have bottom halves disabled.
 */
#ifndef RENET_PEER_H
#define RENET_PEER_H

#include "path/packet.h"

#define RENET_PEER_PORT 7475

enum renet_peer_state {
	RENET_PEER_UNTESTED,
	RENET_PEER_OPEN,
	RENET_PEER_STATEFUL,
};

struct renet_peers *renet_peers_alloc(void);
/* What is known of the way to the packet's destination; tests it when due. */
enum renet_peer_state renet_peer_state(const struct renet_packet *pkt);
/* Likewise, its round trip in us, or 0. Only the packet's addresses count. */
u32 renet_peer_rtt(const struct renet_packet *pkt);
/* Has the round trip measured again now. */
void renet_peer_retime(const struct renet_packet *pkt);
/* Consumes the packet and returns true if it is a test, or answers one. */
bool renet_peer_receive(const struct renet_packet *pkt);

#endif
