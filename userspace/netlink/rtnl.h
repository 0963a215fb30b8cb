/* SPDX-License-Identifier: GPL-2.0 */
/* What the routing table says, over rtnetlink. */
#ifndef RENET_NETLINK_RTNL_H
#define RENET_NETLINK_RTNL_H

#include <linux/rtnetlink.h>
#include <netlink/netlink.h>

#include "common/addr.h"

struct route_info {
	unsigned int type;
	int ifindex;
	struct addr dst;
	struct addr source; /* the preferred one */
	bool has_gateway;
};

typedef void (*route_fn)(const struct route_info *route, void *arg);

/* It is shared, and stays open. NULL if it cannot be opened. */
struct nl_sock *route_socket(void);
struct nl_addr *addr_to_nl(struct addr a);
struct addr addr_from_nl(const struct nl_addr *a);
/*
 * The route that a packet from @src, which may be none, to @dst would take.
 * Its type is RTN_UNSPEC if there is no route.
 */
struct route_info route_lookup(struct addr src, struct addr dst);
/* Calls @fn for the routes of all tables. @fn must not use the socket. */
void route_each(int family, route_fn fn, void *arg);
/* The ifindex of a name, or 0. It needs no new descriptor. */
unsigned int route_device_index(const char *name);
/* Whether this namespace has the address now. */
bool route_is_local(struct addr a);
/* The ifindex that a packet to @dst leaves by, or 0 if there is no route. */
int route_device(struct addr dst);

#endif
