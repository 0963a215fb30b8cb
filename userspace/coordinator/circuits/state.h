/* SPDX-License-Identifier: GPL-2.0 */
/* What circuits.c keeps track of, and plan.c acts on. */
#ifndef RENET_COORDINATOR_CIRCUITS_STATE_H
#define RENET_COORDINATOR_CIRCUITS_STATE_H

#include <sys/queue.h>

#include "coordinator/circuits/circuits.h"

#define NEVER UINT64_MAX

/* Events have no clock, so a wait ends NEVER until the planner first sees it. */
struct wait {
	uint64_t length;
	uint64_t end;
};

/* Lives while it has a member or a circuit. */
struct port {
	struct circuit_port id; /* first: the tree of ports compares labels */
	struct port_owner *member;
	struct circuit *circuit;
	unsigned int index;
	bool held;
	bool reserved;
	bool withheld;
	bool dead;
	bool refused; /* by the switch, since it was reserved */
	struct wait drain;
};

enum circuit_state {
	CIRCUIT_CONNECTING,
	CIRCUIT_UP,
	CIRCUIT_PARTING,
};

struct circuit {
	TAILQ_ENTRY(circuit) all;
	struct port *end[2];
	struct wish *wish;
	enum circuit_state state;
	struct wait retry;
	uint64_t asked;
	bool listed;
	bool was_lit;
	bool condemned;
	bool tried; /* circuits_try() asked for it, or for its parting */
};

/* A link that one end, or both, has in its table. */
struct wish {
	struct port_owner *end[2];
	unsigned int lane;
	bool by[2];
	bool up;
	struct circuit *circuit;
	struct wait retry;
};

struct port_owner {
	TAILQ_ENTRY(port_owner) queue;
	uint32_t number;
	bool queued;
	uint64_t alarm;
	unsigned int port_count;
	unsigned int wish_count;
	struct port *ports[RENET_MAX_PORTS];
	struct wish **wishes;
};

struct alarm {
	uint64_t time;
	uint32_t member;
};

TAILQ_HEAD(circuit_list, circuit);
TAILQ_HEAD(owner_queue, port_owner);

struct circuits {
	const struct options *options;
	struct circuits_ops ops;
	void *arg;
	struct circuits_stats stats;

	struct port_owner **members;
	size_t member_room;
	void *ports; /* a tsearch() tree */
	struct circuit_list all;

	bool paused;
	uint64_t just_connected; /* when that circuit was asked for, or 0 */
	unsigned int owed;
	struct owner_queue queue; /* members that may have work */
	struct alarm *alarms; /* a binary heap */
	size_t alarm_count;
	size_t alarm_room;
	unsigned short random[3];
};

static inline struct port *port_peer(const struct port *p)
{
	return p->circuit->end[p->circuit->end[0] == p];
}

static inline bool port_serves_links(const struct port *p)
{
	return !p->reserved && !p->withheld && !circuit_port_is_missing(&p->id);
}

static inline struct port_owner *circuits_member(const struct circuits *c,
						 uint32_t number)
{
	return number < c->member_room ? c->members[number] : NULL;
}

struct port *port_find(const struct circuits *c, const char *label);
void circuits_enqueue(struct circuits *c, struct port_owner *m);
void circuit_unbind(struct circuits *c, struct circuit *circuit);
void circuits_refresh(struct circuits *c, struct port_owner *m);
struct circuit *circuit_add(struct circuits *c, struct port *a, struct port *b);
void circuit_set_state(struct circuits *c, struct circuit *circuit,
		       enum circuit_state state);

#endif
