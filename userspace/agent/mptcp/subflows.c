// SPDX-License-Identifier: GPL-2.0
#include "agent/mptcp/subflows.h"

#include <errno.h>
#include <linux/mptcp.h>
#include <netlink/errno.h>
#include <stdlib.h>
#include <sys/queue.h>

#include "common/joining.h"
#include "common/loop.h"

/* In ms, and doubled at each try, since the server may be slow to announce. */
#define RETRY_TIME 2
#define MAX_TRIES 10
/* The subflows that have not joined by then are being dropped on the way. */
#define JOIN_TIME 30000
/* Connections that are still getting their subflows. Any more go without. */
#define MAX_YOUNG 16384
#define BUCKETS 1024
/* The first subflow has the id 0 at both ends. */
#define FURTHER_ID 1

struct connection {
	struct subflows *subflows;
	struct manager_event first;
	struct event *timer;
	bool due; /* the timer is for a try, and not for giving up */
	unsigned int tries;
	unsigned int missing;
	unsigned int joining;

	LIST_ENTRY(connection) bucket;
};

struct subflows {
	struct manager *commands;
	struct manager *events;
	struct event *ready;
	subflows_wanted_fn wanted;
	void *arg;
	unsigned int count;
	uint64_t second; /* the present one, */
	unsigned int met; /* and the connections that began in it */

	LIST_HEAD(, connection) buckets[BUCKETS];
};

static struct addr unmapped(struct addr a)
{
	struct in6_addr bytes;

	if (a.family != AF_INET6)
		return a;
	key_to_bytes(AF_INET6, a.key, &bytes);
	if (!IN6_IS_ADDR_V4MAPPED(&bytes))
		return a;
	return (struct addr){ AF_INET,
			      key_from_bytes(AF_INET, &bytes.s6_addr32[3]) };
}

static void forget(struct connection *c)
{
	c->subflows->count--;
	LIST_REMOVE(c, bucket);
	event_free(c->timer);
	free(c);
}

static void schedule_try(struct connection *c, unsigned int delay)
{
	if (c->due || c->tries == MAX_TRIES)
		return;
	c->due = true;
	loop_schedule(c->timer, delay, 0);
}

/*
 * The kernel admits subflows to a port only once that has been announced. In
 * IPv6 the announcement is too long to be sent beside TCP's timestamps, so the
 * client does not wait for it.
 */
static void announce(const struct connection *c)
{
	struct manager_endpoint spare = { FURTHER_ID, unmapped(c->first.local),
					  SUBFLOWS_SPARE_PORT,
					  MPTCP_PM_ADDR_FLAG_SIGNAL };

	manager_announce(c->subflows->commands, c->first.token, &spare);
}

static int join(struct connection *c)
{
	struct manager_endpoint from = { .id = FURTHER_ID,
					 .address = c->first.local };
	struct manager_endpoint to = { .address = c->first.remote,
				       .port = c->first.remote_port };
	int ret = 0;

	if (c->tries++) {
		to.id = FURTHER_ID;
		to.port = SUBFLOWS_SPARE_PORT;
	}
	for (; !ret && c->missing; c->missing--, c->joining++)
		ret = manager_open_subflow(c->subflows->commands,
					   c->first.token, &from, &to);
	return ret;
}

static void on_timer(int fd, short what, void *arg)
{
	struct connection *c = arg;

	if (c->first.server)
		announce(c);
	if (c->first.server || !c->due || join(c)) {
		forget(c);
		return;
	}
	c->due = false;
	loop_schedule(c->timer, JOIN_TIME, 0);
}

static unsigned int first_delay(struct subflows *s)
{
	uint64_t second = loop_now() / 1000;

	if (second != s->second)
		s->met = 0;
	s->second = second;
	return ++s->met > JOINING_PROMPT_PER_SECOND ? JOINING_WAIT_MS : 0;
}

static void meet(struct subflows *s, const struct manager_event *event)
{
	unsigned int wanted = s->wanted(s->arg, unmapped(event->local),
					unmapped(event->remote));
	struct connection *c;

	if (!wanted || s->count == MAX_YOUNG)
		return;
	c = xcalloc(1, sizeof(*c));
	c->subflows = s;
	c->first = *event;
	c->missing = wanted;
	c->timer = xcheck(evtimer_new(event_get_base(s->ready), on_timer, c));
	LIST_INSERT_HEAD(&s->buckets[event->token % BUCKETS], c, bucket);
	s->count++;
	schedule_try(c, first_delay(s));
}

static void follow(struct connection *c, int type)
{
	if (type == MPTCP_EVENT_SUB_CLOSED && c->joining) {
		c->joining--;
		c->missing++;
		schedule_try(c, RETRY_TIME << c->tries);
	} else if (type == MPTCP_EVENT_SUB_ESTABLISHED && c->joining) {
		c->joining--;
	}
	if (type == MPTCP_EVENT_CLOSED || (!c->joining && !c->missing))
		forget(c);
}

static void on_event(const struct manager_event *event, void *arg)
{
	struct subflows *s = arg;
	struct connection *c = LIST_FIRST(&s->buckets[event->token % BUCKETS]);

	while (c && c->first.token != event->token)
		c = LIST_NEXT(c, bucket);
	if (c)
		follow(c, event->type);
	else if (event->type == MPTCP_EVENT_ESTABLISHED)
		meet(s, event);
}

/* An event that is lost costs one connection its subflows, and no more. */
static void on_ready(int fd, short what, void *arg)
{
	struct subflows *s = arg;

	manager_read_events(s->events, on_event, s);
}

struct subflows *subflows_open(struct event_base *base,
			       struct manager *commands,
			       subflows_wanted_fn wanted, void *arg,
			       struct error *err)
{
	struct manager *events = manager_open();
	int fd = events ? manager_subscribe(events) : -NLE_BAD_SOCK;
	struct subflows *s;

	if (fd < 0) {
		error_set(err, EIO, "cannot follow connections: %s",
			  nl_geterror(fd));
		manager_close(events);
		return NULL;
	}
	s = xcalloc(1, sizeof(*s));
	s->commands = commands;
	s->events = events;
	s->wanted = wanted;
	s->arg = arg;
	s->ready =
		xcheck(event_new(base, fd, EV_READ | EV_PERSIST, on_ready, s));
	event_add(s->ready, NULL);
	return s;
}

void subflows_close(struct subflows *s)
{
	struct connection *c, *next;

	if (!s)
		return;
	for (unsigned int i = 0; i < BUCKETS; i++) {
		for (c = LIST_FIRST(&s->buckets[i]); c; c = next) {
			next = LIST_NEXT(c, bucket);
			forget(c);
		}
	}
	event_free(s->ready);
	manager_close(s->events);
	free(s);
}
