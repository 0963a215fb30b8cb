/* SPDX-License-Identifier: GPL-2.0 */
/* The hosts h1, h2, ... as the tools see them. A failure ends the program. */
#ifndef RENET_TESTS_HOSTS_H
#define RENET_TESTS_HOSTS_H

#include <jansson.h>

#include "netlink/kernel.h"

double lab_seconds(void);
/* Enters the host and connects to its renetd; -1 if none runs. */
int lab_connect(unsigned int host);
/* The same, and asks it for "status", say; NULL if there is no answer. */
json_t *lab_query(unsigned int host, const char *name);
/* Follows "a.b.c" through objects, and through arrays of named values. */
json_t *lab_lookup(json_t *value, const char *path);

/* A member, with a bound UDP socket and a handle on its module. */
struct lab_host {
	struct addr address;
	struct kernel *kernel;
	int fd;
};

void lab_open(struct lab_host *h, unsigned int host);
void lab_send(const struct lab_host *from, const struct lab_host *to);
/* The hops that the next packet took, from its TTL; 0 if none comes. */
unsigned int lab_receive(const struct lab_host *h, int timeout_ms);
struct kernel_status lab_kernel_status(const struct lab_host *h);

#endif
