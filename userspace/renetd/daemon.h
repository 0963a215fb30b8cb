/* SPDX-License-Identifier: GPL-2.0 */
/* One renetd: the agent, and the coordinator while this host has its address. */
#ifndef RENET_RENETD_DAEMON_H
#define RENET_RENETD_DAEMON_H

#include "renetd/clients.h"
#include "agent/datapath.h"
#include "agent/host/watch.h"
#include "agent/mptcp/multipath.h"
#include "renetd/metrics/metrics.h"
#include "renetd/server.h"
#include "renetd/uplink.h"

struct daemon {
	struct options options;
	struct keyring ring;
	struct channel_context context;

	struct datapath datapath;
	struct host_watch *watch;
	struct multipath *multipath;
	struct kernel_reports *reports;
	struct event *reports_ready;
	struct event *beacons; /* NULL if it has no socket for them */

	struct uplink uplink;

	struct server *server;
	struct error server_error;
	struct event *role_timer;

	struct clients *clients;
	struct metrics *metrics;
};

/* The caller fills in the options, the ring and the event base. */
int daemon_start(struct daemon *d, struct error *err);
/* Also after a failed start. It leaves the module as it is. */
void daemon_stop(struct daemon *d);
/* Changes nothing if it fails. */
int daemon_reload(struct daemon *d, const struct options *options,
		  const struct keyring *ring, struct error *err);
/* The event loop ends when the host has left. */
void daemon_leave(struct daemon *d);

/* local.c: the agent of this host */
int local_start(struct daemon *d, struct error *err);
void local_stop(struct daemon *d);

/* status.c: the answer to the "status" query */
json_t *daemon_status(void *daemon);

#endif
