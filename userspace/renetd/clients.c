// SPDX-License-Identifier: GPL-2.0
#include "renetd/clients.h"

#include <errno.h>
#include <event2/buffer.h>
#include <event2/bufferevent.h>
#include <event2/listener.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/status.h"
#include "renetd/listener.h"

#define MAX_CLIENTS 32
#define MONITOR_BACKLOG (4U << 20)

static const struct timeval patience = { .tv_sec = 30 };

struct client {
	struct clients *cs;
	struct bufferevent *bev; /* NULL in a free slot */
	uint64_t id; /* not 0 while it waits for the coordinator */
	bool streams; /* its answer has many lines, and may take long */
	bool asked;
};

struct clients {
	const struct clients_ops *ops;
	void *arg;
	struct sockaddr_un address;
	struct evconnlistener *listener;
	uint64_t last_id;
	struct client slots[MAX_CLIENTS];
};

static void client_close(struct client *client)
{
	bufferevent_free(client->bev);
	*client = (struct client){ 0 };
}

static size_t unwritten(const struct client *client)
{
	return evbuffer_get_length(bufferevent_get_output(client->bev));
}

static void on_written(struct bufferevent *bev, void *arg)
{
	struct client *client = arg;

	if (client->asked && !client->id && !unwritten(client))
		client_close(client);
}

static void on_event(struct bufferevent *bev, short what, void *arg)
{
	struct client *client = arg;

	/* A client may shut down its own side once it has asked. */
	if (client->asked && !client->streams && (what & BEV_EVENT_READING))
		return;
	if (client->id)
		client->cs->ops->cancel(client->cs->arg, client->id);
	client_close(client);
}

static int append(const char *text, size_t size, void *bev)
{
	return bufferevent_write(bev, text, size);
}

/* Takes over the reference. */
static void reply(struct client *client, json_t *json)
{
	json_dump_callback(json, append, client->bev, JSON_COMPACT);
	bufferevent_write(client->bev, "\n", 1);
	json_decref(json);
	client->id = 0;
}

static void ask(struct client *client, const char *line)
{
	json_t *query = json_loads(line, 0, NULL);
	const char *name = json_string_value(json_object_get(query, "query"));
	struct clients *cs = client->cs;
	struct error err;

	client->id = ++cs->last_id;
	client->streams =
		name && (!strcmp(name, "monitor") || !strcmp(name, "cabling") ||
			 json_is_true(json_object_get(query, "tied")));
	if (!name)
		reply(client,
		      status_error(
			      "a query is one line of JSON, at most 1024 bytes, such as {\"query\":\"status\"}"));
	else if (!strcmp(name, "status"))
		reply(client, cs->ops->status(cs->arg));
	else if (cs->ops->forward(cs->arg, client->id, line, &err))
		reply(client, status_error(err.text));
	json_decref(query);
}

static void on_read(struct bufferevent *bev, void *arg)
{
	struct evbuffer *in = bufferevent_get_input(bev);
	struct client *client = arg;
	size_t head = MIN(evbuffer_get_length(in), STATUS_QUERY_MAX);
	size_t longest =
		status_query_limit(evbuffer_pullup(in, (ssize_t)head), head);
	char *line = evbuffer_readln(in, NULL, EVBUFFER_EOL_LF);

	bufferevent_setwatermark(bev, EV_READ, 0, longest);
	if (!line && evbuffer_get_length(in) < longest)
		return;
	evbuffer_drain(in, longest);
	if (!client->asked) {
		client->asked = true;
		ask(client, line ?: "");
		bufferevent_set_timeouts(bev, NULL,
					 client->streams ? NULL : &patience);
	}
	free(line);
}

static void on_accept(struct evconnlistener *listener, int fd,
		      struct sockaddr *sa, int size, void *arg)
{
	static const char busy[] =
		"{\"error\":\"renetd has 32 clients already; try again\"}\n";
	struct clients *cs = arg;
	struct client *client = cs->slots;

	while (client < cs->slots + MAX_CLIENTS && client->bev)
		client++;
	if (client == cs->slots + MAX_CLIENTS) {
		send(fd, busy, strlen(busy), MSG_NOSIGNAL);
		close(fd);
		return;
	}
	client->cs = cs;
	client->bev =
		xcheck(bufferevent_socket_new(evconnlistener_get_base(listener),
					      fd, BEV_OPT_CLOSE_ON_FREE));
	bufferevent_setcb(client->bev, on_read, on_written, on_event, client);
	bufferevent_setwatermark(client->bev, EV_READ, 0, STATUS_QUERY_MAX);
	bufferevent_set_timeouts(client->bev, &patience, &patience);
	bufferevent_enable(client->bev, EV_READ);
}

bool clients_answer(struct clients *cs, const struct message *m)
{
	for (int i = 0; i < MAX_CLIENTS; i++) {
		struct client *client = &cs->slots[i];

		if (!client->id || client->id != m->number)
			continue;
		if (client->streams && unwritten(client) > MONITOR_BACKLOG)
			return false;
		bufferevent_write(client->bev, m->text, m->text_size);
		if (m->flag) {
			client->id = 0;
			on_written(client->bev, client);
		}
	}
	return true;
}

void clients_fail(struct clients *cs, const char *why)
{
	for (int i = 0; i < MAX_CLIENTS; i++) {
		if (cs->slots[i].id)
			reply(&cs->slots[i], status_error(why));
	}
}

static bool is_served(const struct sockaddr_un *address)
{
	int fd = socket(AF_UNIX, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	bool served;

	if (fd < 0)
		return false;
	served = !connect(fd, (const void *)address, sizeof(*address)) ||
		 errno == EAGAIN;
	close(fd);
	return served;
}

static int listen_for_clients(struct clients *cs, struct event_base *base,
			      struct error *err)
{
	const char *path = cs->address.sun_path;
	mode_t mask;

	if (is_served(&cs->address))
		return error_set(
			err, EADDRINUSE,
			"another renetd already serves this address family in this network namespace");
	mkdir(STATUS_DIR, 0755);
	unlink(path);
	mask = umask(0177);
	cs->listener = evconnlistener_new_bind(base, on_accept, cs,
					       LEV_OPT_CLOSE_ON_FREE |
						       LEV_OPT_CLOSE_ON_EXEC,
					       -1,
					       (struct sockaddr *)&cs->address,
					       sizeof(cs->address));
	umask(mask);
	if (!cs->listener)
		return error_set(err, errno, "cannot create %s: %s%s", path,
				 strerror(errno),
				 geteuid() ? "; run renetd as root" : "");
	listener_guard(cs->listener, "a status query");
	return 0;
}

int clients_open(struct event_base *base, int family,
		 const struct clients_ops *ops, void *arg, struct clients **cs,
		 struct error *err)
{
	struct clients *new = xcalloc(1, sizeof(*new));
	int ret;

	new->ops = ops;
	new->arg = arg;
	ret = status_address(family, &new->address, err) ?:
		      listen_for_clients(new, base, err);
	if (ret)
		free(new);
	else
		*cs = new;
	return ret;
}

void clients_close(struct clients *cs)
{
	if (!cs)
		return;
	for (int i = 0; i < MAX_CLIENTS; i++) {
		if (cs->slots[i].bev)
			client_close(&cs->slots[i]);
	}
	listener_unguard(cs->listener);
	evconnlistener_free(cs->listener);
	unlink(cs->address.sun_path);
	free(cs);
}
