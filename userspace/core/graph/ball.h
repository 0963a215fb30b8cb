/* SPDX-License-Identifier: GPL-2.0 */
/* Breadth-first search. A new one costs only as much as the last one reached. */
#ifndef RENET_CORE_GRAPH_BALL_H
#define RENET_CORE_GRAPH_BALL_H

#include "core/graph/graph.h"

#define BALL_UNSEEN UINT32_MAX

/* The nodes within @radius of a centre; those from @rim on are at @radius. */
struct ball {
	uint32_t *distance; /* the search enters only nodes with BALL_UNSEEN */
	uint32_t *nodes; /* the nearest first */
	uint32_t count;
	uint32_t rim;
	uint32_t radius;
};

struct ball ball_make(uint32_t nodes);
void ball_destroy(struct ball *b);

void ball_start(struct ball *b, uint32_t centre);
/* Grows to @radius, unless it ends sooner or comes to hold @enough nodes. */
void ball_fill(struct ball *b, const struct graph *g, uint32_t radius,
	       uint32_t enough);
/* Grows by one hop, and says whether it met @other. @hasty stops it there. */
bool ball_meet(struct ball *b, const struct ball *other, const struct graph *g,
	       bool hasty);
/* The sum of the hops from @centre to @members nodes. No way counts as many. */
uint64_t ball_remoteness(struct ball *b, const struct graph *g, uint32_t centre,
			 uint32_t members);

#endif
