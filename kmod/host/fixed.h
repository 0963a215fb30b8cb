/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Which of the host's devices and routes are the fixed network. Any other way
 * is one that the operator chose, and the module leaves its packets alone.
 * Callers hold the RCU read lock.
 */
#ifndef RENET_FIXED_H
#define RENET_FIXED_H

#include <linux/netdevice.h>

#include "base/config.h"

/* Rewritten in place, so a reader may see old and new values mixed. */
struct renet_fixed {
	u32 ifindex[RENET_MAX_FIXED_DEVICES]; /* ends early with 0 */
	bool any_card;
	bool dummies; /* count as cards too, for a rig that is set up by hand */
	spinlock_t lock; /* for writers */
};

/* Whether it sends packets as they are: no tunnel, cipher or dead end. */
bool renet_device_is_card(const struct net_device *dev);
bool renet_device_is_dummy(const struct net_device *dev);
/* Whether it, or a device that it is stacked on, merges packets by LRO. */
bool renet_device_has_lro(struct net_device *dev);

/* Call it whenever the settings, or the owners of their addresses, change. */
void renet_fixed_refresh(struct renet_fixed *fixed, struct net *net,
			 struct renet_config __rcu **config);

static inline bool renet_fixed_has(const struct renet_fixed *fixed,
				   const struct net_device *dev)
{
	unsigned int i;

	for (i = 0; i < RENET_MAX_FIXED_DEVICES; i++)
		if (READ_ONCE(fixed->ifindex[i]) == dev->ifindex)
			return true;
	return READ_ONCE(fixed->any_card) &&
	       ((READ_ONCE(fixed->dummies) && renet_device_is_dummy(dev)) ||
		renet_device_is_card(dev));
}

/* The device on which to expect a host that is routed by @ifindex, or NULL. */
struct net_device *renet_fixed_device(const struct renet_fixed *fixed,
				      struct net *net, int ifindex);
/* A route over the fixed network, for the caller to release, or NULL. */
struct dst_entry *renet_fixed_route(const struct renet_fixed *fixed,
				    struct net *net,
				    const struct renet_addr *from,
				    const struct renet_addr *to);

#endif
