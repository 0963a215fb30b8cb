// SPDX-License-Identifier: GPL-2.0
#include "coordinator/circuits/driver.h"

#include <errno.h>
#include <event2/buffer.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "coordinator/circuits/reply.h"
#include "common/child.h"
#include "common/log.h"
#include "common/loop.h"

#define SILENCE_MS 10000
#define START_MS 60000 /* it may have to log in to the switch */
#define RELIST_MS 10000
#define RESTART_FIRST_MS 100
#define RESTART_LAST_MS 10000
/* Switches lock an account after about three refused logins. */
#define MAX_DENIALS 2
#define DENIED_MS 60000
#define DENIAL "cannot log in"
#define MAX_LISTED (1 << 19)
#define MAX_UNREAD_BYTES (1 << 20)

enum driver_state {
	DRIVER_DOWN,
	DRIVER_GREETING,
	DRIVER_LISTING,
	DRIVER_SERVING,
	DRIVER_FINISHING, /* a list follows the last reply that is owed */
};

struct patch {
	uint32_t id;
	bool connect;
	struct circuit_labels ports;
};

struct driver {
	struct event_base *base;
	char *command;
	struct circuits *circuits;
	void (*wake)(void *arg);
	void *arg;

	enum driver_state state;
	struct child child;
	struct event *silence;
	struct event *next; /* the restart when down, else the next list */
	unsigned int restart_ms;
	unsigned int denials; /* refused logins in a row */
	uint32_t last_id;

	/* Serving one member asks for at most one patch a port, and a spare. */
	struct patch owed[CIRCUITS_WINDOW + 2 * RENET_MAX_PORTS];
	unsigned int owed_count;
	struct circuit_labels *list;
	size_t list_count;
	size_t list_room;
};

static void forget_list(struct driver *d)
{
	free(d->list);
	d->list = NULL;
	d->list_count = 0;
	d->list_room = 0;
}

static void hang_up(struct driver *d)
{
	child_kill(&d->child);
	d->owed_count = 0;
	d->state = DRIVER_DOWN;
	evtimer_del(d->silence);
	forget_list(d);
}

static void fail(struct driver *d, const char *why)
{
	d->restart_ms =
		MIN(MAX(2 * d->restart_ms, RESTART_FIRST_MS), RESTART_LAST_MS);
	log_info("switch driver: %s; starting it again in %u ms", why,
		 d->restart_ms);
	circuits_pause(d->circuits);
	hang_up(d);
	loop_schedule(d->next, d->restart_ms, 0);
}

static void deny(struct driver *d, const char *why)
{
	bool last = ++d->denials >= MAX_DENIALS;

	log_info("switch driver: %s; to keep the account from being locked, %s",
		 why,
		 last ? "it stays stopped until renetd is reloaded" :
			"it is started only once more, in a minute");
	circuits_pause(d->circuits);
	hang_up(d);
	if (last)
		evtimer_del(d->next);
	else
		loop_schedule(d->next, DENIED_MS, 0);
}

static void request(struct driver *d, const char *text)
{
	evbuffer_add_printf(bufferevent_get_output(d->child.input), "%u %s\n",
			    ++d->last_id, text);
	if (!evtimer_pending(d->silence, NULL))
		loop_schedule(d->silence, SILENCE_MS, 0);
}

static void list_when_quiet(struct driver *d)
{
	circuits_pause(d->circuits);
	d->state = d->owed_count ? DRIVER_FINISHING : DRIVER_LISTING;
	if (!d->owed_count)
		request(d, "list");
}

static int take_greeting(struct driver *d, const struct driver_reply *reply,
			 struct error *err)
{
	if (reply->kind == DRIVER_ERROR)
		return error_set(err, EPROTO, "it refused protocol %u: %s",
				 DRIVER_VERSION, reply->reason);
	list_when_quiet(d);
	return 0;
}

static int take_listed(struct driver *d, const struct driver_reply *reply,
		       struct error *err)
{
	if (d->state != DRIVER_LISTING)
		return error_set(err, EPROTO, "it listed a circuit unasked");
	if (d->list_count == MAX_LISTED)
		return error_set(err, E2BIG, "it listed more than %u circuits",
				 MAX_LISTED);
	if (d->list_count == d->list_room) {
		d->list_room = MAX(2 * d->list_room, 64);
		d->list =
			xreallocarray(d->list, d->list_room, sizeof(*d->list));
	}
	d->list[d->list_count++] = reply->circuit;
	return 0;
}

static int take_list(struct driver *d, const struct driver_reply *reply,
		     struct error *err)
{
	if (reply->kind == DRIVER_ERROR)
		return error_set(err, EIO, "it cannot list the circuits: %s",
				 reply->reason);
	log_debug("switch driver: %zu circuits exist", d->list_count);
	circuits_sync(d->circuits, d->list, d->list_count);
	forget_list(d);
	d->state = DRIVER_SERVING;
	d->denials = 0;
	loop_schedule(d->next, RELIST_MS, 0);
	return 0;
}

static void take_patch(struct driver *d, struct patch *p,
		       const struct driver_reply *reply)
{
	const char *verb = p->connect ? "connect" : "disconnect";

	if (reply->kind == DRIVER_OK) {
		log_debug("switch driver: %sed %s and %s", verb, p->ports.a,
			  p->ports.b);
		d->restart_ms = 0;
	} else {
		log_info("switch driver: cannot %s %s and %s: %s", verb,
			 p->ports.a, p->ports.b, reply->reason);
	}
	circuits_reply(d->circuits, p->ports.a, reply->kind == DRIVER_OK);
	*p = d->owed[--d->owed_count];
	if (d->state == DRIVER_FINISHING)
		list_when_quiet(d);
}

static struct patch *find_patch(struct driver *d, uint32_t id)
{
	for (unsigned int i = 0; i < d->owed_count; i++) {
		if (d->owed[i].id == id)
			return &d->owed[i];
	}
	return NULL;
}

static int take(struct driver *d, const struct driver_reply *reply,
		struct error *err)
{
	bool alone = d->state == DRIVER_GREETING || d->state == DRIVER_LISTING;
	struct patch *p = find_patch(d, reply->id);

	if (reply->kind == DRIVER_BLANK)
		return 0;
	if (alone ? reply->id != d->last_id : !p)
		return error_set(err, EPROTO,
				 "it answered request %u, which is not open",
				 reply->id);
	loop_schedule(d->silence,
		      reply->kind == DRIVER_WAIT ? reply->wait_ms : SILENCE_MS,
		      0);
	if (reply->kind == DRIVER_WAIT)
		return 0;
	if (reply->kind == DRIVER_CIRCUIT)
		return take_listed(d, reply, err);
	if (d->owed_count <= 1)
		evtimer_del(d->silence);
	if (p) {
		take_patch(d, p, reply);
		return 0;
	}
	if (reply->kind == DRIVER_ERROR &&
	    !strncmp(reply->reason, DENIAL, strlen(DENIAL)))
		return error_set(err, EACCES, "%s", reply->reason);
	if (d->state == DRIVER_GREETING)
		return take_greeting(d, reply, err);
	return take_list(d, reply, err);
}

static int take_line(struct driver *d, struct error *err)
{
	struct evbuffer *input = bufferevent_get_input(d->child.output);
	struct driver_reply reply;
	char data[DRIVER_LINE_MAX];
	ev_ssize_t size = evbuffer_copyout(input, data, sizeof(data));
	int used = driver_reply_parse(data, MAX(size, 0), &reply, err);

	if (used <= 0)
		return used;
	evbuffer_drain(input, used);
	return take(d, &reply, err) ?: used;
}

static void on_replies(struct bufferevent *bev, void *arg)
{
	struct evbuffer *unread;
	struct driver *d = arg;
	struct error err;
	int ret;

	do {
		ret = take_line(d, &err);
	} while (ret > 0);
	unread = bufferevent_get_output(d->child.input);
	if (ret == -EACCES)
		deny(d, err.text);
	else if (ret < 0)
		fail(d, err.text);
	else if (evbuffer_get_length(unread) > MAX_UNREAD_BYTES)
		fail(d, "it does not read its requests");
	d->wake(d->arg);
}

static void on_closed(struct bufferevent *bev, short what, void *arg)
{
	struct driver *d = arg;

	fail(d, d->state == DRIVER_GREETING ?
			"it ended before it answered; check --switch-driver" :
			"it ended");
}

static void on_silence(evutil_socket_t fd, short what, void *arg)
{
	fail(arg, "it did not answer in time");
}

static void restart(struct driver *d)
{
	char hello[32];
	int ret;

	/* Two drivers must never work on the switch at once. */
	if (!child_reap(&d->child, false)) {
		loop_schedule(d->next, RESTART_FIRST_MS, 0);
		return;
	}
	ret = child_start(&d->child, d->base, d->command, on_replies, on_closed,
			  d);
	if (ret) {
		fail(d, strerror(-ret));
		return;
	}
	d->state = DRIVER_GREETING;
	d->last_id = 0;
	snprintf(hello, sizeof(hello), "hello %u", DRIVER_VERSION);
	loop_schedule(d->silence, START_MS, 0);
	request(d, hello);
}

/* Listing again and again notices a switch that restarted or was repatched. */
static void on_next(evutil_socket_t fd, short what, void *arg)
{
	struct driver *d = arg;

	if (d->state == DRIVER_DOWN)
		restart(d);
	else
		list_when_quiet(d);
}

void driver_patch(struct driver *d, bool connect, const char *a, const char *b)
{
	char text[DRIVER_LINE_MAX];
	struct patch *p;

	/* The next list settles a request that is dropped here. */
	if (d->state != DRIVER_SERVING || d->owed_count == ARRAY_SIZE(d->owed))
		return;
	snprintf(text, sizeof(text), "%s %s %s",
		 connect ? "connect" : "disconnect", a, b);
	request(d, text);
	p = &d->owed[d->owed_count++];
	p->id = d->last_id;
	p->connect = connect;
	snprintf(p->ports.a, sizeof(p->ports.a), "%s", a);
	snprintf(p->ports.b, sizeof(p->ports.b), "%s", b);
}

void driver_reload(struct driver *d)
{
	if (d->state == DRIVER_DOWN)
		loop_schedule(d->next, 0, 0);
}

struct driver *driver_start(struct event_base *base, const char *command,
			    struct circuits *c, void (*wake)(void *), void *arg)
{
	struct driver *d = xcalloc(1, sizeof(*d));

	d->base = base;
	d->command = xstrdup(command);
	d->circuits = c;
	d->wake = wake;
	d->arg = arg;
	d->silence = xcheck(evtimer_new(base, on_silence, d));
	d->next = xcheck(evtimer_new(base, on_next, d));
	restart(d);
	return d;
}

void driver_stop(struct driver *d)
{
	if (!d)
		return;
	hang_up(d);
	child_reap(&d->child, true);
	event_free(d->silence);
	event_free(d->next);
	free(d->command);
	free(d);
}
