/* SPDX-License-Identifier: GPL-2.0 */
/* What is known of each port, from what the hosts tell of their links. */
#ifndef RENET_COORDINATOR_HEALTH_H
#define RENET_COORDINATOR_HEALTH_H

#include <jansson.h>

#include "control/proto.h"

/* The first are those of enum renet_fault. */
enum port_fault {
	PORT_SOUND,
	PORT_DARK = RENET_FAULT_UNSTEADY + 1,
	PORT_SILENT, /* dark, and its host has stopped talking too */
	PORT_FAULTS,
};

enum port_blame {
	BLAME_NONE,
	BLAME_WITNESS, /* its last circuit failed, by the other end's fault */
	BLAME_SHARED, /* or by that of either end */
	BLAME_SOLE,
};

struct port_health {
	/* Its present link. */
	enum port_fault trouble;
	uint64_t since; /* when that began, or ended; 0 before the first word */
	uint64_t carrier_since; /* likewise, having a carrier or none */
	uint32_t wake; /* in ms, of the last link that came up on it, plus one */

	/* Its last circuit that failed. */
	enum port_blame blame;
	enum port_fault fault;
	uint64_t failed;
	struct renet_key other_host;
	uint8_t other_port;
	uint8_t rests; /* in a row */
	uint64_t rests_until; /* 0 while it is in use */
};

/* How many links have each trouble, counted at both ends. */
struct fault_census {
	unsigned int links[PORT_FAULTS];
	unsigned int all;
	unsigned int resting; /* ports */
};

struct coordinator;
struct member;

/* Call it when @m->links are new. */
void health_judge(struct coordinator *c, struct member *m, uint64_t now);
/* The member's links on these ports are gone. */
void health_forget_links(struct coordinator *c, struct member *m,
			 uint64_t ports);
void health_forget_member(struct coordinator *c, struct member *m);
void health_tick(struct coordinator *c, uint64_t now);
/* Those that rest, as a bit mask; and with them, those that are missing. */
uint64_t health_resting_ports(const struct member *m);
uint64_t health_broken_ports(const struct member *m);
/* An array of the ports that are blamed for a failure. */
json_t *health_describe(const struct coordinator *c);

#endif
