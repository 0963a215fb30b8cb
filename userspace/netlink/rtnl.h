/* SPDX-License-Identifier: GPL-2.0 */
/* What the routing table says, over rtnetlink. */
#ifndef RENET_NETLINK_RTNL_H
#define RENET_NETLINK_RTNL_H

#include <netlink/netlink.h>
#include <netlink/route/route.h>

#include "common/addr.h"

/* It is shared, and stays open. NULL if it cannot be opened. */
struct nl_sock *route_socket(void);
struct nl_addr *addr_to_nl(struct addr a);
struct addr addr_from_nl(const struct nl_addr *a);
/* The route that a packet to @dst would take, or NULL. */
struct rtnl_route *route_lookup(struct nl_sock *sock, struct addr dst);
/* Whether this namespace has the address now. */
bool route_is_local(struct addr a);
/* The ifindex that a packet to @dst leaves by, or 0 if there is no route. */
int route_device(struct addr dst);

#endif
