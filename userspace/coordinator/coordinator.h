/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The coordinator's logic: messages in, messages out. It does no I/O and reads
 * no clock, so that tests can run it under any schedule. Times are in ms.
 */
#ifndef RENET_COORDINATOR_COORDINATOR_H
#define RENET_COORDINATOR_COORDINATOR_H

#include "coordinator/circuits/circuits.h"
#include "core/cables.h"
#include "control/counters.h"
#include "control/proto.h"

#define COORDINATOR_TICK 100

struct coordinator;
struct peer;

/* None of these may call back into the coordinator. */
struct coordinator_ops {
	void (*send)(void *conn, const void *frame, size_t size);
	/* Bytes that the connection has yet to write. */
	size_t (*backlog)(void *conn);
	/* The peer is gone when this is called. */
	void (*close)(void *conn);
	/* As in circuits_ops; needed with circuit ports only. */
	void (*patch)(void *arg, bool connect, const char *a, const char *b);
	/* Milliseconds since 1970. */
	uint64_t (*wall_clock)(void *arg);
};

/* @options must outlive the coordinator, and may change between calls. */
struct coordinator *coordinator_alloc(const struct options *options,
				      const struct coordinator_ops *ops,
				      void *arg);
/* Closes every connection. */
void coordinator_release(struct coordinator *c);

/* A connection from @source has proved that it holds a key. */
struct peer *coordinator_accept(struct coordinator *c, void *conn,
				struct addr source, uint64_t now);
void coordinator_receive(struct peer *peer, const uint8_t *body, size_t size,
			 uint64_t now);
/* Closes the peer's connection. Its host stays a member for a while. */
void coordinator_drop(struct peer *peer, const char *why, uint64_t now);

/*
 * Sends some of the changes that are due; call it after any other call, or a
 * round of them. Returns when it wants to be called again, or UINT64_MAX.
 */
uint64_t coordinator_flush(struct coordinator *c, uint64_t now);
/* Call it every COORDINATOR_TICK. */
void coordinator_tick(struct coordinator *c, uint64_t now);

/* Takes over the wiring that policy static keeps. */
void coordinator_wire(struct coordinator *c, const struct cables *wiring);
void coordinator_count(struct coordinator *c, enum coordinator_counter counter);
/* NULL without circuit ports. */
struct circuits *coordinator_circuits(struct coordinator *c);
/* It may be another one after any call. */
struct net *coordinator_model(const struct coordinator *c);
/* The answer to the "network" query. */
json_t *coordinator_summary(struct coordinator *c);

#endif
