/* SPDX-License-Identifier: GPL-2.0 */
/* What the parts of host.h share. */
#ifndef RENET_AGENT_HOST_STATE_H
#define RENET_AGENT_HOST_STATE_H

#include <netlink/route/link.h>

#include "netlink/rtnl.h"
#include "agent/host/host.h"

struct host_port {
	char device[IFNAMSIZ];
	int ifindex; /* 0 while it is missing */
	uint32_t rate; /* as it last told; a dark port does not */
	bool prepared;
	bool in_use; /* it was left up, so whoever sets it down is told */
	bool raised; /* it was down when we came */
	bool examined; /* for the next field */
	bool quiet; /* kept from getting IPv6 addresses and routes */
	uint8_t address_mode; /* as it was before that */
	struct addr nexthop; /* of its permanent neighbour entry, or none */
	uint8_t far_mac[ETH_ALEN];
};

struct host {
	struct nl_sock *sock;
	struct host_identity id;
	enum link_mode links;
	int family;
	struct addr home; /* the first address, taken again if it returns */
	int address_ifindex;
	int endpoint_ifindex;
	uint16_t tunnel_port;
	int tunnel_ifindex;
	struct host_port ports[RENET_MAX_PORTS];
	uint64_t held_ports;
	bool knows_held;
	uint64_t lent_ports;
	struct nl_cache *devices; /* for their rates; NULL after a change */
};

/* Words a libnl error as "cannot <fmt>: <cause>". */
int host_nl_error(struct error *err, int nl_error, const char *fmt, ...)
	__printf(3, 4);
int host_set_up(struct host *h, struct rtnl_link *link, bool up);

int host_ports_open(struct host *h, const struct options *o, struct error *err);
void host_ports_prepare(struct host *h, struct kernel_config *config);
void host_ports_undo(struct host *h);

/* Before a port is raised, after any change to it, and when it is given up. */
void host_quiet_begin(struct host *h, struct host_port *p,
		      struct rtnl_link *link);
void host_quiet_keep(struct host *h, const struct host_port *p);
void host_quiet_end(struct host *h, struct host_port *p);

int host_tunnel_prepare(struct host *h, struct kernel_tunnel *tunnel,
			struct error *err);
void host_tunnel_undo(struct host *h);

#endif
