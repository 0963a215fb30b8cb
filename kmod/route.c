// SPDX-License-Identifier: GPL-2.0
#include <net/ip6_route.h>
#include <net/ip_fib.h>
#include <net/ipv6_stubs.h>
#include <net/route.h>

#include "route.h"

static struct dst_entry *route_get_v4(struct net *net, __be32 from, __be32 to)
{
	struct flowi4 fl4 = {
		.saddr = from,
		.daddr = to,
		.flowi4_flags = FLOWI_FLAG_ANYSRC,
	};
	struct rtable *rt = __ip_route_output_key(net, &fl4);

	if (IS_ERR(rt))
		return NULL;
	if (rt->rt_type == RTN_UNICAST)
		return &rt->dst;
	ip_rt_put(rt);
	return NULL;
}

static struct dst_entry *route_get_v6(struct net *net,
				      const struct in6_addr *from,
				      const struct in6_addr *to)
{
	struct flowi6 fl6 = { .saddr = *from, .daddr = *to };
	struct dst_entry *dst = ip6_route_output(net, NULL, &fl6);

	if (!dst->error && !(dst->dev->flags & IFF_LOOPBACK))
		return dst;
	dst_release(dst);
	return NULL;
}

struct dst_entry *renet_route_get(struct net *net,
				  const struct renet_addr *from,
				  const struct renet_addr *to)
{
	static const struct renet_addr any;

	if (!from || from->family != to->family)
		from = &any;
	return to->family == AF_INET ? route_get_v4(net, from->v4, to->v4) :
				       route_get_v6(net, &from->v6, &to->v6);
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

void renet_route_read(struct renet_route *route, struct dst_entry *dst,
		      const struct renet_addr *to)
{
	route->ifindex = dst->dev->ifindex;
	route->mtu = dst_mtu(dst);
	route->via = *to;
	if (to->family == AF_INET)
		read_gateway_v4(&route->via,
				container_of(dst, struct rtable, dst));
	else
		route->via.v6 =
			*rt6_nexthop(container_of(dst, struct rt6_info, dst),
				     &to->v6);
}

void renet_route_refresh(struct renet_route *route, struct net *net,
			 const struct renet_addr *from,
			 const struct renet_addr *to)
{
	struct dst_entry *dst = renet_route_get(net, from, to);

	route->ifindex = 0;
	if (dst) {
		renet_route_read(route, dst, to);
		dst_release(dst);
	}
}

static int route_device_v4(struct net *net, __be32 addr)
{
	struct flowi4 fl4 = { .daddr = addr, .flowi4_iif = LOOPBACK_IFINDEX };
	struct fib_result res;

	if (ipv4_is_multicast(addr) || ipv4_is_lbcast(addr) ||
	    ipv4_is_zeronet(addr) || ipv4_is_loopback(addr))
		return RENET_ROUTE_LOCAL;
	if (fib_lookup(net, &fl4, &res, 0))
		return RENET_ROUTE_NONE;
	if (res.type != RTN_UNICAST)
		return RENET_ROUTE_LOCAL;
	return FIB_RES_OIF(res);
}

static int route_device_v6(struct net *net, const struct in6_addr *addr)
{
	struct flowi6 fl6 = { .daddr = *addr, .flowi6_iif = LOOPBACK_IFINDEX };
	struct fib6_result res = {};

	if (ipv6_addr_is_multicast(addr) || ipv6_addr_any(addr) ||
	    ipv6_addr_loopback(addr) ||
	    (ipv6_addr_type(addr) & IPV6_ADDR_LINKLOCAL))
		return RENET_ROUTE_LOCAL;
	if (ipv6_stub->fib6_lookup(net, 0, &fl6, &res, 0) || !res.nh ||
	    (res.fib6_flags & RTF_REJECT))
		return RENET_ROUTE_NONE;
	if (res.fib6_type == RTN_LOCAL || res.fib6_type == RTN_ANYCAST)
		return RENET_ROUTE_LOCAL;
	return res.nh->fib_nh_dev->ifindex;
}

int __renet_route_device(struct renet_route_slot *slot, struct net *net,
			 u8 family, struct renet_key addr)
{
	struct renet_addr to = renet_key_to_addr(addr, family);
	struct renet_key block = renet_route_block(addr);
	u32 stamp = renet_route_stamp(net, family);
	int ifindex = family == AF_INET ? route_device_v4(net, to.v4) :
					  route_device_v6(net, &to.v6);
	bool second;

	if (slot->stamp != stamp || !renet_key_eq(slot->block, block))
		*slot = (struct renet_route_slot){ .block = block,
						   .stamp = stamp };
	second = slot->known[0] && slot->ifindex[0] != ifindex;
	if (slot->ifindex[second] != ifindex)
		slot->known[second] = 0;
	slot->ifindex[second] = ifindex;
	slot->known[second] |= renet_route_bit(addr);
	return ifindex;
}
