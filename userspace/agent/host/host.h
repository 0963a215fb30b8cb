/* SPDX-License-Identifier: GPL-2.0 */
/* This host's addresses and devices, and what a link mode adds to them. */
#ifndef RENET_AGENT_HOST_HOST_H
#define RENET_AGENT_HOST_HOST_H

#include "netlink/types.h"
#include "control/port.h"

#define IPV6_LEAST_MTU 1280

struct host;

struct host_identity {
	struct addr address; /* inside the network */
	struct addr endpoint; /* the next hop for neighbours' links */
	unsigned int port_count;
	struct circuit_port ports[RENET_MAX_PORTS];
	bool members_only; /* the module can be told who the members are */
};

/*
 * Finds the addresses and checks the ports, changing nothing. @known, unless
 * none, is the address that the module was left with.
 */
int host_open(const struct options *o, struct addr known, struct host **h,
	      struct error *err);
const struct host_identity *host_identity(const struct host *h);
/* Just after boot they may be missing or tentative. Gives up after 10 s. */
void host_await_addresses(const struct options *o);
/* Follows the addresses as they are now. If it fails, the identity stays. */
int host_find_addresses(struct host *h, const struct options *o,
			struct error *err);
void host_set_members_only(struct host *h, bool members_only);
/*
 * Brings up the tunnel device, adopting one that is there, or the ports that
 * have appeared. Fills in @config's ports and tunnel but for the cookies. May
 * be repeated.
 */
int host_prepare(struct host *h, struct kernel_config *config,
		 struct error *err);
/* Has the next host_prepare() bring up ports that somebody has set down. */
void host_raise_ports(struct host *h);
/*
 * Port number n is not brought up while bit n of @ports is set. The first call
 * sets down those that were brought up for want of knowing that.
 */
void host_hold_ports(struct host *h, uint64_t ports);
/* Likewise, a port that is lent to a job may have addresses and routes. */
void host_lend_ports(struct host *h, uint64_t ports);
/* The number of the port with this device, or -1. */
int host_port_number(const struct host *h, unsigned int ifindex);
/*
 * Points @link out of port number @port, at the far port's address. Returns
 * false if this host has no such port now.
 */
bool host_use_circuit(struct host *h, unsigned int port,
		      const uint8_t far_mac[ETH_ALEN],
		      struct kernel_link *link);
/* In kbit/s: as @o says, or else the devices, or else a guess. */
void host_rates(struct host *h, const struct options *o, uint32_t *port,
		uint32_t *fixed);
/* Undoes what the calls above did. */
void host_undo(struct host *h);
void host_close(struct host *h);

/* The bytes that a tunnel link adds to a packet. */
int host_tunnel_overhead(int underlay_family);

#endif
