/* SPDX-License-Identifier: GPL-2.0 */
/* Hosts and a switch around circuits.h, which check each request it makes. */
#ifndef RENET_TESTS_CIRCUITS_RIG_H
#define RENET_TESTS_CIRCUITS_RIG_H

#include "coordinator/circuits/circuits.h"

#define RIG_HOSTS 12
#define RIG_PORTS 6
#define RIG_ALL_PORTS (RIG_HOSTS * RIG_PORTS)
#define RIG_NONE (-1)
#define RIG_GRACE_MS 30000

/* Ports are numbered host * RIG_PORTS + index. */
struct rig_request {
	bool connect;
	int a;
	int b;
};

struct rig_host {
	bool joined;
	bool changed;
	unsigned int port_count;
	unsigned int wish_count;
	uint32_t wishes[RIG_HOSTS];
	uint64_t sends; /* the ports that its kernel's table has */
	uint64_t expires; /* when that table goes, unless joined */
};

struct rig {
	struct options options;
	struct circuits *circuits;
	uint64_t now;
	struct rig_host hosts[RIG_HOSTS];
	int peer[RIG_ALL_PORTS];
	uint64_t last_sent[RIG_ALL_PORTS];
	struct rig_request owed[RIG_ALL_PORTS];
	unsigned int owed_count;
	unsigned int asked;
	int broken_port;
};

struct rig *rig_alloc(unsigned int degree);
void rig_release(struct rig *r);
void rig_join(struct rig *r, uint32_t host, unsigned int port_count);
/* The host stops answering, and its kernel goes on sending. */
void rig_lose(struct rig *r, uint32_t host);
/* Sends the host its table, and has it acknowledged. */
void rig_install(struct rig *r, uint32_t host);
void rig_answer(struct rig *r, unsigned int request, bool done);
/* The driver starts again, and lists the switch. */
void rig_sync(struct rig *r);
/* A new coordinator, which no host has joined yet. */
void rig_restart(struct rig *r);
uint64_t rig_run(struct rig *r, uint64_t elapsed);
/* A prompt switch and prompt hosts, for this long. */
void rig_settle(struct rig *r, uint64_t duration);
bool rig_linked(struct rig *r, uint32_t a, uint32_t b);

#endif
