/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Places a large flow. The rule of ways.h chooses; this file tells it what each
 * way has room for, from the other flows there and from what this flow has got.
 */
#ifndef RENET_PLACE_H
#define RENET_PLACE_H

#include "path/flow.h"

/* An entry's ways as they are for one packet. Sets of them are bit masks. */
struct renet_outlook {
	struct renet_way at[RENET_MAX_WAYS]; /* weighed by what links carry */
	u32 ids[RENET_MAX_WAYS];
	unsigned int count;
	u32 up;
	u32 relayed;
	u32 distant; /* those with a long round trip */
	u32 queued; /* those where packets wait longer than on the fixed network */
};

/* One of the ways that are up, of which there must be some. */
unsigned int renet_place(struct renet_flows *flows,
			 const struct renet_flow_note *note,
			 const struct renet_outlook *outlook);

#endif
