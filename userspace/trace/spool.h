/* SPDX-License-Identifier: GPL-2.0 */
/* A sequence of words that overflows from memory to an unlinked file. */
#ifndef RENET_TRACE_SPOOL_H
#define RENET_TRACE_SPOOL_H

#include <sys/types.h>

#include "common/util.h"

#define SPOOL_MAX_HEAD 7

struct spool;

struct spool_reader {
	const struct spool *spool;
	const uint32_t *pos;
	const uint32_t *end;
	off_t offset;
	uint32_t *buffer;
};

struct spool *spool_alloc(void);
void spool_release(struct spool *s);
/* The bytes in the file. */
off_t spool_size(const struct spool *s);
int spool_append(struct spool *s, const uint32_t *words, size_t count,
		 struct error *err);
/* Puts at most SPOOL_MAX_HEAD words before all others, once. */
void spool_prepend(struct spool *s, const uint32_t *words, size_t count);

void spool_reader_init(struct spool_reader *r, const struct spool *s);
void spool_reader_destroy(struct spool_reader *r);
void spool_reader_refill(struct spool_reader *r);

/* There must be a word left. */
static inline uint32_t spool_read(struct spool_reader *r)
{
	if (r->pos == r->end)
		spool_reader_refill(r);
	return *r->pos++;
}

#endif
