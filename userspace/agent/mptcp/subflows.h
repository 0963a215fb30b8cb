/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Gives each MPTCP connection between two members a subflow for every
 * circuit port. The module then places each subflow like any other flow.
 *
 * The client opens them, from new source ports to the server's own port, which
 * any firewall already lets through. That fails if the program has stopped
 * listening, as nc does. So the server also announces a spare port, on which
 * renetd listens, and the client turns to that.
 */
#ifndef RENET_AGENT_MPTCP_SUBFLOWS_H
#define RENET_AGENT_MPTCP_SUBFLOWS_H

#include <event2/event.h>

#include "agent/mptcp/manager.h"

#define SUBFLOWS_SPARE_PORT 7478

/* How many subflows to add to a connection between these two; often none. */
typedef unsigned int (*subflows_wanted_fn)(void *arg, struct addr local,
					   struct addr remote);

struct subflows;

/* NULL if it cannot hear of connections. @commands must outlive it. */
struct subflows *subflows_open(struct event_base *base,
			       struct manager *commands,
			       subflows_wanted_fn wanted, void *arg,
			       struct error *err);
void subflows_close(struct subflows *s);

#endif
