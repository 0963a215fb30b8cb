/* SPDX-License-Identifier: GPL-2.0 */
/* renetd as the host's path manager for MPTCP, while nobody else is. */
#ifndef RENET_AGENT_MPTCP_MULTIPATH_H
#define RENET_AGENT_MPTCP_MULTIPATH_H

#include <event2/event.h>

#include "control/runs.h"
#include "settings/options.h"

struct multipath;

/*
 * @own is this host's address. The arguments are read whenever they are needed,
 * and must outlive the result. A failure costs speed alone, so it is logged and
 * tried again. NULL if the kernel has no MPTCP.
 */
struct multipath *multipath_open(struct event_base *base,
				 const struct options *options,
				 const struct addr *own,
				 const struct view *members);
/* Undoes it all. Connections keep the subflows that they have. */
void multipath_close(struct multipath *mp);

#endif
