/* SPDX-License-Identifier: GPL-2.0 */
/* What has happened to circuits and ports, and why, for renetctl history. */
#ifndef RENET_COORDINATOR_HISTORY_H
#define RENET_COORDINATOR_HISTORY_H

#include "control/book.h"
#include "coordinator/circuits/circuits.h"
#include "core/idmap.h"

#define HISTORY_SIZE 4096

struct coordinator;
struct member;

struct history {
	json_t *events[HISTORY_SIZE]; /* a ring */
	uint64_t count; /* ever added */
	/* Why the planner last parted and made each pair's circuits. */
	struct idmap reasons[2];
};

void history_init(struct history *h);
void history_destroy(struct history *h);
/* Call it after each net_plan(), before the switch is asked. */
void history_take_moves(struct coordinator *c);
void history_add_circuit(struct coordinator *c,
			 const struct circuit_event *event);
/* @reason may be NULL. */
void history_add_port(struct coordinator *c, const char *event,
		      const struct member *m, unsigned int port,
		      const char *reason);
void history_add_order(struct coordinator *c, const char *event,
		       const struct order *order);
/* The answer to the "history" query. */
json_t *history_describe(const struct history *h);

#endif
