/* SPDX-License-Identifier: GPL-2.0 */
/* The sends and receives of a job's ranks, and which belongs to which. */
#ifndef RENET_TRACE_MESSAGES_H
#define RENET_TRACE_MESSAGES_H

#include "trace/steps.h"

#define MAX_RANKS (1 << 24)
#define ANY_RANK UINT32_MAX
#define ANY_TAG UINT64_MAX

/* One end of a message. */
struct message {
	uint64_t tag;
	uint32_t src;
	uint32_t dst;
	uint32_t step;
	bool sends;
};

/* Zeroed, it is empty. Free @list to release it. */
struct messages {
	struct message *list;
	uint32_t count;
	uint32_t room;
};

/* Makes the step of a send a flow of @bytes, too. */
int messages_add(struct loader *l, struct messages *all, struct message m,
		 uint64_t bytes);
/*
 * Makes each receive wait for its send, and refuses any that has no partner.
 * The job must have all its other waits.
 */
int messages_match(struct loader *l, const struct messages *all,
		   step_namer namer, const void *reader);

#endif
