/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What a circuit really does, as its probes show. This file only reasons: it
 * sends nothing and reads no clock. Times are in ms, round trips in us and
 * rates in kbit/s. The caller serialises the calls on one record.
 */
#ifndef RENET_HEALTH_H
#define RENET_HEALTH_H

#include <linux/renet.h>

#include "host/queue.h"

#define RENET_RTT_SAMPLES 6
#define RENET_WHOLE_SHARE 256

/* What a reflection tells of the probe that it answers. */
struct renet_answer {
	u32 rtt;
	u32 sent; /* the packets that went before the probe; wraps */
	u32 arrived; /* those that had reached the neighbour; wraps */
	u64 bytes; /* and their size */
	u32 counter; /* changes when the neighbour begins to count anew */
	bool far_queue; /* the reflection may have had to wait */
	bool far_spent; /* the neighbour has relayed all that it may */
};

/* What to send in this interval, besides the probe. */
struct renet_orders {
	unsigned int fillers; /* small packets, to show loss */
	u32 size; /* of a padded probe, or 0 */
	bool retime; /* the fixed network, in case the hosts are what is slow */
};

/* All that packets need. They read it with no lock. */
struct renet_verdict {
	u32 rate; /* what it can carry, if that is less than declared; or 0 */
	u16 share; /* of the declared rate, in RENET_WHOLE_SHARE */
	u8 fault; /* enum renet_fault */
	bool barred; /* nothing may take it */
	bool distant; /* its round trip is long */
	bool full; /* its queue has stood of late */
	bool far_spent;
};

struct renet_health {
	struct renet_verdict verdict;
	u32 declared;
	u32 fixed_rtt; /* to the same neighbour, or 0 */

	/* This host's queue. */
	struct renet_queue queue;
	u32 pressed_at;
	bool pressed; /* it held packets for lack of capacity */
	bool queued; /* it held or dropped packets that answers will miss */
	u32 queued_at;

	struct renet_answer last;
	u32 answered_at;
	bool counting; /* @last can be compared with the next */
	bool awaited; /* no answer has come since the last probe */
	bool measured;
	u32 goodput;
	u64 delivered;

	u32 rtts[RENET_RTT_SAMPLES];
	u32 rtt_count;
	u32 rtt;
	u8 long_for; /* intervals, up to those that make it a fault */
	bool delayed; /* the last probe, by something beyond this host's queue */

	u32 written_off; /* of sent less arrived */
	u32 overdue; /* missing at the last answer, but perhaps only late */
	u64 lost, sent; /* fading sums, in 256ths of a packet */
	u32 loss; /* of a million packets */
	u8 suspicion; /* intervals for which to look closer */

	u8 fullness;
	bool was_full;
	u64 span_bits; /* carried while it was full */
	u32 span;
	u32 real_rate;
	u32 rated_at;

	u32 mtu; /* what is known to come through, if not all does; or 0 */
	u32 too_big; /* while the limit is searched for, a size that failed */
	u32 size_tried; /* and not answered yet */
	u32 sized_at;
	u8 size_misses;
	u32 passed; /* the size of the last that came through, or 0 */

	enum renet_fault offence; /* why it is held, if it is */
	bool offended;
	u32 hold; /* for how long it must then be faultless */
	u32 clean_since;
};

void renet_health_init(struct renet_health *h, u32 declared);
/* Once a probe interval. @mtu is the most that the devices would let through. */
struct renet_orders renet_health_tick(struct renet_health *h, u32 now,
				      struct renet_queue queue, u32 mtu);
void renet_health_answered(struct renet_health *h, u32 now,
			   const struct renet_answer *answer);
/* A padded probe of @size bytes came through. */
void renet_health_passed(struct renet_health *h, u32 size);
/* The link came up, or went down with or without the neighbour's notice. */
void renet_health_rose(struct renet_health *h, u32 now);
void renet_health_fell(struct renet_health *h, u32 now, bool announced);
/* Goes on with the hold of an earlier link over the same hardware. */
void renet_health_inherit(struct renet_health *h, enum renet_fault offence,
			  u32 hold);

#endif
