/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the fixed network's routes say. Answers are cached per CPU as plain
 * data, so the module holds no reference to a route, neighbour or device.
 * Callers hold the RCU read lock and have bottom halves disabled.
 */
#ifndef RENET_ROUTE_H
#define RENET_ROUTE_H

#include <net/dst.h>

#include "addr.h"

struct renet_route {
	u32 ifindex; /* 0 if there is no route */
	u32 mtu;
	struct renet_addr via;
};

#define RENET_ROUTE_CACHE_BITS 9

/* In place of an ifindex. */
#define RENET_ROUTE_NONE 0
#define RENET_ROUTE_LOCAL (-1) /* also broadcast, multicast and anycast */

/*
 * Members tend to have consecutive addresses, so a slot is for a block. It has
 * room for two answers, as a block may hold this host's rack or own addresses.
 */
#define RENET_ROUTE_BLOCK 64

struct renet_route_cache {
	struct renet_route_slot {
		struct renet_key block;
		u64 known[2]; /* a bit for each address with that answer */
		int ifindex[2];
		u32 stamp;
	} slots[1 << RENET_ROUTE_CACHE_BITS];
};

/*
 * Changes whenever an address or a route is added. A deleted IPv6 route or a
 * learnt MTU moves no generation number, so it also changes with time.
 */
static inline u32 renet_route_stamp(const struct net *net, u8 family)
{
	u32 genid = family == AF_INET ? rt_genid_ipv4(net) : rt_genid_ipv6(net);
	unsigned long now = jiffies;

	return (genid + (now >> ilog2(HZ / 2))) * 2 + 1;
}

/*
 * A unicast route to another host, for the caller to release, or NULL. Routing
 * rules see @from, unless it is NULL or of the other family.
 */
struct dst_entry *renet_route_get(struct net *net,
				  const struct renet_addr *from,
				  const struct renet_addr *to);
void renet_route_read(struct renet_route *route, struct dst_entry *dst,
		      const struct renet_addr *to);
void renet_route_refresh(struct renet_route *route, struct net *net,
			 const struct renet_addr *from,
			 const struct renet_addr *to);
int __renet_route_device(struct renet_route_slot *slot, struct net *net,
			 u8 family, struct renet_key addr);

static inline struct renet_key renet_route_block(struct renet_key addr)
{
	return (struct renet_key){ addr.hi, addr.lo / RENET_ROUTE_BLOCK };
}

static inline u64 renet_route_bit(struct renet_key addr)
{
	return BIT_ULL(addr.lo % RENET_ROUTE_BLOCK);
}

/* The ifindex of the device by which the fixed network reaches @addr. */
static inline int renet_route_device(struct renet_route_cache __percpu *cache,
				     struct net *net, u8 family,
				     struct renet_key addr)
{
	struct renet_key block = renet_route_block(addr);
	u32 at = renet_key_hash(block) >> (64 - RENET_ROUTE_CACHE_BITS);
	struct renet_route_slot *slot = &this_cpu_ptr(cache)->slots[at];

	if (likely(slot->stamp == renet_route_stamp(net, family) &&
		   renet_key_eq(slot->block, block))) {
		if (likely(slot->known[0] & renet_route_bit(addr)))
			return slot->ifindex[0];
		if (slot->known[1] & renet_route_bit(addr))
			return slot->ifindex[1];
	}
	return __renet_route_device(slot, net, family, addr);
}

#endif
