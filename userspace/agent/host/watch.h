/* SPDX-License-Identifier: GPL-2.0 */
/* The kernel's word that a device or an address has changed. */
#ifndef RENET_AGENT_HOST_WATCH_H
#define RENET_AGENT_HOST_WATCH_H

#include <event2/event.h>

#include "common/util.h"

struct host_watch;

/* @fn is called soon after a change, and once for a burst of them. */
int host_watch_open(struct event_base *base, void (*fn)(void *), void *arg,
		    struct host_watch **watch, struct error *err);
void host_watch_close(struct host_watch *w);

#endif
