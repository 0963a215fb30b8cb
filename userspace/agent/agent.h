/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The agent's logic. Like the coordinator's, it does no I/O and reads no
 * clock. Times are in ms.
 */
#ifndef RENET_AGENT_AGENT_H
#define RENET_AGENT_AGENT_H

#include "control/book.h"
#include "control/counters.h"
#include "agent/host/host.h"
#include "control/proto.h"

enum agent_state {
	AGENT_WAITING, /* for the next attempt to connect */
	AGENT_CONNECTING,
	AGENT_GREETING,
	AGENT_JOINED,
	AGENT_LEAVING,
	AGENT_GONE,
};

/* No operation may call back into the agent. */
struct agent_link_ops {
	/* Ends in agent_connected() or agent_disconnected(), unless it fails. */
	int (*connect)(void *arg, struct error *err);
	void (*disconnect)(void *arg);
	void (*send)(void *arg, const void *frame, size_t size);
	size_t (*backlog)(void *arg);
};

struct agent_host_ops {
	/* A part of the answer to agent_query(). */
	void (*answer)(void *arg, const struct message *m);
	/* No more will come of the answers under way. */
	void (*abandon)(void *arg);

	/* The kernel's table. @changes, unless NULL, is all that is new. */
	int (*load)(void *arg, struct routes *table, uint64_t *epoch,
		    struct error *err);
	int (*store)(void *arg, const struct routes *table,
		     const struct routes *changes, uint64_t epoch,
		     struct error *err);
	/* Renews the lease. Returns 1 if the table is not what was stored. */
	int (*renew)(void *arg, struct error *err);
	void (*drain)(void *arg);
	/* May be NULL. False if the module does not count. */
	bool (*arrivals)(void *arg, struct arrivals *total);
	/* May be NULL. Whether the module can take detours: see struct hello. */
	bool (*detours)(void *arg);
	/* May be NULL. What the orders now say of this host's ports. */
	void (*obey)(void *arg, struct ordered_ports ports);
	/* Needed with circuit ports only. */
	int (*measure)(void *arg, struct link_states *links,
		       uint64_t *fixed_bytes, struct error *err);
	bool (*beacon)(void *arg, unsigned int port, uint64_t nonce);
};

struct agent_ops {
	const struct agent_link_ops *link;
	void *link_arg;
	const struct agent_host_ops *host;
	void *host_arg;
};

typedef int (*agent_view_fn)(void *arg, const struct view *view,
			     struct error *err);

struct agent {
	const struct options *options;
	const struct host_identity *identity;
	struct host_identity seen; /* @identity when it was last looked at */
	struct agent_ops ops;
	agent_view_fn store_view;
	void *view_arg;
	uint64_t instance;
	enum agent_state state;
	struct error last_error;

	struct routes table;
	struct routes parts; /* of the next update */
	uint64_t epoch;
	bool owned; /* @table is ours to enforce, not one found in the kernel */
	bool stored;
	bool owes_ack;
	uint64_t serial;
	bool planned; /* the coordinator's policy plans */
	bool watched; /* it wants to hear of the links */
	uint64_t fixed_bytes; /* as the last LINKS found them */
	uint64_t measured; /* then */
	bool usable; /* the module answers */

	bool detours; /* as told in HELLO */
	bool ordered; /* its coordinator keeps orders */
	struct book book;
	struct book_text book_text;

	struct view view;
	struct view next_view; /* takes effect with the next update */
	bool view_announced; /* @next_view has changed */
	bool view_owned; /* as @owned */
	bool view_stored;

	uint64_t heard;
	uint64_t sent;
	uint64_t pinged;
	unsigned int told_timeout; /* the one that the coordinator goes by */
	uint64_t due; /* of the next attempt, or the end of a leave */
	uint64_t renew_at;
	uint64_t lease_ends; /* 0 before the first renewal */
	uint64_t grace_ends; /* 0 when there is nothing to expire */
	unsigned int attempts;

	unsigned int pace; /* the least time between messages of reports */
	uint64_t reported;
	unsigned int report_count;
	struct report reports[PROTO_MAX_REPORTS];
	struct meter meter;
	uint64_t counters[AGENT_COUNTERS];
	struct message_space space;
	struct writer frame;
};

/* @options and @identity must outlive the agent. @instance should be random. */
struct agent *agent_alloc(const struct options *options,
			  const struct host_identity *identity,
			  const struct agent_ops *ops, uint64_t instance,
			  uint64_t now);
void agent_release(struct agent *a);
/* Needed before the first run, if the identity is ever members_only. */
void agent_store_views(struct agent *a, agent_view_fn fn, void *arg);
/* Renews the lease at the next run, and looks at the identity again. */
void agent_host_changed(struct agent *a);

/* Call it after any other call but those for queries, and by the time that it returns. */
uint64_t agent_run(struct agent *a, uint64_t now);

void agent_connected(struct agent *a, uint64_t now);
/* Also for giving up a working connection. */
void agent_disconnected(struct agent *a, const char *why, uint64_t now);
void agent_receive(struct agent *a, const uint8_t *body, size_t size,
		   uint64_t now);
void agent_report(struct agent *a, const struct kernel_report *report,
		  uint64_t now);
void agent_beacon_heard(struct agent *a, unsigned int port, uint64_t nonce,
			uint64_t now);

/* Both need AGENT_JOINED. */
void agent_query(struct agent *a, uint64_t id, const char *text, uint64_t now);
void agent_cancel(struct agent *a, uint64_t id, uint64_t now);

/* The policy of the coordinator that it last joined, or else its own. */
enum policy_id agent_policy(const struct agent *a);

/* At AGENT_GONE no neighbour sends here any more. */
void agent_leave(struct agent *a, uint64_t now);

#endif
