// SPDX-License-Identifier: GPL-2.0
#include "renetd/listener.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#include "common/log.h"
#include "common/loop.h"

#define REST_TIME 200
#define LOG_TIME 5000

struct guard {
	struct evconnlistener *listener;
	struct event *wake;
	const char *what;
	uint64_t quiet_until;

	LIST_ENTRY(guard) all;
};

/* A listener has one argument for all its callbacks, and evhttp takes that. */
static LIST_HEAD(, guard) guards;

static struct guard *guard_of(const struct evconnlistener *listener)
{
	struct guard *g = LIST_FIRST(&guards);

	while (g->listener != listener)
		g = LIST_NEXT(g, all);
	return g;
}

static void on_error(struct evconnlistener *listener, void *arg)
{
	const char *cause = strerror(errno);
	struct guard *g = guard_of(listener);
	uint64_t now = loop_now();

	if (now >= g->quiet_until) {
		log_info("cannot accept %s: %s", g->what, cause);
		g->quiet_until = now + LOG_TIME;
	}
	evconnlistener_disable(listener);
	loop_schedule(g->wake, REST_TIME, 0);
}

static void on_wake(int fd, short what, void *listener)
{
	evconnlistener_enable(listener);
}

void listener_guard(struct evconnlistener *listener, const char *what)
{
	struct guard *g = xcalloc(1, sizeof(*g));

	g->listener = listener;
	g->what = what;
	g->wake = xcheck(evtimer_new(evconnlistener_get_base(listener), on_wake,
				     listener));
	LIST_INSERT_HEAD(&guards, g, all);
	evconnlistener_set_error_cb(listener, on_error);
}

void listener_unguard(struct evconnlistener *listener)
{
	struct guard *g = guard_of(listener);

	LIST_REMOVE(g, all);
	event_free(g->wake);
	free(g);
}
