/* SPDX-License-Identifier: GPL-2.0 */
/* The lines that a switch driver writes. */
#ifndef RENET_COORDINATOR_CIRCUITS_REPLY_H
#define RENET_COORDINATOR_CIRCUITS_REPLY_H

#include "coordinator/circuits/circuits.h"

#define DRIVER_VERSION 1
#define DRIVER_LINE_MAX 512 /* with the newline */
#define DRIVER_WAIT_MAX_MS 3600000

enum driver_reply_kind {
	DRIVER_BLANK,
	DRIVER_OK,
	DRIVER_ERROR,
	DRIVER_CIRCUIT,
	DRIVER_WAIT,
};

struct driver_reply {
	enum driver_reply_kind kind;
	uint32_t id;
	uint32_t wait_ms;
	struct circuit_labels circuit;
	char reason[DRIVER_LINE_MAX]; /* printable ASCII */
};

/*
 * Parses the first line of @data. Returns the bytes used, 0 if the line is not
 * complete yet, or a negative errno.
 */
int driver_reply_parse(const char *data, size_t size,
		       struct driver_reply *reply, struct error *err);

#endif
