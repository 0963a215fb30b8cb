/* SPDX-License-Identifier: GPL-2.0 */
/* Runs --policy-command, and puts each round of a model's planning to it. */
#ifndef RENET_ADVISOR_ADVISOR_H
#define RENET_ADVISOR_ADVISOR_H

#include <event2/event.h>

#include "advisor/question.h"

struct advisor;

struct advisor_setup {
	const char *command;
	unsigned int timeout; /* ms for one answer */
	host_name_fn name;
	/* Optional: advisor_run() has something to do. */
	void (*wake)(void *arg);
	void *arg;
};

enum advisor_news {
	ADVISOR_NOTHING,
	ADVISOR_WAITING, /* for an answer */
	ADVISOR_TAKEN, /* the model should plan again */
	ADVISOR_REFUSED,
	ADVISOR_FAILED, /* the program; it will be started again */
};

struct advisor *advisor_alloc(struct event_base *base,
			      const struct advisor_setup *setup);
/*
 * Ends the program's input, and gives it the time of one answer to exit, so that
 * it can save its results. This blocks. False if it is still running.
 */
bool advisor_finish(struct advisor *a);
/* Kills the program. */
void advisor_release(struct advisor *a);
/* Call it after net_plan(). The last two kinds of news set @why. */
enum advisor_news advisor_run(struct advisor *a, struct net *net,
			      struct error *why);

#endif
