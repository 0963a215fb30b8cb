/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_HOP_H
#define RENET_HOP_H

#include "base/addr.h"
#include "host/header.h"

enum renet_hop_type {
	RENET_HOP_LINK, /* to a neighbour on the device */
	RENET_HOP_FIXED, /* likewise, as the packet's own route says */
	RENET_HOP_TUNNEL, /* to a tunnel endpoint */
	RENET_HOP_RETURN, /* through the tunnel, back to the packet's origin */
};

/* A packet's next step. */
struct renet_hop {
	struct net_device *dev;
	struct renet_addr via;
	struct renet_header *header; /* only of a RENET_HOP_LINK */
	u32 mtu; /* what packets are cut to, where that is allowed */
	u32 limit; /* the largest packet that gets across uncut */
	u32 widest; /* what a link's devices claim, whatever probes found */
	enum renet_hop_type type;
};

#endif
