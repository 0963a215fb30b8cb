/* SPDX-License-Identifier: GPL-2.0 */
/* Live demand: the network's through renetd, or this host's from the module. */
#ifndef RENET_RENETCTL_CLI_FEED_H
#define RENET_RENETCTL_CLI_FEED_H

#include "renetctl/cli/ask.h"

struct feed_request {
	double time; /* Unix seconds */
	struct addr_text src;
	struct addr_text dst;
	long long packets;
	long long bytes;
	bool miss;
};

typedef void (*feed_fn)(const struct feed_request *request, void *arg);

struct feed {
	int fd; /* to poll; negative while closed */
	struct kernel_reports *reports; /* NULL when renetd is the source */
	struct answers answers;
	int family;
	feed_fn fn;
	void *arg;
};

/* Falls back on the module where renetd is not running. */
int feed_open(struct feed *feed, struct cli *cli, bool local, feed_fn fn,
	      void *arg, struct error *err);
void feed_close(struct feed *feed);
/* Hands on what is waiting. After -ENOBUFS the feed goes on working. */
int feed_read(struct feed *feed, struct error *err);

/* Blocks the signals that end a program, and @also; returns them as a file. */
int feed_signals(int also);

#endif
