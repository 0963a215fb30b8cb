/* SPDX-License-Identifier: GPL-2.0 */
/* A command of the user's, with pipes to its standard input and output. */
#ifndef RENET_COMMON_CHILD_H
#define RENET_COMMON_CHILD_H

#include <event2/bufferevent.h>
#include <stdbool.h>
#include <sys/types.h>

/* Zero it. */
struct child {
	pid_t pid;
	struct bufferevent *input;
	struct bufferevent *output;
};

/* @on_closed is for either pipe. Call child_kill() even if this fails. */
int child_start(struct child *c, struct event_base *base, const char *command,
		bufferevent_data_cb on_output, bufferevent_event_cb on_closed,
		void *arg);
/*
 * Closes its input, and runs @base until it exits. What it writes is dropped.
 * False if it takes over @timeout_ms, or goes on and on writing.
 */
bool child_finish(struct child *c, struct event_base *base,
		  unsigned int timeout_ms);
/* Also whatever it has started. */
void child_kill(struct child *c);
/* Whether it is gone, as it must be before the next start. */
bool child_reap(struct child *c, bool wait);

#endif
