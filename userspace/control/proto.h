/* SPDX-License-Identifier: GPL-2.0 */
/* The messages between agent and coordinator: Documentation/protocol.rst. */
#ifndef RENET_CONTROL_PROTO_H
#define RENET_CONTROL_PROTO_H

#include "control/meter.h"
#include "control/port.h"
#include "control/routes.h"
#include "control/runs.h"
#include "control/wire.h"

#define PROTO_VERSION 1
#define PROTO_HEADER_SIZE 4
#define PROTO_MAX_SIZE (512U << 10)
#define PROTO_MAX_REPORTS 256
/* So many routes of the longest form fit into a frame. */
#define PROTO_FRAME_ROUTES 4096
#define PROTO_MAX_ROUTES (RENET_MAX_ENTRIES + RENET_MAX_TABLE_WAYS)
#define PROTO_MAX_TIMEOUT 3600000
#define PROTO_MAX_PACE 1000
#define PROTO_SETTINGS_SIZE 512
#define PROTO_MAX_RUNS 2048 /* in one list */
#define PROTO_MAX_KNOWN (4 * RENET_MAX_RUNS) /* in one set */

enum message_type {
	MSG_HELLO = 1,
	MSG_WELCOME,
	MSG_REFUSE,
	MSG_REPORTS,
	MSG_UPDATE,
	MSG_ACK,
	MSG_PING,
	MSG_PONG,
	MSG_LEAVE,
	MSG_QUERY,
	MSG_ANSWER,
	MSG_CANCEL,
	MSG_PACE,
	MSG_MEMBERS,
	MSG_LINKS,
	MSG_BEACON,
	MSG_METER,
	MSG_ROUTES,
	MSG_ORDERS,
	MSG_DEVICES,
};

/* With another version than ours, the other fields are not read. */
struct hello {
	uint64_t version;
	uint64_t instance; /* differs between runs of an agent */
	uint64_t epoch; /* of the table that it holds */
	uint32_t timeout;
	struct addr address;
	struct addr endpoint;
	char settings[PROTO_SETTINGS_SIZE];
	unsigned int port_count;
	struct circuit_port ports[RENET_MAX_PORTS];
	bool members_only; /* it heeds MEMBERS, and takes entries with ways */
	bool keeps_orders; /* it knows ORDERS and ROUTES */
	bool roomy; /* its table is as large as a module's can be */
	bool detours; /* as in struct net_abilities */
};

/* It names no source: an agent reports its own host's traffic only. */
struct report {
	struct renet_key dst;
	uint64_t packets;
	uint64_t bytes;
	uint32_t flows;
};

/* Rates are in kbit/s. */
struct link_state {
	struct renet_key neighbour;
	uint8_t lane;
	bool up;
	uint32_t load;
	uint32_t wake; /* the ms that it took to come up, plus one; or 0 */

	/* Zero unless the list is detailed. The rest is as in kernel_link. */
	uint8_t port;
	bool measured;
	uint8_t fault;
	uint32_t loss;
	uint32_t rtt;
	uint32_t real_rate;
	uint32_t mtu;
	uint32_t goodput;
	uint64_t delivered;
};

/* A host's circuits and hardware, for a coordinator that plans. */
struct link_states {
	uint32_t port_rate;
	uint32_t fixed_rate;

	bool detailed; /* or else from an earlier release, which lacks these: */
	bool relay_limited;
	uint32_t relay_rate;
	uint32_t fixed_load; /* what its fixed card has been sending */
	uint64_t no_carrier; /* a mask of ports */

	unsigned int count;
	struct link_state at[RENET_MAX_PORTS];
};

struct message {
	unsigned int type;
	/* WELCOME: the epoch. UPDATE, ACK: a serial. PING: the timeout.
	 * QUERY, ANSWER, CANCEL: the query's id. PACE: the pace.
	 * BEACON: what its frame holds. ORDERS: their version.
	 */
	uint64_t number;
	/* UPDATE: replace the table. ANSWER: the last part.
	 * WELCOME: MEMBERS will come. MEMBERS: start from nothing.
	 * BEACON, from an agent: it could not be sent.
	 */
	bool flag;
	bool plans; /* WELCOME: the policy does, and LINKS are wanted */
	bool watches; /* WELCOME: LINKS are wanted under any policy */
	bool keeps_orders; /* WELCOME: it does, and has them in this version: */
	uint64_t version;
	uint64_t age; /* ORDERS: the ms since the text was written */
	unsigned int port; /* BEACON: to send it by, or that it came by */
	/* REFUSE, QUERY, ANSWER, ORDERS, DEVICES; not terminated. */
	const char *text;
	size_t text_size;
	/* HELLO: the table held. UPDATE, ROUTES: the changes. */
	const struct routes *routes;
	/* HELLO: the view held. MEMBERS: the keys that come or go. */
	struct view view;
	const struct hello *hello;
	const struct link_states *links;
	const struct report *reports;
	unsigned int report_count;
	struct meter_reading reading; /* METER */
};

/* What a decoded message points into. Zero it; proto_clear() frees it. */
struct message_space {
	struct routes routes;
	struct view view;
	struct hello hello;
	struct link_states links;
	struct report reports[PROTO_MAX_REPORTS];
};

void proto_clear(struct message_space *space);

/* Sets @w to one whole frame, header included. */
void proto_encode(struct writer *w, int family, const struct message *m);
/* The size of the body that follows a header; the caller checks it. */
size_t proto_body_size(const uint8_t *header);
/* Decodes a body. One of an unknown type is not an error. */
bool proto_decode(const uint8_t *body, size_t size, int family,
		  struct message_space *space, struct message *m);

#endif
