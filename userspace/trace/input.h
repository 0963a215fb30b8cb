/* SPDX-License-Identifier: GPL-2.0 */
/* The bytes of a trace, unpacked, and its lines, in UTF-8. */
#ifndef RENET_TRACE_INPUT_H
#define RENET_TRACE_INPUT_H

#include <sys/types.h>

#include "common/util.h"

#define INPUT_MAX_LINE 65536

struct input;

/* Not terminated; the reader may overwrite it. */
struct line {
	char *text;
	size_t len;
	uint64_t number;
};

/* @err receives the cause of this and of every later failure. */
struct input *input_alloc(int fd, struct error *err);
void input_release(struct input *in);

/* What has been unpacked but not read: at first, all or the first few KiB. */
const uint8_t *input_peek(const struct input *in, size_t *len);
ssize_t input_read(struct input *in, void *to, size_t len);
/* How much of the file itself, packed or not, has been read. */
uint64_t input_consumed(const struct input *in);

/* Detects the encoding; call it once, before the first line. */
int input_begin_text(struct input *in);
/* 1 for a line, valid until the next call; 0 at the end; or an error. */
int input_line(struct input *in, struct line *line);

#endif
