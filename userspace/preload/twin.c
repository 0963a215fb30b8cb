// SPDX-License-Identifier: GPL-2.0
#include "preload/twin.h"

#include <errno.h>
#include <fcntl.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdint.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

int plain_socket(int family, int type, int protocol)
{
	return (int)syscall(SYS_socket, family, type, protocol);
}

int plain_setsockopt(int fd, int level, int name, const void *value,
		     socklen_t size)
{
	return (int)syscall(SYS_setsockopt, fd, level, name, value, size);
}

int plain_getsockopt(int fd, int level, int name, void *value, socklen_t *size)
{
	return (int)syscall(SYS_getsockopt, fd, level, name, value, size);
}

/* Leaves @value alone if it fails. */
static void get(int fd, int level, int name, void *value, socklen_t size)
{
	plain_getsockopt(fd, level, name, value, &size);
}

bool is_mptcp(int fd)
{
	int protocol = 0;

	get(fd, SOL_SOCKET, SO_PROTOCOL, &protocol, sizeof(protocol));
	return protocol == IPPROTO_MPTCP;
}

int twin_open(int fd, struct note *note)
{
	int family = AF_INET, twin;

	get(fd, SOL_SOCKET, SO_DOMAIN, &family, sizeof(family));
	twin = plain_socket(family, SOCK_STREAM | SOCK_CLOEXEC, IPPROTO_TCP);
	for (unsigned int i = 0; twin >= 0 && i < note->count; i++) {
		const struct noted_option *o = &note->options[i];

		if (plain_setsockopt(twin, o->level, o->name, o->value,
				     o->size))
			note->whole = false;
	}
	return twin;
}

static bool is_unused(int fd)
{
	uint8_t state = TCP_CLOSE; /* the first byte of struct tcp_info */

	get(fd, IPPROTO_TCP, TCP_INFO, &state, sizeof(state));
	return state == TCP_CLOSE;
}

static uint64_t namespace_of(int fd)
{
	uint64_t cookie = 0;

	get(fd, SOL_SOCKET, SO_NETNS_COOKIE, &cookie, sizeof(cookie));
	return cookie;
}

static bool copy_file_state(int fd, int twin)
{
	struct f_owner_ex owner;

	return !fcntl(fd, F_GETOWN_EX, &owner) &&
	       !fcntl(twin, F_SETOWN_EX, &owner) &&
	       !fcntl(twin, F_SETFL, fcntl(fd, F_GETFL));
}

bool twin_replace(int fd, int twin, struct note *note)
{
	struct sockaddr_storage name = { 0 }, none = { 0 };
	struct sockaddr *address = (struct sockaddr *)&name;
	int flags = fcntl(fd, F_GETFD) & FD_CLOEXEC ? O_CLOEXEC : 0;
	socklen_t size = sizeof(name);
	bool bind_later;

	if (!note->whole || !is_unused(fd) ||
	    namespace_of(fd) != namespace_of(twin) ||
	    getsockname(fd, address, &size) || !copy_file_state(fd, twin))
		return false;
	none.ss_family = name.ss_family;
	/* The port is in use by @fd itself, until that is closed. */
	bind_later = memcmp(&name, &none, size) != 0 &&
		     bind(twin, address, size);
	if ((bind_later && errno != EADDRINUSE) || dup3(twin, fd, flags) < 0)
		return false;
	note->whole = false;
	if (note->watched)
		epoll_ctl(note->epoll, EPOLL_CTL_ADD, fd, &note->event);
	return !bind_later || !bind(fd, address, size);
}
