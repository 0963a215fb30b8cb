/* SPDX-License-Identifier: GPL-2.0 */
/* This host's addresses and devices, and what a link mode adds to them. */
#ifndef RENET_RENETD_HOST_H
#define RENET_RENETD_HOST_H

#include "netlink/types.h"
#include "renetd/circuits.h"

#define IPV6_LEAST_MTU 1280

struct host;

struct host_identity {
	struct addr address; /* inside the network */
	struct addr endpoint; /* the next hop for neighbours' links */
	unsigned int port_count;
	struct circuit_port ports[RENET_MAX_PORTS];
};

/*
 * Finds the addresses and checks the ports, changing nothing. @known, unless
 * none, is the address that the module was left with.
 */
int host_open(const struct options *o, struct addr known, struct host **h,
	      struct error *err);
const struct host_identity *host_identity(const struct host *h);
/*
 * Brings up the ports or the tunnel device, adopting one that is there, and
 * fills in @config's ports and tunnel but for the cookies. May be repeated.
 */
int host_prepare(struct host *h, struct kernel_config *config,
		 struct error *err);
/* Points @link out of port number @port, at the far port's address. */
int host_use_circuit(struct host *h, unsigned int port,
		     const uint8_t far_mac[ETH_ALEN], struct kernel_link *link,
		     struct error *err);
/* Undoes what the two calls above did. */
void host_undo(struct host *h);
void host_close(struct host *h);

/* The bytes that a tunnel link adds to a packet. */
int host_tunnel_overhead(int underlay_family);

#endif
