// SPDX-License-Identifier: GPL-2.0
#include "renetd/server.h"

#include <errno.h>
#include <event2/listener.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>
#include <sys/resource.h>
#include <unistd.h>

#include "advisor/advisor.h"
#include "coordinator/circuits/driver.h"
#include "common/log.h"
#include "renetd/listener.h"
#include "renetd/wiring.h"
#include "common/loop.h"

/* While others wait for a place, the oldest few make way at each tick. */
#define CROWDED_HANDSHAKE_TIME 1000
#define CROWDED_SHED 64

struct connection {
	struct server *s;
	struct channel *channel;
	struct addr source;
	uint64_t accepted;
	struct peer *peer; /* after the handshake */

	TAILQ_ENTRY(connection) list;
};

TAILQ_HEAD(connection_list, connection);

struct server {
	const struct channel_context *context;
	const struct options *options;
	struct coordinator *coordinator;
	struct driver *driver;
	struct advisor *advisor;
	struct error policy_fault; /* as last logged */
	struct evconnlistener *listener;
	struct event *tick;
	struct event *flush;
	bool flush_is_next;
	struct connection_list handshakes; /* oldest first */
	unsigned int handshake_count;
	struct connection_list established;
};

static void flush_soon(void *arg)
{
	struct server *s = arg;

	if (!s->flush_is_next)
		loop_schedule(s->flush, 0, 0);
	s->flush_is_next = true;
}

static json_t *host_name(const void *arg, const struct net *net, uint32_t node)
{
	const struct server *s = arg;

	return json_string(
		key_text(s->options->network.addr.family, net_key(net, node)).s);
}

static void consult(struct server *s)
{
	struct error why;
	enum advisor_news news = advisor_run(s->advisor,
					     coordinator_model(s->coordinator),
					     &why);

	if (news == ADVISOR_TAKEN) {
		coordinator_count(s->coordinator, COORD_POLICY_ANSWERS);
		s->policy_fault.text[0] = '\0';
	} else if (news == ADVISOR_REFUSED || news == ADVISOR_FAILED) {
		coordinator_count(s->coordinator,
				  news == ADVISOR_FAILED ?
					  COORD_POLICY_FAILURES :
					  COORD_POLICY_REFUSALS);
		if (strcmp(why.text, s->policy_fault.text) != 0)
			log_info("policy command: %s: %s",
				 news == ADVISOR_FAILED ? "starting it again" :
							  "refused its answer",
				 why.text);
		s->policy_fault = why;
	} else {
		return;
	}
	flush_soon(s);
}

static void on_flush(int fd, short what, void *arg)
{
	struct server *s = arg;
	uint64_t now = loop_now();

	s->flush_is_next = false;
	loop_schedule(s->flush, coordinator_flush(s->coordinator, now), now);
	if (s->advisor)
		consult(s);
}

static void end_handshake(struct connection *conn)
{
	struct server *s = conn->s;

	TAILQ_REMOVE(&s->handshakes, conn, list);
	if (s->handshake_count-- == SERVER_HANDSHAKES)
		evconnlistener_enable(s->listener);
}

static void connection_release(void *arg)
{
	struct connection *conn = arg;

	if (conn->peer)
		TAILQ_REMOVE(&conn->s->established, conn, list);
	else
		end_handshake(conn);
	channel_release(conn->channel);
	free(conn);
}

static void shed(struct connection *conn)
{
	coordinator_count(conn->s->coordinator, COORD_HANDSHAKES_SHED);
	connection_release(conn);
}

static void on_ready(void *arg)
{
	struct connection *conn = arg;
	struct server *s = conn->s;

	end_handshake(conn);
	TAILQ_INSERT_TAIL(&s->established, conn, list);
	conn->peer = coordinator_accept(s->coordinator, conn, conn->source,
					loop_now());
}

static void on_message(void *arg, const uint8_t *body, size_t size)
{
	struct connection *conn = arg;

	flush_soon(conn->s);
	coordinator_receive(conn->peer, body, size, loop_now());
}

static void on_closed(void *arg, const char *why)
{
	struct connection *conn = arg;

	if (conn->peer) {
		coordinator_drop(conn->peer, why, loop_now());
		return;
	}
	log_info("coordinator: no handshake with %s: %s",
		 addr_text(conn->source).s, why);
	coordinator_count(conn->s->coordinator, COORD_HANDSHAKES_FAILED);
	connection_release(conn);
}

static const struct channel_ops channel_ops = {
	.ready = on_ready,
	.message = on_message,
	.closed = on_closed,
};

static void limit_source(struct server *s, struct addr source)
{
	struct connection *conn, *oldest = NULL;
	unsigned int count = 0;

	TAILQ_FOREACH(conn, &s->handshakes, list) {
		if (addr_eq(conn->source, source) && !count++)
			oldest = conn;
	}
	if (count >= SERVER_HANDSHAKES_PER_SOURCE)
		shed(oldest);
}

/*
 * A coordinator that has fallen behind finds connections that their agents have
 * given up. Handshakes with those would keep it from ever catching up.
 */
static bool is_abandoned(int fd)
{
	struct pollfd closed = { .fd = fd, .events = POLLRDHUP };

	return poll(&closed, 1, 0) > 0;
}

static void on_accept(struct evconnlistener *listener, int fd,
		      struct sockaddr *sa, int size, void *arg)
{
	struct connection *conn;
	struct server *s = arg;

	if (is_abandoned(fd)) {
		coordinator_count(s->coordinator, COORD_HANDSHAKES_FAILED);
		close(fd);
		return;
	}
	conn = xcalloc(1, sizeof(*conn));
	conn->s = s;
	conn->source = addr_from_sockaddr(sa);
	conn->accepted = loop_now();
	conn->channel = channel_accept(s->context, fd, &channel_ops, conn);
	limit_source(s, conn->source);
	TAILQ_INSERT_TAIL(&s->handshakes, conn, list);
	if (++s->handshake_count == SERVER_HANDSHAKES)
		evconnlistener_disable(listener);
}

static void shed_old_handshakes(struct server *s, uint64_t now)
{
	int wanted = s->handshake_count == SERVER_HANDSHAKES ? CROWDED_SHED : 0;
	struct connection *conn, *next;

	for (conn = TAILQ_FIRST(&s->handshakes); conn; conn = next, wanted--) {
		uint64_t limit = wanted > 0 ? CROWDED_HANDSHAKE_TIME :
					      s->options->timeout;

		if (now < conn->accepted + limit)
			break;
		next = TAILQ_NEXT(conn, list);
		shed(conn);
	}
}

static void on_tick(int fd, short what, void *arg)
{
	struct server *s = arg;
	uint64_t now = loop_now();

	shed_old_handshakes(s, now);
	coordinator_tick(s->coordinator, now);
	flush_soon(s);
	loop_schedule(s->tick, now + COORDINATOR_TICK, now);
}

static void send_frame(void *arg, const void *frame, size_t size)
{
	channel_send(((struct connection *)arg)->channel, frame, size);
}

static size_t backlog(void *arg)
{
	return channel_backlog(((struct connection *)arg)->channel);
}

static void patch(void *arg, bool connect, const char *a, const char *b)
{
	driver_patch(((struct server *)arg)->driver, connect, a, b);
}

static uint64_t wall_clock(void *arg)
{
	return clock_ms(CLOCK_REALTIME);
}

static const struct coordinator_ops coordinator_ops = {
	.send = send_frame,
	.backlog = backlog,
	.close = connection_release,
	.patch = patch,
	.wall_clock = wall_clock,
};

static void raise_descriptor_limit(void)
{
	struct rlimit limit;

	if (getrlimit(RLIMIT_NOFILE, &limit))
		return;
	limit.rlim_cur = limit.rlim_max;
	setrlimit(RLIMIT_NOFILE, &limit);
}

static int listen_for_agents(struct server *s, struct error *err)
{
	const struct options *o = s->options;
	struct sockaddr_storage ss;
	socklen_t size = addr_to_sockaddr(o->coordinator, o->control_port, &ss);

	s->listener = evconnlistener_new_bind(s->context->base, on_accept, s,
					      LEV_OPT_CLOSE_ON_FREE |
						      LEV_OPT_CLOSE_ON_EXEC |
						      LEV_OPT_REUSEABLE,
					      INT_MAX, (struct sockaddr *)&ss,
					      (int)size);
	if (!s->listener)
		return error_set(err, errno,
				 "cannot coordinate on %s, port %u: %s",
				 addr_text(o->coordinator).s, o->control_port,
				 strerror(errno));
	listener_guard(s->listener, "an agent");
	return 0;
}

/* The file was sound when the settings were read, but may have changed since. */
static void wire(struct server *s)
{
	struct cables cables;
	struct error err;

	if (wiring_read(s->options, &cables, &err))
		log_info("%s", err.text);
	else
		coordinator_wire(s->coordinator, &cables);
}

int server_start(const struct channel_context *context,
		 const struct options *options, struct server **started,
		 struct error *err)
{
	struct server *s = xcalloc(1, sizeof(*s));
	struct circuits *circuits;
	int ret;

	s->context = context;
	s->options = options;
	ret = listen_for_agents(s, err);
	if (ret) {
		free(s);
		return ret;
	}
	raise_descriptor_limit();
	TAILQ_INIT(&s->handshakes);
	TAILQ_INIT(&s->established);
	s->tick = xcheck(evtimer_new(context->base, on_tick, s));
	s->flush = xcheck(evtimer_new(context->base, on_flush, s));
	s->coordinator = coordinator_alloc(options, &coordinator_ops, s);
	wire(s);
	circuits = coordinator_circuits(s->coordinator);
	if (circuits)
		s->driver = driver_start(context->base, options->switch_driver,
					 circuits, flush_soon, s);
	if (options->params.dictated)
		s->advisor = advisor_alloc(context->base,
					   &(struct advisor_setup){
						   options->policy_command,
						   options->policy_timeout,
						   host_name, flush_soon, s });
	loop_schedule(s->tick, 0, 0);
	*started = s;
	return 0;
}

void server_stop(struct server *s)
{
	struct connection *conn, *next;

	for (conn = TAILQ_FIRST(&s->handshakes); conn; conn = next) {
		next = TAILQ_NEXT(conn, list);
		connection_release(conn);
	}
	advisor_release(s->advisor);
	if (s->driver)
		driver_stop(s->driver);
	coordinator_release(s->coordinator);
	listener_unguard(s->listener);
	evconnlistener_free(s->listener);
	event_free(s->tick);
	event_free(s->flush);
	free(s);
}

void server_reload(struct server *s)
{
	server_revoke(s);
	wire(s);
	if (s->driver)
		driver_reload(s->driver);
}

void server_revoke(struct server *s)
{
	struct connection *conn, *next;

	for (conn = TAILQ_FIRST(&s->established); conn; conn = next) {
		next = TAILQ_NEXT(conn, list);
		if (channel_is_revoked(conn->channel))
			coordinator_drop(conn->peer, "its key was withdrawn",
					 loop_now());
	}
}

struct coordinator *server_coordinator(struct server *s)
{
	return s->coordinator;
}
