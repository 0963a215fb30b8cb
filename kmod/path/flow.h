/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The bulk flows of this host: those that would send more if they could. With
 * few of them a hash would leave ways idle, so each is placed, and remembered.
 * Callers have bottom halves disabled.
 */
#ifndef RENET_FLOW_H
#define RENET_FLOW_H

#include <linux/skbuff.h>
#include <linux/spinlock.h>

#include "ways.h"

#define RENET_FLOW_SET_BITS 7
#define RENET_FLOW_SET_SIZE (RENET_FLOW_SLOTS >> RENET_FLOW_SET_BITS)

/* In place of a link's id. */
#define RENET_FLOW_FIXED 0
#define RENET_FLOW_NEW 1

/* Times are in jiffies. A flow's own packets write it with no lock. */
struct renet_flow {
	u32 hash;
	u32 pair; /* a hash of the destination's key */
	u32 way; /* the id of the link that its last packet took */
	u32 kept; /* until when the slot is its own */
	u32 bulk; /* until when it counts */
	u32 settled; /* until when it does not look for a better way */
};

struct renet_flows {
	spinlock_t lock; /* so that flows which are placed see each other */
	struct renet_flow slots[RENET_FLOW_SLOTS];
};

/* What a packet tells of its flow. */
struct renet_flow_note {
	struct renet_flow *flow; /* NULL if it is light, or there is no room */
	u32 hash;
	bool bulk;
};

struct renet_flows *renet_flows_alloc(void);
void renet_flows_note(struct renet_flows *flows, struct sk_buff *skb,
		      struct renet_key dst, struct renet_flow_note *note);
/* The bulk flows toward @dst. */
u32 renet_flows_to(const struct renet_flows *flows, struct renet_key dst);
/* Adds to each of @others the bulk flows but @flow that take that one of @ids. */
void renet_flows_on(const struct renet_flows *flows,
		    const struct renet_flow *flow, const u32 *ids, u32 *others,
		    unsigned int count);
/* Whether it is time for the flow to look for a better way. */
bool renet_flow_is_due(struct renet_flow *flow);

static inline void renet_flow_took(struct renet_flow *flow, u32 way)
{
	if (flow && READ_ONCE(flow->way) != way)
		WRITE_ONCE(flow->way, way);
}

#endif
