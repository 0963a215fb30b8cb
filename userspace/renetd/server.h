/* SPDX-License-Identifier: GPL-2.0 */
/* The coordinator on the event loop: its listener, connections and timers. */
#ifndef RENET_RENETD_SERVER_H
#define RENET_RENETD_SERVER_H

#include "control/channel.h"
#include "coordinator/coordinator.h"

/* Connections that have not proved a key yet: in all, and from one address. */
#define SERVER_HANDSHAKES 512
#define SERVER_HANDSHAKES_PER_SOURCE 4

struct server;

int server_start(const struct channel_context *context,
		 const struct options *options, struct server **started,
		 struct error *err);
void server_stop(struct server *s);
/* Closes the connections whose key has left the ring. */
void server_revoke(struct server *s);
/* The settings were reloaded, and the switch's password may have been mended. */
void server_reload(struct server *s);
struct coordinator *server_coordinator(struct server *s);

#endif
