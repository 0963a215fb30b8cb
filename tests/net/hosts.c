// SPDX-License-Identifier: GPL-2.0
#include "hosts.h"

#include <err.h>
#include <fcntl.h>
#include <poll.h>
#include <sched.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>
#include <unistd.h>

#include "common/status.h"

#define UDP_PORT 9000
/* So far above the escape that no route of a test comes near it. */
#define START_TTL 254

/* The family that $FAMILY names. */
static int lab_family(void)
{
	const char *family = getenv("FAMILY");

	return family && *family == '6' ? AF_INET6 : AF_INET;
}

double lab_seconds(void)
{
	struct timespec t;

	clock_gettime(CLOCK_MONOTONIC, &t);
	return (double)t.tv_sec + (double)t.tv_nsec / 1e9;
}

static void lab_enter(unsigned int host)
{
	char path[32];
	int fd;

	snprintf(path, sizeof(path), "/run/netns/h%u", host);
	fd = open(path, O_RDONLY);
	if (fd < 0 || setns(fd, CLONE_NEWNET))
		err(2, "%s", path);
	close(fd);
}

static json_t *read_answer(int fd)
{
	static char line[1 << 16];
	size_t used = 0;
	ssize_t size;

	while ((size = read(fd, line + used, sizeof(line) - used)) > 0) {
		used += size;
		if (line[used - 1] == '\n')
			return json_loadb(line, used, 0, NULL);
	}
	return NULL;
}

int lab_connect(unsigned int host)
{
	struct sockaddr_un address;
	struct error error;
	int fd;

	lab_enter(host);
	if (status_address(lab_family(), &address, &error))
		errx(2, "%s", error.text);
	fd = socket(AF_UNIX, SOCK_STREAM, 0);
	if (fd < 0)
		err(2, "socket");
	if (!connect(fd, (struct sockaddr *)&address, sizeof(address)))
		return fd;
	close(fd);
	return -1;
}

json_t *lab_query(unsigned int host, const char *name)
{
	struct timeval patience = { .tv_sec = 10 };
	int size, fd = lab_connect(host);
	json_t *answer = NULL;
	char query[64];

	if (fd < 0)
		return NULL;
	size = snprintf(query, sizeof(query), "{\"query\":\"%s\"}\n", name);
	setsockopt(fd, SOL_SOCKET, SO_RCVTIMEO, &patience, sizeof(patience));
	if (send(fd, query, size, MSG_NOSIGNAL) > 0)
		answer = read_answer(fd);
	close(fd);
	return answer;
}

static json_t *member(json_t *parent, const char *name, size_t length)
{
	json_t *item;
	size_t i;

	json_array_foreach(parent, i, item) {
		const char *s =
			json_string_value(json_object_get(item, "name"));

		if (s && strlen(s) == length && !memcmp(s, name, length))
			return json_object_get(item, "value");
	}
	return json_object_getn(parent, name, length);
}

json_t *lab_lookup(json_t *value, const char *path)
{
	while (value && *path) {
		size_t length = strcspn(path, ".");

		value = member(value, path, length);
		path += length + !!path[length];
	}
	return value;
}

void lab_open(struct lab_host *h, unsigned int host)
{
	json_t *status = lab_query(host, "status");
	const char *text = json_string_value(lab_lookup(status, "address"));
	bool v6 = lab_family() == AF_INET6;
	int level = v6 ? SOL_IPV6 : SOL_IP, on = 1, ttl = START_TTL;
	struct sockaddr_storage ss;
	struct error error;
	socklen_t size;

	if (!text)
		errx(2, "no renetd runs on h%u", host);
	if (addr_parse(text, &h->address, &error) ||
	    kernel_open(lab_family(), &h->kernel, &error))
		errx(2, "h%u: %s", host, error.text);
	json_decref(status);

	size = addr_to_sockaddr(h->address, UDP_PORT, &ss);
	h->fd = socket(lab_family(), SOCK_DGRAM, 0);
	if (h->fd < 0 || bind(h->fd, (struct sockaddr *)&ss, size) ||
	    setsockopt(h->fd, level, v6 ? IPV6_RECVHOPLIMIT : IP_RECVTTL, &on,
		       sizeof(on)) ||
	    setsockopt(h->fd, level, v6 ? IPV6_UNICAST_HOPS : IP_TTL, &ttl,
		       sizeof(ttl)))
		err(2, "h%u: socket", host);
}

void lab_send(const struct lab_host *from, const struct lab_host *to)
{
	struct sockaddr_storage ss;
	socklen_t size = addr_to_sockaddr(to->address, UDP_PORT, &ss);

	if (sendto(from->fd, "", 0, 0, (struct sockaddr *)&ss, size))
		err(1, "sending to %s", addr_text(to->address).s);
}

unsigned int lab_receive(const struct lab_host *h, int timeout_ms)
{
	struct pollfd readable = { .fd = h->fd, .events = POLLIN };
	uint64_t control[8];
	struct msghdr message = {
		.msg_control = control,
		.msg_controllen = sizeof(control),
	};
	int ttl;

	if (poll(&readable, 1, timeout_ms) <= 0)
		return 0;
	if (recvmsg(h->fd, &message, 0) < 0 || !CMSG_FIRSTHDR(&message))
		err(2, "recvmsg");
	memcpy(&ttl, CMSG_DATA(CMSG_FIRSTHDR(&message)), sizeof(ttl));
	return START_TTL - ttl + 1;
}

struct kernel_status lab_kernel_status(const struct lab_host *h)
{
	struct kernel_status status;
	struct error error;

	if (kernel_get(h->kernel, &status, &error))
		errx(2, "%s", error.text);
	return status;
}
