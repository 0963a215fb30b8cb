/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Real agents on real TLS connections, with their tables in memory instead of
 * a module. Each has an address of its own on the loopback device.
 */
#ifndef RENET_TESTS_LOOPBACK_H
#define RENET_TESTS_LOOPBACK_H

#include "coordinator/coordinator.h"
#include "renetd/uplink.h"

/* One side's settings. The coordinator's port is a free one of 127.0.0.1. */
struct loopback {
	struct options options;
	struct keyring ring;
	struct channel_context context;
};

struct loopback_agent {
	struct loopback *lo;
	struct host_identity identity;
	struct uplink uplink;
	struct writer answer;
	bool answered;
};

/* Their argument is a struct loopback_agent. */
extern const struct agent_host_ops loopback_host_ops;

/* @settings are lines of a configuration file. Errors end the program. */
void loopback_init(struct loopback *lo, const char *settings);
/* A second set of settings for the same coordinator and event loop. */
void loopback_clone(struct loopback *lo, const struct loopback *model);
void loopback_close(struct loopback *lo);
void loopback_new_key(struct secret *secret);
struct addr loopback_address(unsigned int index);
/* Runs the event loop for @ms. */
void loopback_run(struct loopback *lo, unsigned int ms);

void loopback_agent_start(struct loopback_agent *a, struct loopback *lo,
			  unsigned int index);
void loopback_agent_stop(struct loopback_agent *a);
/* A new reference, or NULL if there is no answer within 30 seconds. */
json_t *loopback_agent_ask(struct loopback_agent *a, const char *query);

/* A number or a counter of the answer to the "network" query. */
uint64_t summary_value(json_t *summary, const char *name);
uint64_t coordinator_value(struct coordinator *c, const char *name);

#endif
