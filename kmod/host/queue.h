/* SPDX-License-Identifier: GPL-2.0 */
/* What a device's queues are doing. Callers hold the RCU read lock. */
#ifndef RENET_QUEUE_H
#define RENET_QUEUE_H

#include <linux/netdevice.h>

/* Summed over the transmit queues. The two counts wrap. */
struct renet_queue {
	u32 backlog; /* bytes */
	u32 drops;
	u32 throttles; /* times that a shaper held a packet back */
	bool stopped; /* the card takes no more for now */
};

/* Too slow for the packet path. Needs bottom halves off. */
struct renet_queue renet_queue_read(const struct net_device *dev);
/* Whether it sends each packet at the time that TCP has stamped on it. */
bool renet_queue_paces(const struct net_device *dev);

#endif
