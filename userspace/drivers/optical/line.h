/* SPDX-License-Identifier: GPL-2.0 */
/* The TCP connection to a switch. No call waits for longer than the timeout. */
#ifndef RENET_DRIVERS_OPTICAL_LINE_H
#define RENET_DRIVERS_OPTICAL_LINE_H

#include <netdb.h>

#include "drivers/protocol/request.h"

struct line {
	char host[NI_MAXHOST];
	char port[NI_MAXSERV];
	uint64_t timeout;
	int fd; /* negative while closed */

	/* While the switch is slow, renetd is told to wait for this. */
	const struct request *serving;
	int64_t told;

	int64_t deadline;
	char data[4096];
	size_t start, end;
};

/* HOST, HOST:PORT, IPV6 or [IPV6]:PORT. */
int line_set_address(struct line *l, const char *text, const char *usual_port,
		     struct error *err);
int line_open(struct line *l, struct error *err);
void line_close(struct line *l);
/* The timeout runs from the last of these two. */
int line_send(struct line *l, const char *text, struct error *err);
void line_renew(struct line *l);
/* The next byte. */
int line_get(struct line *l, struct error *err);

#endif
