/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The twin of an MPTCP socket is the plain TCP socket that the program would
 * have had. It shows how TCP answers a call, and can take the other's place.
 */
#ifndef RENET_PRELOAD_TWIN_H
#define RENET_PRELOAD_TWIN_H

#include "preload/notes.h"

/* These pass by every preloaded library, this one included. */
int plain_socket(int family, int type, int protocol);
int plain_setsockopt(int fd, int level, int name, const void *value,
		     socklen_t size);
int plain_getsockopt(int fd, int level, int name, void *value, socklen_t *size);

bool is_mptcp(int fd);
/* With the options in @note. Returns the descriptor, or -1. */
int twin_open(int fd, struct note *note);
/*
 * Makes @fd mean @twin, if the program cannot tell the difference: that is,
 * before it connects or listens. The caller still closes @twin.
 */
bool twin_replace(int fd, int twin, struct note *note);

#endif
