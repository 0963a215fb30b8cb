// SPDX-License-Identifier: GPL-2.0
#include "renetctl/cli/ask.h"

#include <errno.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/clock.h"
#include "common/status.h"
#include "renetctl/cli/answer.h"
#include "renetctl/cli/output.h"

#define READ_SIZE 65536
#define MAX_ANSWER (1UL << 30)

static int silent(struct error *err)
{
	return error_set(
		err, ETIMEDOUT,
		"renetd does not answer; see whether it, or the coordinator, is stopped or overloaded");
}

static int connect_failed(int code, struct error *err)
{
	if (code == ENOENT || code == ECONNREFUSED)
		return error_set(
			err, ESRCH,
			"renetd is not running in this network namespace; start it with \"systemctl start renetd\", or see \"renetctl doctor\"");
	if (code == EACCES)
		return error_set(err, EACCES,
				 "permission denied; only root can ask renetd");
	if (code == EAGAIN)
		return silent(err);
	return error_set(err, EIO, "cannot reach renetd: %s", strerror(code));
}

/* Returns the socket. */
static int connect_family(int family, struct error *err)
{
	struct sockaddr_un sun;
	int fd, ret = status_address(family, &sun, err);

	if (ret)
		return ret;
	fd = socket(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC | SOCK_NONBLOCK, 0);
	if (fd < 0)
		return connect_failed(errno, err);
	if (!connect(fd, (struct sockaddr *)&sun, sizeof(sun)))
		return fd;
	ret = connect_failed(errno, err);
	close(fd);
	return ret;
}

static int connect_only_family(struct cli *cli, struct error *err)
{
	struct error err6;
	int fd4 = connect_family(AF_INET, err);
	int fd6 = connect_family(AF_INET6, &err6);

	if (fd4 >= 0 && fd6 >= 0) {
		close(fd4);
		close(fd6);
		return error_set(
			err, ENOTUNIQ,
			"this host runs renetd for IPv4 and for IPv6; choose with -4 or -6");
	}
	if (fd4 >= 0 || fd6 >= 0) {
		cli->family = fd4 >= 0 ? AF_INET : AF_INET6;
		return MAX(fd4, fd6);
	}
	if (fd4 != -ESRCH)
		return fd4;
	*err = err6;
	return fd6;
}

static int send_all(int fd, const char *data, size_t size, struct error *err)
{
	struct pollfd wait = { .fd = fd, .events = POLLOUT };

	while (size) {
		ssize_t sent = send(fd, data, size, MSG_NOSIGNAL);

		if (sent < 0 &&
		    (errno != EAGAIN || poll(&wait, 1, ASK_LOCAL_TIMEOUT) <= 0))
			return connect_failed(errno, err);
		data += MAX(sent, 0);
		size -= MAX(sent, 0);
	}
	return 0;
}

static int send_query(int fd, const json_t *query, struct error *err)
{
	char *line = json_dumps(query, JSON_COMPACT);
	size_t size = line ? strlen(line) : 0;
	int ret;

	if (!size || size >= status_query_limit(line, size)) {
		ret = error_set(err, EINVAL, "the query is too long");
	} else {
		line[size++] = '\n';
		ret = send_all(fd, line, size, err);
	}
	free(line);
	return ret;
}

int ask_start(struct cli *cli, json_t *query, struct answers *a,
	      struct error *err)
{
	int fd = cli->family ? connect_family(cli->family, err) :
			       connect_only_family(cli, err);
	int ret = fd < 0 ? fd : send_query(fd, query, err);

	json_decref(query);
	*a = (struct answers){ .fd = fd };
	if (ret)
		ask_end(a);
	return ret;
}

void ask_end(struct answers *a)
{
	if (a->fd >= 0)
		close(a->fd);
	free(a->buffer);
	*a = (struct answers){ .fd = -1 };
}

static int fill(struct answers *a, long long deadline, struct error *err)
{
	struct pollfd wait = { .fd = a->fd, .events = POLLIN };
	long long left = deadline - clock_ms(CLOCK_MONOTONIC);
	ssize_t got;

	if (poll(&wait, 1, (int)MAX(left, 0)) <= 0)
		return silent(err);
	if (a->start) {
		a->end -= a->start;
		memmove(a->buffer, a->buffer + a->start, a->end);
		a->start = 0;
	}
	if (a->room - a->end < READ_SIZE) {
		a->room = 2 * a->room + READ_SIZE;
		if (a->room > MAX_ANSWER)
			return error_set(err, EMSGSIZE,
					 "renetd's answer has no end");
		a->buffer = xreallocarray(a->buffer, a->room, 1);
	}
	got = read(a->fd, a->buffer + a->end, a->room - a->end);
	if (got <= 0)
		return error_set(err, EPIPE, "renetd closed the connection");
	a->end += got;
	return 0;
}

static int parse_answer(const char *line, size_t size, json_t **answer,
			struct error *err)
{
	json_error_t why;
	json_t *value = json_loadb(line, size, 0, &why);

	if (!value)
		return error_set(err, EPROTO, "cannot read renetd's answer: %s",
				 why.text);
	if (json_object_get(value, "error")) {
		error_set(err, EREMOTE, "%s", member_text(value, "error"));
		json_decref(value);
		return -EREMOTE;
	}
	*answer = value;
	return 0;
}

int ask_next(struct answers *a, int timeout, json_t **answer, struct error *err)
{
	long long deadline = clock_ms(CLOCK_MONOTONIC) + timeout;
	char *line, *end = NULL;
	size_t searched = 0;
	int ret;

	for (;;) {
		if (a->end > a->start + searched)
			end = memchr(a->buffer + a->start + searched, '\n',
				     a->end - a->start - searched);
		if (end)
			break;
		searched = a->end - a->start;
		ret = fill(a, deadline, err);
		if (ret)
			return ret;
	}
	line = a->buffer + a->start;
	a->start += end - line + 1;
	return parse_answer(line, end - line, answer, err);
}

bool ask_has_line(const struct answers *a)
{
	return a->end > a->start &&
	       memchr(a->buffer + a->start, '\n', a->end - a->start);
}

int ask(struct cli *cli, json_t *query, int timeout, json_t **answer,
	struct error *err)
{
	struct answers a;
	int ret = ask_start(cli, query, &a, err);

	*answer = NULL;
	if (!ret)
		ret = ask_next(&a, timeout, answer, err);
	ask_end(&a);
	return ret;
}
