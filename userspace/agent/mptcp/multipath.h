/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Gives each MPTCP connection a subflow for every way that it could take.
 *
 * A host has one address, so subflows differ by their TCP ports. An endpoint
 * has the kernel listen on one more port, and announce it to the peer of each
 * connection, which opens a subflow there. A server ignores announcements
 * until the program has accepted the connection, so only the server's count:
 * a host needs an endpoint for each circuit port.
 *
 * ReNet's endpoints are known by their ids and ports. Nothing is kept on disk,
 * and a renetd that follows a crash finds what the last one left.
 */
#ifndef RENET_AGENT_MPTCP_MULTIPATH_H
#define RENET_AGENT_MPTCP_MULTIPATH_H

#include "agent/mptcp/manager.h"

/*
 * Unassigned by IANA. There are more than a host needs, since a port cannot be
 * taken again while a closed subflow waits on it.
 */
#define MULTIPATH_FIRST_PORT 7520
#define MULTIPATH_PORTS 16

enum multipath_owner {
	MULTIPATH_NOBODY, /* as the kernel starts */
	MULTIPATH_RENET,
	MULTIPATH_OPERATOR,
};

struct multipath {
	bool settled; /* for the two below */
	struct addr address;
	unsigned int circuit_ports;
	struct manager_limits found; /* to be put back */
	bool has_found;
};

bool multipath_is_ours(const struct manager_endpoint *endpoint);
enum multipath_owner multipath_owner(const struct manager_state *state);

/*
 * Makes the endpoints of @address's family fit the host, unless the operator
 * has set MPTCP up. No circuit ports means no endpoints. May be repeated.
 */
void multipath_prepare(struct multipath *mp, struct addr address,
		       unsigned int circuit_ports);
void multipath_undo(struct multipath *mp);

#endif
