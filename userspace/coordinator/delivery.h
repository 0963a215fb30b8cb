/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What the network delivers, second by second. Receivers say how much arrived,
 * and the sources' reports say from whom.
 */
#ifndef RENET_COORDINATOR_DELIVERY_H
#define RENET_COORDINATOR_DELIVERY_H

#include "control/meter.h"
#include "coordinator/timeline.h"
#include "core/demand.h"
#include "core/net.h"

struct coordinator;
struct delivery;

/* The last window that closed. Rates are in bit/s. */
struct delivery_window {
	struct moment sample;
	double seconds; /* 0 until one has */
	/* Bytes offered, by pair; NULL unless they were counted throughout. */
	const struct demand *pairs;
	/* Hosts that were sent something and are too old to say what arrived. */
	unsigned int unmetered;
};

/* Bytes since the coordinator started. */
struct delivery_totals {
	double delivered;
	double by_fixed;
	double fixed_alone;
};

struct delivery *delivery_alloc(void);
void delivery_release(struct delivery *d);

/* A source has sent @bytes, which the tables lead by @route. */
void delivery_offer(struct delivery *d, uint32_t src, uint32_t dst,
		    uint64_t bytes, struct net_route route);
void delivery_meter(struct delivery *d, uint32_t node,
		    const struct meter_reading *reading, uint64_t now);
/* For a member that goes. */
void delivery_forget(struct delivery *d, uint32_t node);
/* Call it every COORDINATOR_TICK. */
void delivery_tick(struct delivery *d, const struct coordinator *c,
		   uint64_t now);

/* Has the pairs counted for a while, under a policy that has no use for them. */
void delivery_watch(struct delivery *d);
const struct delivery_window *delivery_last(const struct delivery *d);
/* The bit/s that arrived of one of the last window's pairs. */
double delivery_of_pair(const struct delivery *d,
			const struct demand_pair *pair);
const struct delivery_totals *delivery_totals(const struct delivery *d);
const struct timeline *delivery_timeline(const struct delivery *d);

#endif
