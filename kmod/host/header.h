/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Copies of neighbours' Ethernet headers, which spare a packet the search of
 * the neighbour table. A change of any neighbour's address or validity outdates
 * them all, so they need no reference to one. A copy belongs to one CPU, with
 * bottom halves off.
 */
#ifndef RENET_HEADER_H
#define RENET_HEADER_H

#include <linux/etherdevice.h>
#include <net/neighbour.h>

#include "compat/compat.h"

struct renet_header {
	unsigned long generation; /* 0 if there is no copy */
	struct ethhdr eth;
};

extern atomic_long_t renet_header_generation;

int renet_header_init(void);
void renet_header_exit(void);

/* Read it before the neighbour is looked up, for renet_header_learn(). */
static inline unsigned long renet_header_now(void)
{
	return atomic_long_read_acquire(&renet_header_generation);
}

void renet_header_learn(struct renet_header *header,
			const struct neighbour *neigh, unsigned long now);

/* False if the packet must go by the neighbour, which it may have to confirm. */
static inline bool renet_header_push(const struct renet_header *header,
				     struct sk_buff *skb)
{
	bool valid;

	preempt_disable_nested();
	valid = header->generation == renet_header_now() &&
		!skb_get_dst_pending_confirm(skb);
	if (valid)
		memcpy(__skb_push(skb, ETH_HLEN), &header->eth, ETH_HLEN);
	preempt_enable_nested();
	return valid;
}

#endif
