// SPDX-License-Identifier: GPL-2.0
/*
 * "renetctl run" preloads this in front of mptcpize's library. That one turns
 * TCP sockets into MPTCP sockets; this one gives the program plain TCP wherever
 * MPTCP would refuse what TCP allows.
 */
#include <dlfcn.h>
#include <errno.h>
#include <netinet/in.h>
#include <netinet/tcp.h>
#include <stdint.h>
#include <unistd.h>

#include "preload/twin.h"

#define EXPORTED __attribute__((visibility("default")))

/* The calls as the next library has them. */
static struct {
	typeof(socket) *socket;
	typeof(setsockopt) *setsockopt;
	typeof(getsockopt) *getsockopt;
	typeof(epoll_ctl) *epoll_ctl;
	typeof(connect) *connect;
	typeof(sendto) *sendto;
	typeof(sendmsg) *sendmsg;
} next;

/* Another library's constructor may make a call before this one's has run. */
#define NEXT(name) (next.name ?: (find_next(), next.name))

__attribute__((constructor)) static void find_next(void)
{
	next.socket = dlsym(RTLD_NEXT, "socket");
	next.setsockopt = dlsym(RTLD_NEXT, "setsockopt");
	next.getsockopt = dlsym(RTLD_NEXT, "getsockopt");
	next.epoll_ctl = dlsym(RTLD_NEXT, "epoll_ctl");
	next.connect = dlsym(RTLD_NEXT, "connect");
	next.sendto = dlsym(RTLD_NEXT, "sendto");
	next.sendmsg = dlsym(RTLD_NEXT, "sendmsg");
}

/* How much a program needs an option that MPTCP lacks. */
enum need {
	NEED_NONE, /* it is advice, and not worth giving up the other ways */
	NEED_SOME, /* worth plain TCP, but not an error when that is too late */
	NEED_FULL, /* to pretend would be unsafe, as with a key or a filter */
};

static const struct {
	int level;
	int name;
	enum need need;
} needs[] = {
	{ IPPROTO_TCP, TCP_NOTSENT_LOWAT, NEED_NONE },
	{ IPPROTO_TCP, TCP_QUICKACK, NEED_NONE },
	{ IPPROTO_TCP, TCP_THIN_DUPACK, NEED_NONE },
	{ IPPROTO_TCP, TCP_THIN_LINEAR_TIMEOUTS, NEED_NONE },
	{ IPPROTO_IP, IP_BIND_ADDRESS_NO_PORT, NEED_NONE },
	{ IPPROTO_IP, IP_TOS, NEED_NONE },
	{ IPPROTO_IPV6, IPV6_TCLASS, NEED_NONE },

	{ SOL_SOCKET, SO_MAX_PACING_RATE, NEED_SOME },
	{ SOL_SOCKET, SO_OOBINLINE, NEED_SOME },
	{ SOL_SOCKET, SO_REUSEADDR, NEED_SOME },
	{ SOL_SOCKET, SO_REUSEPORT, NEED_SOME },
	{ IPPROTO_TCP, TCP_CORK, NEED_SOME },
	{ IPPROTO_TCP, TCP_DEFER_ACCEPT, NEED_SOME },
	{ IPPROTO_TCP, TCP_FASTOPEN, NEED_SOME },
	{ IPPROTO_TCP, TCP_KEEPCNT, NEED_SOME },
	{ IPPROTO_TCP, TCP_KEEPIDLE, NEED_SOME },
	{ IPPROTO_TCP, TCP_KEEPINTVL, NEED_SOME },
	{ IPPROTO_TCP, TCP_LINGER2, NEED_SOME },
	{ IPPROTO_TCP, TCP_MAXSEG, NEED_SOME },
	{ IPPROTO_TCP, TCP_NODELAY, NEED_SOME },
	{ IPPROTO_TCP, TCP_SYNCNT, NEED_SOME },
	{ IPPROTO_TCP, TCP_USER_TIMEOUT, NEED_SOME },
	{ IPPROTO_TCP, TCP_WINDOW_CLAMP, NEED_SOME },
	{ IPPROTO_IP, IP_FREEBIND, NEED_SOME },
	{ IPPROTO_IP, IP_MTU_DISCOVER, NEED_SOME },
	{ IPPROTO_IP, IP_RECVERR, NEED_SOME },
	{ IPPROTO_IP, IP_TTL, NEED_SOME },
	{ IPPROTO_IPV6, IPV6_MTU_DISCOVER, NEED_SOME },
	{ IPPROTO_IPV6, IPV6_RECVERR, NEED_SOME },
	{ IPPROTO_IPV6, IPV6_UNICAST_HOPS, NEED_SOME },
};

static enum need need_of(int level, int name)
{
	for (size_t i = 0; i < sizeof(needs) / sizeof(*needs); i++) {
		if (needs[i].level == level && needs[i].name == name)
			return needs[i].need;
	}
	return NEED_FULL;
}

static bool asks_for_tcp(int family, int type, int protocol)
{
	return (family == AF_INET || family == AF_INET6) &&
	       (type & ~(SOCK_NONBLOCK | SOCK_CLOEXEC)) == SOCK_STREAM &&
	       (!protocol || protocol == IPPROTO_TCP);
}

EXPORTED int socket(int family, int type, int protocol)
{
	int code = errno, fd = NEXT(socket)(family, type, protocol);
	struct note *note;

	if (!asks_for_tcp(family, type, protocol))
		return fd;
	note = note_get(fd);
	errno = code;
	if (note) {
		note->whole = true;
		return fd;
	}
	if (fd >= 0)
		close(fd);
	return plain_socket(family, type, protocol);
}

/* Returns the twin of an MPTCP socket or else -1, and keeps errno. */
static int consult(int fd, struct note **note)
{
	int code = errno, twin;

	*note = is_mptcp(fd) ? note_get(fd) : NULL;
	twin = *note ? twin_open(fd, *note) : -1;
	errno = code;
	return twin;
}

static int dismiss(int twin, int code)
{
	close(twin);
	if (code)
		errno = code;
	return code ? -1 : 0;
}

static uint64_t value_of(int twin, int level, int name)
{
	socklen_t size = sizeof(uint64_t);
	uint64_t value = 0;

	plain_getsockopt(twin, level, name, &value, &size);
	return value;
}

static int set_refused(int fd, int level, int name, const void *value,
		       socklen_t size)
{
	enum need need = need_of(level, name);
	int refusal = errno, twin;
	struct note *note;
	uint64_t old;

	twin = consult(fd, &note);
	if (twin < 0)
		return -1;
	old = value_of(twin, level, name);
	if (plain_setsockopt(twin, level, name, value, size))
		return dismiss(twin, errno);
	if (need == NEED_SOME && old == value_of(twin, level, name))
		need = NEED_NONE;
	if (need != NEED_NONE && twin_replace(fd, twin, note))
		return dismiss(twin, 0);
	if (need == NEED_FULL)
		return dismiss(twin, refusal);
	note_option(note, level, name, value, size);
	note->pretends = true;
	return dismiss(twin, 0);
}

EXPORTED int setsockopt(int fd, int level, int name, const void *value,
			socklen_t size)
{
	struct note *note = note_peek(fd);

	if (NEXT(setsockopt)(fd, level, name, value, size))
		return set_refused(fd, level, name, value, size);
	if (note && (note->whole || note_has_option(note, level, name)))
		note_option(note, level, name, value, size);
	return 0;
}

static bool is_pretended(int fd, int level, int name)
{
	struct note *note = note_peek(fd);

	return note && note->pretends &&
	       note_has_option(note_get(fd) ?: note, level, name);
}

/* The twin has no connection, so it can answer for settings only. */
EXPORTED int getsockopt(int fd, int level, int name, void *value,
			socklen_t *size)
{
	int ret = NEXT(getsockopt)(fd, level, name, value, size);
	int refusal = errno, twin;
	struct note *note;

	if (ret ? refusal != EOPNOTSUPP && refusal != ENOPROTOOPT :
		  !is_pretended(fd, level, name))
		return ret;
	twin = consult(fd, &note);
	if (twin < 0)
		return ret;
	if (plain_getsockopt(twin, level, name, value, size) && ret)
		return dismiss(twin, refusal);
	return dismiss(twin, 0);
}

EXPORTED int epoll_ctl(int epoll, int operation, int fd,
		       struct epoll_event *event)
{
	int ret = NEXT(epoll_ctl)(epoll, operation, fd, event);
	struct note *note = note_peek(fd);

	if (!ret && note && note->whole)
		note_epoll(note, epoll, operation, event);
	return ret;
}

EXPORTED int connect(int fd, __CONST_SOCKADDR_ARG address, socklen_t size)
{
	struct note *note = note_peek(fd);

	if (note)
		note->whole = false;
	return NEXT(connect)(fd, address, size);
}

/* Before Linux 6.2, MPTCP cannot send data with its SYN. */
static void before_sending(int fd, int flags)
{
	struct note *note;
	int twin = flags & MSG_FASTOPEN ? consult(fd, &note) : -1;

	if (twin < 0)
		return;
	twin_replace(fd, twin, note);
	close(twin);
}

EXPORTED ssize_t sendto(int fd, const void *data, size_t size, int flags,
			__CONST_SOCKADDR_ARG address, socklen_t address_size)
{
	before_sending(fd, flags);
	return NEXT(sendto)(fd, data, size, flags, address, address_size);
}

EXPORTED ssize_t sendmsg(int fd, const struct msghdr *message, int flags)
{
	before_sending(fd, flags);
	return NEXT(sendmsg)(fd, message, flags);
}
