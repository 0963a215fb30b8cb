/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What a program has done to each MPTCP socket. There is no lock and no
 * malloc(), since a socket call may come from a signal handler or after fork().
 */
#ifndef RENET_PRELOAD_NOTES_H
#define RENET_PRELOAD_NOTES_H

#include <stdbool.h>
#include <sys/epoll.h>
#include <sys/socket.h>

#define NOTE_OPTIONS 20
/* The longest that MPTCP takes is the name of a device or an algorithm. */
#define NOTE_VALUE_SIZE 16

struct noted_option {
	int level;
	int name;
	socklen_t size;
	char value[NOTE_VALUE_SIZE];
};

struct note {
	ino_t inode; /* tells this socket from a later one of the same number */
	bool whole; /* it has not connected, and all that it went through is here */
	bool pretends; /* some of the options were never applied */
	bool watched;
	int epoll;
	struct epoll_event event;
	unsigned int count;
	struct noted_option options[NOTE_OPTIONS];
};

/* Makes no system call, so the note may be an earlier socket's. May be NULL. */
struct note *note_peek(int fd);
/* The note of the socket that is now @fd, begun if need be. May be NULL. */
struct note *note_get(int fd);
bool note_has_option(const struct note *note, int level, int name);
void note_option(struct note *note, int level, int name, const void *value,
		 socklen_t size);
void note_epoll(struct note *note, int epoll, int operation,
		const struct epoll_event *event);

#endif
