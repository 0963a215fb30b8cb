// SPDX-License-Identifier: GPL-2.0
#include "renetd/metrics/metrics.h"

#include <errno.h>
#include <event2/bufferevent.h>
#include <event2/http.h>
#include <event2/listener.h>
#include <stdlib.h>
#include <string.h>

#include "renetd/listener.h"

#define MAX_CLIENTS 16
#define MAX_REQUEST 8192
#define CLIENT_SECONDS 5

/*
 * evhttp bounds neither the number of its connections nor their age. So each
 * is also held here, and dropped at a deadline or when its slot is next due.
 */
struct client {
	struct bufferevent *connection;
	struct event *deadline;
};

struct metrics {
	struct evhttp *http;
	struct evconnlistener *listener; /* which @http frees */
	json_t *(*status)(void *arg);
	void *arg;
	struct client clients[MAX_CLIENTS];
	unsigned int next;
};

static void client_drop(struct client *c)
{
	if (!c->connection)
		return;
	/* Does nothing if evhttp has let go already. */
	bufferevent_trigger_event(c->connection,
				  BEV_EVENT_READING | BEV_EVENT_TIMEOUT, 0);
	bufferevent_decref(c->connection);
	c->connection = NULL;
}

static void client_expire(evutil_socket_t fd, short what, void *arg)
{
	client_drop(arg);
}

static struct bufferevent *client_accept(struct event_base *base, void *arg)
{
	const struct timeval lifetime = { .tv_sec = CLIENT_SECONDS };
	struct metrics *m = arg;
	struct client *c = &m->clients[m->next++ % MAX_CLIENTS];

	client_drop(c);
	c->connection =
		xcheck(bufferevent_socket_new(base, -1, BEV_OPT_CLOSE_ON_FREE));
	bufferevent_incref(c->connection);
	bufferevent_setwatermark(c->connection, EV_READ, 0, MAX_REQUEST + 1);
	evtimer_add(c->deadline, &lifetime);
	return c->connection;
}

static void scrape(struct evhttp_request *request, void *arg)
{
	struct evkeyvalq *headers = evhttp_request_get_output_headers(request);
	struct metrics *m = arg;
	json_t *status = m->status(m->arg);

	metrics_render(evhttp_request_get_output_buffer(request), status);
	json_decref(status);
	evhttp_add_header(headers, "Content-Type",
			  "text/plain; version=0.0.4; charset=utf-8");
	evhttp_add_header(headers, "Connection", "close");
	evhttp_send_reply(request, HTTP_OK, "OK", NULL);
}

static void start_http(struct metrics *m, struct event_base *base)
{
	for (unsigned int i = 0; i < MAX_CLIENTS; i++) {
		struct client *c = &m->clients[i];

		c->deadline = xcheck(evtimer_new(base, client_expire, c));
	}
	m->http = xcheck(evhttp_new(base));
	evhttp_set_allowed_methods(m->http, EVHTTP_REQ_GET);
	evhttp_set_max_headers_size(m->http, MAX_REQUEST);
	evhttp_set_max_body_size(m->http, 0);
	evhttp_set_bevcb(m->http, client_accept, m);
	evhttp_set_cb(m->http, "/metrics", scrape, m);
}

int metrics_open(struct event_base *base, struct addr address, uint16_t port,
		 json_t *(*status)(void *), void *arg, struct metrics **m,
		 struct error *err)
{
	const unsigned int flags = LEV_OPT_CLOSE_ON_FREE |
				   LEV_OPT_CLOSE_ON_EXEC | LEV_OPT_REUSEABLE;
	struct sockaddr_storage ss;
	socklen_t length = addr_to_sockaddr(address, port, &ss);
	struct evconnlistener *listener;
	struct metrics *fresh;

	listener = evconnlistener_new_bind(base, NULL, NULL, flags, MAX_CLIENTS,
					   (struct sockaddr *)&ss, length);
	if (!listener)
		return error_set(err, errno,
				 "cannot serve metrics on %s port %u: %s",
				 addr_text(address).s, port, strerror(errno));
	fresh = xcalloc(1, sizeof(*fresh));
	fresh->status = status;
	fresh->arg = arg;
	start_http(fresh, base);
	xcheck(evhttp_bind_listener(fresh->http, listener));
	fresh->listener = listener;
	listener_guard(listener, "a request for metrics");
	*m = fresh;
	return 0;
}

void metrics_close(struct metrics *m)
{
	if (!m)
		return;
	for (unsigned int i = 0; i < MAX_CLIENTS; i++) {
		client_drop(&m->clients[i]);
		event_free(m->clients[i].deadline);
	}
	listener_unguard(m->listener);
	evhttp_free(m->http);
	free(m);
}
