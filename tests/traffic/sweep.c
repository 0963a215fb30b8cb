// SPDX-License-Identifier: GPL-2.0
/* One packet of each size, and one packet to each address. */
#include <arpa/inet.h>
#include <err.h>
#include <errno.h>
#include <poll.h>
#include <stdio.h>
#include <string.h>
#include <time.h>
#include <unistd.h>
#include <linux/errqueue.h>

#include "traffic.h"

#define DISCARD_PORT 9

struct sizes {
	long arrived;
	long too_big;
	long wrong; /* any other error, or an MTU that the packet fits */
	long silent;
	long corrupt;
	long mtu;
};

static void read_error(const struct flow *f, long size, struct sizes *r)
{
	uint64_t control[64];
	struct msghdr message = {
		.msg_control = control,
		.msg_controllen = sizeof(control),
	};
	struct sock_extended_err e = {};

	if (recvmsg(f->tx, &message, MSG_ERRQUEUE) >= 0 &&
	    CMSG_FIRSTHDR(&message))
		memcpy(&e, CMSG_DATA(CMSG_FIRSTHDR(&message)), sizeof(e));
	if (e.ee_errno != EMSGSIZE || e.ee_info >= size) {
		r->wrong++;
		return;
	}
	r->too_big++;
	r->mtu = r->mtu ? MIN(r->mtu, e.ee_info) : e.ee_info;
}

static void try_size(const struct flow *f, long size, struct sizes *r)
{
	static uint8_t data[PATTERN_SPAN];
	long payload = size - 8 - (flow_is_v6(f) ? 40 : 20);
	struct pollfd fds[] = { { f->rx, POLLIN, 0 }, { f->tx, 0, 0 } };

	if (payload < 0)
		errx(2, "a packet of %ld bytes has no room for headers", size);
	if (send(f->tx, pattern_at(size), payload, 0) < 0 &&
	    errno != EMSGSIZE) {
		r->wrong++;
	} else if (poll(fds, 2, settings.wait) <= 0) {
		r->silent++;
	} else if (!fds[0].revents) {
		read_error(f, size, r);
	} else if (read(f->rx, data, sizeof(data)) != payload ||
		   memcmp(data, pattern_at(size), payload) != 0) {
		r->corrupt++;
	} else {
		r->arrived++;
	}
}

int run_sizes(struct flow *flows, int count)
{
	long last = MAX(settings.size, settings.last_size);
	struct sizes r = {};

	for (struct flow *f = flows; f < flows + count; f++) {
		flow_open(f, SOCK_DGRAM);
		flow_connect(f);
		if (flow_is_v6(f))
			set_option(f->tx, SOL_IPV6, IPV6_RECVERR, 1);
		else
			set_option(f->tx, SOL_IP, IP_RECVERR, 1);
		for (long size = settings.size; size <= last && !interrupted;
		     size++)
			try_size(f, size, &r);
	}
	printf("arrived=%ld too_big=%ld wrong=%ld silent=%ld corrupt=%ld",
	       r.arrived, r.too_big, r.wrong, r.silent, r.corrupt);
	printf(" mtu=%ld\n", r.mtu);
	return 0;
}

int run_scan(struct flow *flows, int count)
{
	long sent = 0;

	for (struct flow *f = flows; f < flows + count; f++) {
		union address to = f->to.address;
		uint32_t *low = flow_is_v6(f) ? &to.v6.sin6_addr.s6_addr32[3] :
						&to.v4.sin_addr.s_addr;

		*f->to.namespace = '\0';
		flow_open(f, SOCK_DGRAM);
		to.v4.sin_port = htons(settings.port ?: DISCARD_PORT);
		for (long i = 0; i < settings.count && !interrupted; i++) {
			sent += !sendto(f->tx, "", 0, 0, &to.any, sizeof(to));
			*low = htonl(ntohl(*low) + 1);
			if (settings.interval)
				usleep(settings.interval);
		}
	}
	printf("sent=%ld\n", sent);
	return 0;
}
