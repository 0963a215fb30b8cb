/* SPDX-License-Identifier: GPL-2.0 */
/* The bytes of a file, or of the one file that is packed in it. */
#ifndef RENET_TRACE_UNPACK_H
#define RENET_TRACE_UNPACK_H

#include <sys/types.h>

#include "common/util.h"

#define UNPACK_BLOCK_SIZE 16384

struct unpacker;

/* @err receives the cause of this and of every later failure. */
struct unpacker *unpacker_alloc(int fd, struct error *err);
void unpacker_release(struct unpacker *u);
/* Fills a block, unless the file ends first. Returns its length or an error. */
ssize_t unpacker_read(struct unpacker *u, char *block);
/* How much of the file itself has been read. */
uint64_t unpacker_consumed(const struct unpacker *u);

#endif
