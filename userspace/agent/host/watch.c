// SPDX-License-Identifier: GPL-2.0
#include "agent/host/watch.h"

#include <errno.h>
#include <linux/rtnetlink.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

#include "common/loop.h"

/* Long enough for an address that is deleted and added again. */
#define BURST_TIME 30
/* What @fn does may cause changes of its own, again and again. */
#define LEAST_GAP 200
#define READS_PER_WAKEUP 64

struct host_watch {
	struct event *ready;
	struct event *timer;
	uint64_t called;
	void (*fn)(void *arg);
	void *arg;
};

/* The state is read afresh, so a message's content or loss does not matter. */
static void on_ready(int fd, short what, void *arg)
{
	struct host_watch *w = arg;
	uint64_t now = loop_now();
	char byte;

	for (int i = 0; i < READS_PER_WAKEUP; i++) {
		if (recv(fd, &byte, sizeof(byte), 0) < 0)
			break;
	}
	if (!evtimer_pending(w->timer, NULL))
		loop_schedule(w->timer,
			      MAX(now + BURST_TIME, w->called + LEAST_GAP),
			      now);
}

static void on_timer(int fd, short what, void *arg)
{
	struct host_watch *w = arg;

	w->called = loop_now();
	w->fn(w->arg);
}

int host_watch_open(struct event_base *base, void (*fn)(void *), void *arg,
		    struct host_watch **watch, struct error *err)
{
	struct sockaddr_nl groups = {
		.nl_family = AF_NETLINK,
		.nl_groups = RTMGRP_LINK | RTMGRP_IPV4_IFADDR |
			     RTMGRP_IPV6_IFADDR,
	};
	int fd = socket(AF_NETLINK, SOCK_RAW | SOCK_CLOEXEC | SOCK_NONBLOCK,
			NETLINK_ROUTE);
	struct host_watch *w;

	if (fd < 0 || bind(fd, (struct sockaddr *)&groups, sizeof(groups))) {
		error_set(err, EIO, "cannot follow devices and addresses: %s",
			  strerror(errno));
		if (fd >= 0)
			close(fd);
		return -EIO;
	}
	w = xcalloc(1, sizeof(*w));
	w->fn = fn;
	w->arg = arg;
	w->timer = xcheck(evtimer_new(base, on_timer, w));
	w->ready =
		xcheck(event_new(base, fd, EV_READ | EV_PERSIST, on_ready, w));
	event_add(w->ready, NULL);
	*watch = w;
	return 0;
}

void host_watch_close(struct host_watch *w)
{
	int fd;

	if (!w)
		return;
	fd = event_get_fd(w->ready);
	event_free(w->ready);
	event_free(w->timer);
	close(fd);
	free(w);
}
