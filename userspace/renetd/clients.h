/* SPDX-License-Identifier: GPL-2.0 */
/* The status socket: renetctl's connections, and their queries. */
#ifndef RENET_RENETD_CLIENTS_H
#define RENET_RENETD_CLIENTS_H

#include <event2/event.h>
#include <jansson.h>

#include "control/proto.h"

struct clients;

struct clients_ops {
	json_t *(*status)(void *arg);
	/* Passes a query to the coordinator; clients_answer() follows. */
	int (*forward)(void *arg, uint64_t id, const char *query,
		       struct error *err);
	void (*cancel)(void *arg, uint64_t id);
};

/* Fails if another renetd serves this namespace and family. */
int clients_open(struct event_base *base, int family,
		 const struct clients_ops *ops, void *arg, struct clients **cs,
		 struct error *err);
void clients_close(struct clients *cs);

/* Returns false if a monitor is too far behind to be given it. */
bool clients_answer(struct clients *cs, const struct message *m);
/* Ends every query that waits for the coordinator. */
void clients_fail(struct clients *cs, const char *why);

#endif
