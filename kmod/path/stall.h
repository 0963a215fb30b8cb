/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The last resort. A probe shows that a neighbour is alive, not that data would
 * arrive, so a TCP connection that is getting nowhere leaves the links for a
 * while.
 */
#ifndef RENET_STALL_H
#define RENET_STALL_H

#include "path/packet.h"

#define RENET_STALL_BITS 9

/* All CPUs share it with no lock: a lost update costs one more timeout. */
struct renet_stalls {
	struct renet_stall {
		u32 until; /* in jiffies */
		u16 tag; /* of the connection; 0 stands for all in the slot */
		u16 seconds; /* how long it was last set for; 0 if never */
	} slots[1 << RENET_STALL_BITS];
	u32 repeats[1 << RENET_STALL_BITS]; /* when the peer last repeated itself */
};

/*
 * RENET_SOURCE_LINK, or why a packet of this host must take the fixed network.
 * @congested says that its link is known to deliver, but is full.
 */
enum renet_counter renet_stall_check(const struct renet_packet *pkt,
				     bool congested);

#endif
