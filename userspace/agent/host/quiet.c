// SPDX-License-Identifier: GPL-2.0
/*
 * A device that comes up gets an IPv6 address, and a route for all multicast
 * groups that may then win over the fixed network's. A port must get neither.
 * IPv6 itself stays on, since the port may have to receive it.
 */
#include <linux/if_link.h>
#include <netlink/route/addr.h>
#include <netlink/route/link/inet6.h>

#include "agent/host/state.h"

static int set_address_mode(struct host *h, int ifindex, uint8_t mode)
{
	struct nl_msg *msg = xcheck(nlmsg_alloc_simple(RTM_SETLINK, 0));
	struct ifinfomsg device = { .ifi_index = ifindex };
	struct nlattr *families, *inet6;

	nlmsg_append(msg, &device, sizeof(device), NLMSG_ALIGNTO);
	families = nla_nest_start(msg, IFLA_AF_SPEC);
	inet6 = nla_nest_start(msg, AF_INET6);
	nla_put_u8(msg, IFLA_INET6_ADDR_GEN_MODE, mode);
	nla_nest_end(msg, inet6);
	nla_nest_end(msg, families);
	return nl_send_sync(h->sock, msg);
}

static bool has_ipv6_address(struct host *h, int ifindex)
{
	struct nl_cache *addresses;
	struct nl_object *object;

	if (rtnl_addr_alloc_cache(h->sock, &addresses))
		return false;
	for (object = nl_cache_get_first(addresses); object;
	     object = nl_cache_get_next(object)) {
		struct rtnl_addr *a = (struct rtnl_addr *)object;

		if (rtnl_addr_get_ifindex(a) == ifindex &&
		    rtnl_addr_get_family(a) == AF_INET6)
			break;
	}
	nl_cache_free(addresses);
	return object;
}

void host_quiet_begin(struct host *h, struct host_port *p,
		      struct rtnl_link *link)
{
	if (p->examined)
		return;
	p->examined = true;
	/* An address that it already has is the operator's doing. */
	p->quiet = !rtnl_link_inet6_get_addr_gen_mode(link, &p->address_mode) &&
		   !has_ipv6_address(h, p->ifindex) &&
		   !set_address_mode(h, p->ifindex, IN6_ADDR_GEN_MODE_NONE);
}

/* The kernel adds the route at the first carrier after the device is raised. */
void host_quiet_keep(struct host *h, const struct host_port *p)
{
	struct rtmsg route = { .rtm_family = AF_INET6,
			       .rtm_dst_len = 8,
			       .rtm_table = RT_TABLE_LOCAL };
	struct in6_addr groups = { .s6_addr = { 0xff } };
	struct nl_msg *msg;

	if (!p->quiet)
		return;
	msg = xcheck(nlmsg_alloc_simple(RTM_DELROUTE, 0));
	nlmsg_append(msg, &route, sizeof(route), NLMSG_ALIGNTO);
	nla_put(msg, RTA_DST, sizeof(groups), &groups);
	nla_put_u32(msg, RTA_OIF, p->ifindex);
	nl_send_sync(h->sock, msg);
}

void host_quiet_end(struct host *h, struct host_port *p)
{
	if (p->quiet)
		set_address_mode(h, p->ifindex, p->address_mode);
	p->quiet = false;
	p->examined = false;
}
