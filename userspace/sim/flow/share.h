/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Max-min fair rates, kept up as flows come and go. Units are bytes and seconds.
 *
 * Each link has a level, and a flow's rate is the lowest level on its path. A
 * link finds its level anew only when it is overfull, or holds flows back while
 * it has room, by more than the tolerance. So a change spreads only as far as it
 * matters, and the rates are always the exact ones for links whose capacities
 * are within the tolerance of the true.
 */
#ifndef RENET_SIM_FLOW_SHARE_H
#define RENET_SIM_FLOW_SHARE_H

#include <stdbool.h>

#include "core/graph/heap.h"

struct share_link {
	double level; /* the capacity, unless it holds flows back */
	double load;
	double least; /* the loads between which the level stands */
	double most;
	double capacity;
	double carried; /* by bundles that have been removed */
	struct bundle **bundles;
	uint32_t count;
	uint32_t room;
	uint32_t flows;
	uint32_t place; /* among the unsettled */
	bool queued;
};

struct crossing {
	uint32_t link;
	uint32_t place; /* among the link's bundles */
};

/*
 * Flows on one path. They share a rate, so one clock serves them all: it counts
 * the bytes of a flow that had been there from the start.
 */
struct bundle {
	double rate; /* of each flow */
	double clock;
	double read_at; /* the time at which @clock and @carried held */
	double carried;
	double goal; /* the clock at which a flow is next done */
	double alarm; /* not after that time */
	uint32_t flows;
	uint32_t place; /* among the alarms */
	uint32_t length;
	struct crossing *path; /* it may cross a link twice */
};

struct share {
	double now; /* the user moves it, but never past share_next() */
	double tolerance;
	double throughput; /* the sum of all flows' rates */
	struct share_link *links;
	uint32_t nr_links;
	uint32_t link_room;
	struct heap unsettled; /* by level, as changes spread upward */
	struct heap alarms;
	struct claim *claims;
	uint32_t claim_room;
};

/* Zero @s and set the tolerance first. Add all links, from 0, before any bundle. */
uint32_t share_add_link(struct share *s, double capacity);
void share_destroy(struct share *s);

/* @b is zero but for its path's links and length. It has no flow yet. */
void share_add(struct share *s, struct bundle *b);
void share_remove(struct share *s, struct bundle *b);
void share_update(struct share *s, struct bundle *b, uint32_t flows,
		  double goal);
/* Makes the rates fair again after any number of the three calls above. */
void share_settle(struct share *s);

/* No bundle reaches its goal before this time, which may be INFINITY. */
double share_next(const struct share *s);
/* A bundle that has reached its goal by now, or NULL. */
struct bundle *share_due(struct share *s);

/* There are as many as alarms, in no lasting order. */
static inline struct bundle *share_bundle(const struct share *s, uint32_t i)
{
	return heap_member(&s->alarms, i, struct bundle, place);
}

static inline double bundle_clock(const struct share *s, const struct bundle *b)
{
	return b->clock + b->rate * (s->now - b->read_at);
}

static inline double bundle_carried(const struct share *s,
				    const struct bundle *b)
{
	return b->carried + b->flows * b->rate * (s->now - b->read_at);
}

#endif
