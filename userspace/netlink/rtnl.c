// SPDX-License-Identifier: GPL-2.0
#include "netlink/rtnl.h"

#include <netlink/route/link.h>

#include "netlink/request.h"

struct route_reader {
	route_fn fn;
	void *arg;
};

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

/*
 * libnl's parser refuses routes that it does not understand, such as some with
 * an encapsulation, and then leaves the rest of the answer on the socket.
 */
static int take_route(struct nl_msg *msg, void *arg)
{
	struct nlmsghdr *hdr = nlmsg_hdr(msg);
	const struct route_reader *reader = arg;
	const struct rtmsg *rtm = nlmsg_data(hdr);
	struct nlattr *a[RTA_MAX + 1];
	struct route_info route;

	if (nlmsg_parse(hdr, sizeof(*rtm), a, RTA_MAX, NULL))
		return NL_SKIP;
	route = (struct route_info){
		.type = rtm->rtm_type,
		.ifindex = (int)attr_number(a[RTA_OIF]),
		.dst = attr_addr(a[RTA_DST]),
		.source = attr_addr(a[RTA_PREFSRC]),
		.has_gateway = a[RTA_GATEWAY] || a[RTA_VIA] || a[RTA_MULTIPATH],
	};
	reader->fn(&route, reader->arg);
	return NL_OK;
}

static struct nl_msg *route_request(struct rtmsg *rtm, int flags)
{
	struct nl_msg *msg = xcheck(nlmsg_alloc_simple(RTM_GETROUTE, flags));

	nlmsg_append(msg, rtm, sizeof(*rtm), NLMSG_ALIGNTO);
	return msg;
}

static void route_ask(struct nl_msg *msg, route_fn fn, void *arg)
{
	bool dump = nlmsg_hdr(msg)->nlmsg_flags & NLM_F_DUMP;
	struct nl_cb *cb = xcheck(nl_cb_alloc(NL_CB_DEFAULT));
	struct route_reader reader = { fn, arg };
	struct nl_sock *sock = route_socket();

	nl_cb_set(cb, NL_CB_VALID, NL_CB_CUSTOM, take_route, &reader);
	if (sock && nl_send_auto(sock, msg) >= 0 && !nl_recvmsgs(sock, cb) &&
	    !dump)
		nl_wait_for_ack(sock);
	nl_cb_put(cb);
	nlmsg_free(msg);
}

static void keep_route(const struct route_info *route, void *arg)
{
	*(struct route_info *)arg = *route;
}

struct route_info route_lookup(struct addr src, struct addr dst)
{
	struct rtmsg rtm = {
		.rtm_family = dst.family,
		.rtm_dst_len = addr_bits(dst.family),
		.rtm_src_len =
			src.family == dst.family ? addr_bits(src.family) : 0,
	};
	struct nl_msg *msg = route_request(&rtm, 0);
	struct route_info route = { 0 };

	attr_put_addr(msg, RTA_DST, dst);
	if (rtm.rtm_src_len)
		attr_put_addr(msg, RTA_SRC, src);
	route_ask(msg, keep_route, &route);
	return route;
}

void route_each(int family, route_fn fn, void *arg)
{
	struct rtmsg rtm = { .rtm_family = family };

	route_ask(route_request(&rtm, NLM_F_DUMP), fn, arg);
}

/* Unlike bind(), this is not fooled by ip_nonlocal_bind. */
bool route_is_local(struct addr a)
{
	return route_lookup((struct addr){ 0 }, a).type == RTN_LOCAL;
}

int route_device(struct addr dst)
{
	return route_lookup((struct addr){ 0 }, dst).ifindex;
}

unsigned int route_device_index(const char *name)
{
	struct nl_sock *sock = route_socket();
	struct rtnl_link *link;
	unsigned int ifindex;

	if (!sock || rtnl_link_get_kernel(sock, 0, name, &link))
		return 0;
	ifindex = rtnl_link_get_ifindex(link);
	rtnl_link_put(link);
	return ifindex;
}
