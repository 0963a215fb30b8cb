/* SPDX-License-Identifier: GPL-2.0 */
/* The field types of the control protocol. */
#ifndef RENET_CONTROL_WIRE_H
#define RENET_CONTROL_WIRE_H

#include "common/addr.h"

/* Zeroed is empty; the owner frees @data. */
struct writer {
	uint8_t *data;
	size_t size;
	size_t room;
};

/* After the first bad field @bad stays set, and every field reads as zero. */
struct reader {
	const uint8_t *data;
	size_t left;
	bool bad;
};

void wire_put_raw(struct writer *w, const void *data, size_t size);
void wire_put_number(struct writer *w, uint64_t value);
void wire_put_bytes(struct writer *w, const void *data, size_t size);
void wire_put_key(struct writer *w, int family, struct renet_key key);
void wire_put_addr(struct writer *w, struct addr a);

void wire_get_raw(struct reader *r, void *data, size_t size);
uint64_t wire_get_number(struct reader *r, uint64_t max);
/* Points into the reader's data. */
const char *wire_get_bytes(struct reader *r, size_t *size);
void wire_get_string(struct reader *r, char *text, size_t room);
struct renet_key wire_get_key(struct reader *r, int family);
struct addr wire_get_addr(struct reader *r);

#endif
