/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What has arrived at a host. A sender cannot know that: it also counts what a
 * queue then drops, and what it sends again.
 */
#ifndef RENET_CONTROL_METER_H
#define RENET_CONTROL_METER_H

#include "control/wire.h"

/* The ms between two readings that are sent to a busy coordinator. */
#define METER_SLOW_SPAN 5000

/* Bytes from other members, without their IP and transport headers. */
struct arrivals {
	uint64_t by_links;
	uint64_t by_fixed;
};

/* The span is by the host's own clock, so a late reading is still true. */
struct meter_reading {
	uint64_t span; /* ms */
	struct arrivals bytes;
};

/* Turns the module's counters into readings. Zero it to start. */
struct meter {
	uint64_t since;
	struct arrivals total; /* then */
	bool started;
	bool idle; /* the last reading that was sent said so */
};

/*
 * Returns whether there is a @reading to send. An idle host says so once, and
 * again after meter_repeat().
 */
bool meter_read(struct meter *m, struct arrivals total, bool slowly,
		uint64_t now, struct meter_reading *reading);

static inline void meter_repeat(struct meter *m)
{
	m->idle = false;
}

void meter_put(struct writer *w, const struct meter_reading *reading);
void meter_get(struct reader *r, struct meter_reading *reading);

#endif
