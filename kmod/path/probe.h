/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_PROBE_H
#define RENET_PROBE_H

#include "path/packet.h"

#define RENET_PROBE_PORT 7475
#define RENET_PROBE_MAGIC 0x52654e74 /* "ReNt" */

enum renet_probe_type {
	RENET_PROBE_REQUEST = 1,
	RENET_PROBE_REFLECTION,
	RENET_PROBE_FILLER, /* only counted, so that loss shows */
	RENET_PROBE_DECLINED, /* in place of a reflection, while draining */
};

/* The UDP payload. On a circuit, a struct renet_tally follows. */
struct renet_probe {
	__be32 magic;
	u8 type;
	u8 lane;
	__be16 mtu; /* in a reflection, of the device that it left by */
	__be64 nonce; /* of the link */
	struct in6_addr neighbour; /* an IPv4 key comes first, then zeros */
};

/* These two need the namespace's lock. */
void renet_probe_start(struct renet_network *network);
void renet_probe_new_links(struct renet_network *network);

void renet_probe_work(struct work_struct *work);
/*
 * Consumes the packet and returns true if it is a probe. @invited says whether
 * data that came the same way would be relayed.
 */
bool renet_probe_receive(const struct renet_packet *pkt, bool invited);

#endif
