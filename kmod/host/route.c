// SPDX-License-Identifier: GPL-2.0
#include <net/ip_fib.h>
#include <net/nexthop.h>
#include <net/route.h>

#include "host/route.h"

static int lookup_v4(struct net *net, __be32 from, __be32 to, u32 oif,
		     struct fib_result *res)
{
	struct flowi4 fl4 = {
		.saddr = from,
		.daddr = to,
		.flowi4_iif = LOOPBACK_IFINDEX,
		.flowi4_oif = oif,
	};

	return fib_lookup(net, &fl4, res, 0);
}

static int lookup_v6(struct net *net, const struct in6_addr *from,
		     const struct in6_addr *to, struct fib6_result *res)
{
	struct flowi6 fl6 = {
		.saddr = *from,
		.daddr = *to,
		.flowi6_iif = LOOPBACK_IFINDEX,
	};

	*res = (struct fib6_result){};
	if (fib6_lookup(net, 0, &fl6, res, RT6_LOOKUP_F_HAS_SADDR) ||
	    !res->nh || (res->fib6_flags & RTF_REJECT))
		return -ENETUNREACH;
	return 0;
}

static struct dst_entry *route_get_v4(struct net *net, __be32 from, __be32 to,
				      u32 oif)
{
	struct flowi4 fl4 = {
		.saddr = from,
		.daddr = to,
		.flowi4_oif = oif,
		.flowi4_flags = FLOWI_FLAG_ANYSRC,
	};
	struct fib_result res;
	struct rtable *rt;

	/* Given a device, IPv4 would take any address to be on its link. */
	if (oif && lookup_v4(net, from, to, oif, &res))
		return NULL;
	rt = __ip_route_output_key(net, &fl4);
	if (IS_ERR(rt))
		return NULL;
	if (rt->rt_type == RTN_UNICAST)
		return &rt->dst;
	ip_rt_put(rt);
	return NULL;
}

static struct dst_entry *route_get_v6(struct net *net,
				      const struct in6_addr *from,
				      const struct in6_addr *to, u32 oif)
{
	struct flowi6 fl6 = { .saddr = *from, .daddr = *to, .flowi6_oif = oif };
	struct dst_entry *dst;

	dst = ip6_route_output_flags(net, NULL, &fl6,
				     oif ? RT6_LOOKUP_F_IFACE : 0);
	if (!dst->error && !(dst->dev->flags & IFF_LOOPBACK))
		return dst;
	dst_release(dst);
	return NULL;
}

struct dst_entry *renet_route_get(struct net *net,
				  const struct renet_addr *from,
				  const struct renet_addr *to, u32 oif)
{
	static const struct renet_addr any;

	if (from->family != to->family)
		from = &any;
	return to->family == AF_INET ?
		       route_get_v4(net, from->v4, to->v4, oif) :
		       route_get_v6(net, &from->v6, &to->v6, oif);
}

static void read_gateway_v4(struct renet_addr *via, const struct rtable *rt)
{
	if (rt->rt_gw_family == AF_INET) {
		via->v4 = rt->rt_gw4;
	} else if (rt->rt_gw_family == AF_INET6) {
		via->v6 = rt->rt_gw6;
		via->family = AF_INET6;
	}
}

static struct renet_addr gateway_of(const struct dst_entry *dst,
				    const struct renet_addr *to)
{
	struct renet_addr via = *to;

	if (to->family == AF_INET)
		read_gateway_v4(&via, container_of(dst, struct rtable, dst));
	else
		via.v6 = *rt6_nexthop(container_of(dst, struct rt6_info, dst),
				      &to->v6);
	return via;
}

/* IPv6 writes a learnt MTU over the metric, in a copy of the route. */
static u32 configured_mtu(const struct dst_entry *dst, u8 family)
{
	const struct fib6_info *from;

	if (family == AF_INET)
		return dst_metric_raw(dst, RTAX_MTU);
	from = rcu_dereference(container_of(dst, struct rt6_info, dst)->from);
	return from ? from->fib6_pmtu : 0;
}

void renet_route_read(struct renet_route *route, struct dst_entry *dst,
		      const struct renet_addr *to)
{
	route->ifindex = dst->dev->ifindex;
	route->mtu = min_not_zero(READ_ONCE(dst->dev->mtu),
				  configured_mtu(dst, to->family));
	route->via = gateway_of(dst, to);
}

struct renet_next_hop {
	const struct net_device *dev;
	struct renet_addr to;
	struct renet_addr via;
};

static bool leads_to(const struct fib_nh_common *nhc,
		     const struct renet_next_hop *hop)
{
	if (nhc->nhc_dev != hop->dev)
		return false;
	if (!nhc->nhc_gw_family)
		return renet_addr_eq(&hop->via, &hop->to);
	return nhc->nhc_gw_family == hop->via.family &&
	       !memcmp(&nhc->nhc_gw, &hop->via.v6,
		       renet_addr_size(hop->via.family));
}

static bool is_usual_v4(struct net *net, __be32 from,
			const struct renet_next_hop *hop)
{
	struct fib_result res;
	unsigned int i;

	if (lookup_v4(net, from, hop->to.v4, 0, &res))
		return false;
	for (i = 0; i < fib_info_num_path(res.fi); i++) {
		const struct fib_nh_common *nhc = fib_info_nhc(res.fi, i);

		if (nhc && leads_to(nhc, hop))
			return true;
	}
	return false;
}

static int leads_to_v6(struct fib6_nh *nh, void *hop)
{
	return leads_to(&nh->nh_common, hop);
}

static bool is_usual_v6(struct net *net, const struct in6_addr *from,
			struct renet_next_hop *hop)
{
	struct fib6_info *sibling;
	struct fib6_result res;
	unsigned int left;

	if (lookup_v6(net, from, &hop->to.v6, &res))
		return false;
	if (res.f6i->nh)
		return nexthop_for_each_fib6_nh(res.f6i->nh, leads_to_v6, hop);
	/* The ring has no head of its own, and this member may be leaving it. */
	left = READ_ONCE(res.f6i->fib6_nsiblings);
	list_for_each_entry_rcu(sibling, &res.f6i->fib6_siblings,
				fib6_siblings) {
		if (!left--)
			break;
		if (leads_to_v6(sibling->fib6_nh, hop))
			return true;
	}
	return leads_to_v6(res.f6i->fib6_nh, hop);
}

bool renet_route_is_usual(struct net *net, const struct renet_addr *from,
			  struct renet_key to, const struct dst_entry *dst)
{
	struct renet_next_hop hop = { .dev = dst->dev };

	hop.to = renet_key_to_addr(to, from->family);
	hop.via = gateway_of(dst, &hop.to);
	return from->family == AF_INET ? is_usual_v4(net, from->v4, &hop) :
					 is_usual_v6(net, &from->v6, &hop);
}

static int route_device_v4(struct net *net, __be32 from, __be32 to)
{
	struct fib_result res;

	if (ipv4_is_multicast(to) || ipv4_is_lbcast(to) ||
	    ipv4_is_zeronet(to) || ipv4_is_loopback(to))
		return RENET_ROUTE_LOCAL;
	if (lookup_v4(net, from, to, 0, &res))
		return RENET_ROUTE_NONE;
	if (res.type != RTN_UNICAST)
		return RENET_ROUTE_LOCAL;
	return FIB_RES_OIF(res);
}

static int route_device_v6(struct net *net, const struct in6_addr *from,
			   const struct in6_addr *to)
{
	struct fib6_result res;

	if (ipv6_addr_is_multicast(to) || ipv6_addr_any(to) ||
	    ipv6_addr_loopback(to) ||
	    (ipv6_addr_type(to) & IPV6_ADDR_LINKLOCAL))
		return RENET_ROUTE_LOCAL;
	if (lookup_v6(net, from, to, &res))
		return RENET_ROUTE_NONE;
	if (res.fib6_type == RTN_LOCAL || res.fib6_type == RTN_ANYCAST)
		return RENET_ROUTE_LOCAL;
	return res.nh->fib_nh_dev->ifindex;
}

int __renet_route_device(struct renet_route_slot *slot, struct net *net,
			 const struct renet_addr *from, struct renet_key to)
{
	struct renet_addr addr = renet_key_to_addr(to, from->family);
	u32 stamp = renet_route_stamp(net, from->family);
	struct renet_key block = renet_route_block(to);
	bool second;
	int ifindex;

	ifindex = from->family == AF_INET ?
			  route_device_v4(net, from->v4, addr.v4) :
			  route_device_v6(net, &from->v6, &addr.v6);
	preempt_disable_nested();
	if (slot->stamp != stamp || !renet_key_eq(slot->block, block))
		*slot = (struct renet_route_slot){ .block = block,
						   .stamp = stamp };
	second = slot->known[0] && slot->ifindex[0] != ifindex;
	if (slot->ifindex[second] != ifindex)
		slot->known[second] = 0;
	slot->ifindex[second] = ifindex;
	slot->known[second] |= renet_route_bit(to);
	preempt_enable_nested();
	return ifindex;
}
