// SPDX-License-Identifier: GPL-2.0
#include "drivers/optical/line.h"

#include <errno.h>
#include <netinet/tcp.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "common/clock.h"

#define TELL_MS 3000

int line_set_address(struct line *l, const char *text, const char *usual_port,
		     struct error *err)
{
	const char *host = text + (*text == '['), *rest;
	size_t size = strcspn(host, host == text ? ":" : "]");
	uint64_t port;

	if (host == text && strchr(text, ':') != strrchr(text, ':'))
		size = strlen(text);
	rest = host + size + (host[size] == ']');
	if (!size || size >= sizeof(l->host) || (*rest && *rest != ':') ||
	    (host != text && !host[size]))
		return error_set(
			err, EINVAL,
			"\"%s\" is not ADDRESS, ADDRESS:PORT or [IPV6]:PORT",
			text);
	if (parse_number("the port", *rest ? rest + 1 : usual_port, 1,
			 UINT16_MAX, &port, err))
		return -EINVAL;
	snprintf(l->host, sizeof(l->host), "%.*s", (int)size, host);
	snprintf(l->port, sizeof(l->port), "%u", (unsigned int)port);
	return 0;
}

void line_renew(struct line *l)
{
	l->deadline = clock_ms(CLOCK_MONOTONIC) + (int64_t)l->timeout;
}

static int await(struct line *l, short events)
{
	struct pollfd wanted = { .fd = l->fd, .events = events };

	for (;;) {
		int64_t now = clock_ms(CLOCK_MONOTONIC);

		if (now >= l->deadline)
			return -ETIMEDOUT;
		if (now >= l->told + TELL_MS) {
			request_wait(l->serving, TELL_MS);
			l->told = now;
		}
		if (poll(&wanted, 1, (int)MIN(l->deadline - now, TELL_MS)) > 0)
			return 0;
	}
}

static int dial(struct line *l, const struct addrinfo *to)
{
	socklen_t size = sizeof(int);
	int code;

	l->fd = socket(to->ai_family,
		       SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
	if (l->fd < 0)
		return errno;
	setsockopt(l->fd, IPPROTO_TCP, TCP_NODELAY, &(int){ 1 }, size);
	line_renew(l);
	code = connect(l->fd, to->ai_addr, to->ai_addrlen) ? errno : 0;
	if (code == EINPROGRESS) {
		code = -await(l, POLLOUT);
		if (!code)
			getsockopt(l->fd, SOL_SOCKET, SO_ERROR, &code, &size);
	}
	if (code)
		line_close(l);
	return code;
}

int line_open(struct line *l, struct error *err)
{
	struct addrinfo hints = { .ai_socktype = SOCK_STREAM }, *found;
	int code = getaddrinfo(l->host, l->port, &hints, &found);

	if (code)
		return error_set(err, EHOSTUNREACH, "cannot look up %s: %s",
				 l->host, gai_strerror(code));
	for (const struct addrinfo *to = found; to && l->fd < 0;
	     to = to->ai_next)
		code = dial(l, to);
	freeaddrinfo(found);
	if (code)
		return error_set(err, code,
				 "cannot reach the switch at %s port %s: %s",
				 l->host, l->port, strerror(code));
	return 0;
}

void line_close(struct line *l)
{
	if (l->fd >= 0)
		close(l->fd);
	l->fd = -1;
	l->start = 0;
	l->end = 0;
}

static int broken(const struct line *l, int code, struct error *err)
{
	if (code == ETIMEDOUT)
		return error_set(err, code,
				 "the switch did not answer within %u ms",
				 (unsigned int)l->timeout);
	return error_set(err, code, "lost the connection to the switch: %s",
			 strerror(code));
}

int line_send(struct line *l, const char *text, struct error *err)
{
	line_renew(l);
	while (*text) {
		int code = -await(l, POLLOUT);
		ssize_t sent =
			code ? 0 :
			       send(l->fd, text, strlen(text), MSG_NOSIGNAL);

		if (sent <= 0)
			return broken(l, code ?: errno, err);
		text += sent;
	}
	return 0;
}

int line_get(struct line *l, struct error *err)
{
	if (l->start == l->end) {
		int code = -await(l, POLLIN);
		ssize_t got = code ? 0 : read(l->fd, l->data, sizeof(l->data));

		if (got <= 0)
			return broken(l, got ? errno : code ?: ECONNRESET, err);
		l->start = 0;
		l->end = got;
	}
	return (unsigned char)l->data[l->start++];
}
