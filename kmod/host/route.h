/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the host's routes say. Answers are cached per CPU as plain
 * data, so the module holds no reference to a route, neighbour or device.
 * Callers hold the RCU read lock and have bottom halves disabled.
 */
#ifndef RENET_ROUTE_H
#define RENET_ROUTE_H

#include <net/dst.h>
#include <net/ip_fib.h>

#include "base/addr.h"
#include "compat/compat.h"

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
 * rules see @from, unless it is of the other family. @oif, unless 0, is the
 * only device to consider.
 */
struct dst_entry *renet_route_get(struct net *net,
				  const struct renet_addr *from,
				  const struct renet_addr *to, u32 oif);
/* Its MTU is the one that the operator set, and not one learnt from an error. */
void renet_route_read(struct renet_route *route, struct dst_entry *dst,
		      const struct renet_addr *to);
/* Whether a packet with no mark or other distinction might be routed as @dst. */
bool renet_route_is_usual(struct net *net, const struct renet_addr *from,
			  struct renet_key to, const struct dst_entry *dst);
int __renet_route_device(struct renet_route_slot *slot, struct net *net,
			 const struct renet_addr *from, struct renet_key to);

static inline bool renet_route_has_rules(const struct net *net, u8 family)
{
#ifdef CONFIG_IPV6_MULTIPLE_TABLES
	if (family == AF_INET6)
		return net->ipv6.fib6_has_custom_rules;
#endif
	return family == AF_INET && fib4_has_custom_rules(net);
}

static inline struct renet_key renet_route_block(struct renet_key addr)
{
	return (struct renet_key){ addr.hi, addr.lo / RENET_ROUTE_BLOCK };
}

static inline u64 renet_route_bit(struct renet_key addr)
{
	return BIT_ULL(addr.lo % RENET_ROUTE_BLOCK);
}

/* The ifindex of the device by which this host, as @from, reaches @to. */
static inline int renet_route_device(struct renet_route_cache __percpu *cache,
				     struct net *net,
				     const struct renet_addr *from,
				     struct renet_key to)
{
	struct renet_key block = renet_route_block(to);
	u32 at = renet_key_hash(block) >> (64 - RENET_ROUTE_CACHE_BITS);
	struct renet_route_slot *slot = &this_cpu_ptr(cache)->slots[at];
	u64 bit = renet_route_bit(to);
	int ifindex;
	bool known;

	preempt_disable_nested();
	known = slot->stamp == renet_route_stamp(net, from->family) &&
		renet_key_eq(slot->block, block) &&
		((slot->known[0] | slot->known[1]) & bit);
	ifindex = slot->ifindex[!(slot->known[0] & bit)];
	preempt_enable_nested();
	return likely(known) ? ifindex :
			       __renet_route_device(slot, net, from, to);
}

#endif
