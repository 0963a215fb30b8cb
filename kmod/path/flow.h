/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The large flows of this host. With few of them a hash would leave ways idle,
 * so each is placed, and remembered. A flow is what the wire sees: its outer
 * addresses, protocol and ports. Callers have bottom halves disabled.
 */
#ifndef RENET_FLOW_H
#define RENET_FLOW_H

#include "path/packet.h"

#define RENET_FLOW_SET_BITS 7
#define RENET_FLOW_SET_SIZE (RENET_FLOW_SLOTS >> RENET_FLOW_SET_BITS)

/* In place of a link's id. */
#define RENET_FLOW_FIXED 0
#define RENET_FLOW_NEW 1

/*
 * As much of a flow as others read. Times are in jiffies, and rates in kbit/s.
 * A flow's own packets write it, and its record, with no lock.
 */
struct renet_flow {
	u32 hash;
	u32 pair; /* a hash of the destination's key */
	u32 way; /* the id of the link that its last packet took */
	u32 kept; /* until when the slot is its own */
	u32 bulk; /* until when it has data waiting */
	u32 rate;
	u32 bundle; /* shared by the subflows of one connection; or 0 */
	bool steady; /* it would not send more on a faster way */
};

/* What its socket has delivered on the ways that it has tried. */
struct renet_trial {
	u64 acked; /* bytes, when the present one began */
	u32 began;
	u32 way; /* on which; RENET_FLOW_NEW if there is none */
	u32 poor_way; /* the link that fell short, or RENET_FLOW_NEW for all */
	u32 poor_rate; /* what that was worth */
	u32 fixed_rate; /* and the fixed network after it; or 0 */
	u32 judged; /* when it fell short */
	bool recovered; /* it has had a whole trial on the fixed network since */
};

struct renet_flow_record {
	u64 bytes; /* sent since @since */
	u32 since;
	u32 settled; /* until when it does not look for a better way */
	u8 place; /* the number of its way, when it was last chosen */
	bool held_back; /* by its receiver or its own pace, since @since */
	struct renet_trial trial;
	struct renet_key src, dst;
	__be16 ports[2];
	u8 protocol;
};

struct renet_flows {
	spinlock_t lock; /* so that flows which are placed see each other */
	struct renet_flow slots[RENET_FLOW_SLOTS];
	struct renet_flow_record records[RENET_FLOW_SLOTS];
};

/* What a packet tells of its flow. */
struct renet_flow_note {
	struct renet_flow *flow; /* NULL if it is light, or there is no room */
	struct renet_flow_record *record;
	const struct tcp_sock *tcp; /* its own socket, or NULL */
	u32 hash;
	bool bulk;
	bool whole; /* a relay would split it by its ports */
};

/* The other flows that leave by one way. */
struct renet_crowd {
	u32 fillers; /* those that take what they can get */
	u32 siblings; /* of them, those of the same connection */
	u32 filled; /* the fillers' rate */
	u32 steady; /* the rate of the rest */
};

struct renet_flows *renet_flows_alloc(void);
void renet_flows_note(const struct renet_packet *pkt,
		      struct renet_flow_note *note);
/* The bulk flows toward @dst. */
u32 renet_flows_to(const struct renet_flows *flows, struct renet_key dst);
/* Adds each flow but @flow to the one of @crowds whose id in @ids it has. */
void renet_flows_on(const struct renet_flows *flows,
		    const struct renet_flow *flow, const u32 *ids,
		    struct renet_crowd *crowds, unsigned int count);
/* Whether it is time for the flow to look for a better way. */
bool renet_flow_is_due(const struct renet_flow_note *note);
bool renet_flow_is_sending(const struct renet_flow *flow);
bool renet_flow_fills(const struct renet_flow *flow);

static inline void renet_flow_took(struct renet_flow *flow, u32 way)
{
	if (flow && READ_ONCE(flow->way) != way)
		WRITE_ONCE(flow->way, way);
}

#endif
