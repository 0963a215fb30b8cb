// SPDX-License-Identifier: GPL-2.0
#include "core/graph/ball.h"

#include <stdlib.h>

struct ball ball_make(uint32_t nodes)
{
	struct ball b = {
		.distance = xcalloc(nodes, sizeof(*b.distance)),
		.nodes = xcalloc((size_t)nodes + 1, sizeof(*b.nodes)),
	};

	for (uint32_t i = 0; i < nodes; i++)
		b.distance[i] = BALL_UNSEEN;
	return b;
}

void ball_destroy(struct ball *b)
{
	free(b->distance);
	free(b->nodes);
}

void ball_start(struct ball *b, uint32_t centre)
{
	while (b->count)
		b->distance[b->nodes[--b->count]] = BALL_UNSEEN;
	b->distance[centre] = 0;
	b->nodes[b->count++] = centre;
	b->rim = 0;
	b->radius = 0;
}

/* Takes in the neighbours of the first node on the rim. */
static inline void step(struct ball *b, const struct graph *g)
{
	uint32_t node = b->nodes[b->rim++], count = b->count;
	uint32_t further = b->distance[node] + 1;
	const uint32_t *port = graph_ports(g, node);

	/* A branch here could not be predicted, so one spare slot is written. */
	for (const uint32_t *end = port + g->used[node]; port < end; port++) {
		uint32_t distance = b->distance[*port];

		b->nodes[count] = *port;
		count += distance == BALL_UNSEEN;
		b->distance[*port] = distance == BALL_UNSEEN ? further :
							       distance;
	}
	b->count = count;
}

void ball_fill(struct ball *b, const struct graph *g, uint32_t radius,
	       uint32_t enough)
{
	while (b->rim < b->count && b->count < enough &&
	       b->distance[b->nodes[b->rim]] < radius)
		step(b, g);
	b->radius = b->distance[b->nodes[b->count - 1]];
}

bool ball_meet(struct ball *b, const struct ball *other, const struct graph *g,
	       bool hasty)
{
	uint32_t end = b->count, seen = end;
	bool met = false;

	b->radius++;
	while (b->rim < end && !(met && hasty)) {
		step(b, g);
		for (; seen < b->count; seen++)
			met |= other->distance[b->nodes[seen]] != BALL_UNSEEN;
	}
	return met;
}

uint64_t ball_remoteness(struct ball *b, const struct graph *g, uint32_t centre,
			 uint32_t members)
{
	uint64_t sum;

	ball_start(b, centre);
	ball_fill(b, g, members, members);
	sum = (uint64_t)(members - b->count) * members;
	for (uint32_t i = 0; i < b->count; i++)
		sum += b->distance[b->nodes[i]];
	return sum;
}
