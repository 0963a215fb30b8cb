// SPDX-License-Identifier: GPL-2.0
#include "netlink/rtnl.h"

struct nl_addr *addr_to_nl(struct addr a)
{
	uint8_t bytes[16];

	key_to_bytes(a.family, a.key, bytes);
	return xcheck(nl_addr_build(a.family, bytes, addr_size(a.family)));
}

struct addr addr_from_nl(const struct nl_addr *a)
{
	int family = a ? nl_addr_get_family(a) : AF_UNSPEC;

	if ((family != AF_INET && family != AF_INET6) ||
	    nl_addr_get_len(a) != addr_size(family))
		return (struct addr){ 0 };
	return (struct addr){
		family, key_from_bytes(family, nl_addr_get_binary_addr(a))
	};
}

struct rtnl_route *route_lookup(struct nl_sock *sock, struct addr dst)
{
	struct nl_addr *target = addr_to_nl(dst);
	struct rtnl_route *route = NULL;

	if (rtnl_route_lookup(sock, target, &route))
		route = NULL;
	nl_addr_put(target);
	return route;
}

/* One socket for good: a flood of connections may use up the descriptors. */
struct nl_sock *route_socket(void)
{
	static struct nl_sock *sock;

	if (sock)
		return sock;
	sock = nl_socket_alloc();
	if (sock && nl_connect(sock, NETLINK_ROUTE)) {
		nl_socket_free(sock);
		sock = NULL;
	}
	return sock;
}

/* Unlike bind(), this is not fooled by ip_nonlocal_bind. */
bool route_is_local(struct addr a)
{
	struct nl_sock *sock = route_socket();
	struct rtnl_route *route = sock ? route_lookup(sock, a) : NULL;
	bool local = route && rtnl_route_get_type(route) == RTN_LOCAL;

	rtnl_route_put(route);
	return local;
}

int route_device(struct addr dst)
{
	struct nl_sock *sock = route_socket();
	struct rtnl_route *route = sock ? route_lookup(sock, dst) : NULL;
	struct rtnl_nexthop *hop = route ? rtnl_route_nexthop_n(route, 0) :
					   NULL;
	int ifindex = hop ? rtnl_route_nh_get_ifindex(hop) : 0;

	rtnl_route_put(route);
	return ifindex;
}
