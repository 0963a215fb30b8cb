/* SPDX-License-Identifier: GPL-2.0 */
/* Runs the switch driver, restarts it, and hands its replies to circuits.h. */
#ifndef RENET_COORDINATOR_CIRCUITS_DRIVER_H
#define RENET_COORDINATOR_CIRCUITS_DRIVER_H

#include <event2/event.h>

#include "coordinator/circuits/circuits.h"

struct driver;

/* @wake is called when circuits_run() has new work. */
struct driver *driver_start(struct event_base *base, const char *command,
			    struct circuits *c, void (*wake)(void *),
			    void *arg);
void driver_stop(struct driver *d);
/* Starts it at once if it is down, as it stays after refused logins. */
void driver_reload(struct driver *d);
/* What circuits_ops.patch calls. */
void driver_patch(struct driver *d, bool connect, const char *a, const char *b);

#endif
