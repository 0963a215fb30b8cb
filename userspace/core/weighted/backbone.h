/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_CORE_WEIGHTED_BACKBONE_H
#define RENET_CORE_WEIGHTED_BACKBONE_H

#include "core/policy.h"
#include "core/weighted/heat.h"

struct weighted;

struct station {
	struct renet_key key; /* its share of the keys starts here */
	uint32_t node; /* NODE_NONE once it has left */
};

struct backbone {
	struct station *stations;
	uint32_t count;
	uint32_t fanout;
	uint32_t levels;
	uint32_t churn; /* members that are not stations, and the reverse */
	uint32_t misses; /* since it was planned */
	uint32_t cursor; /* the next station to wire */
	uint32_t unvisited; /* stations left of the first round of wiring */
	bool restored; /* the agents held one */
	double funds;
	struct heat heat; /* the weight of requests that depend on it */
};

void backbone_join(struct weighted *w, uint32_t node);
void backbone_leave(struct weighted *w, uint32_t node);
/* Notes a request that the backbone delivered, and that had no other way. */
void backbone_hit(struct weighted *w, float weight);
/* Notes one that it should have delivered, but lost at @node. */
void backbone_gap(struct weighted *w, uint32_t node, float weight);
/* Any request on the fixed network pays toward building and mending it. */
void backbone_fund(struct weighted *w, float weight);
void backbone_build(struct weighted *w);
void backbone_drop(struct weighted *w);
float backbone_link_worth(const struct weighted *w);
/* Writes the node's ranges anew, after a change to its links. */
void backbone_write(struct weighted *w, uint32_t node);

#endif
