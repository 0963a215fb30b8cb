/* SPDX-License-Identifier: GPL-2.0 */
/* What is wrong in the network, in the words that every view then shows. */
#ifndef RENET_COORDINATOR_CONDITION_H
#define RENET_COORDINATOR_CONDITION_H

#include "coordinator/state.h"

/* One circuit, as its two hosts last told of it. */
struct circuit_ends {
	const struct member *host[2];
	/* NULL for a host that has not told, or that sends nothing there. */
	const struct link_state *link[2];
	unsigned int lane;
};

struct condition {
	/* "up", "dark" until it first comes up, "down", or a fault's name. */
	const char *state;
	bool blamed[2]; /* the ends where the trouble is known to be */
	char text[256]; /* to follow "is"; empty while it is up */
};

/* Whether either host has told of such a circuit. */
bool condition_find(const struct coordinator *c, const struct member *a,
		    const struct member *b, unsigned int lane,
		    struct circuit_ends *ends);
struct condition condition_of(const struct coordinator *c,
			      const struct circuit_ends *ends);
/* A host that does not use a circuit itself may not have told of it. */
unsigned int condition_lanes(const struct coordinator *c,
			     const struct member *a, const struct member *b);

/* A new object for the circuit, as its first host sends on it. */
json_t *condition_circuit_json(const struct coordinator *c,
			       const struct circuit_ends *ends);
/* Appends a problem for each circuit between the two that is not up. */
void condition_list_pair(const struct coordinator *c, const struct member *a,
			 const struct member *b, json_t *problems);
/*
 * A new array of { "kind", "hosts", "text" }: hosts that are lost or
 * disconnected, bad ports, and circuits that are down or faulty.
 */
json_t *condition_problems(struct coordinator *c);

#endif
