// SPDX-License-Identifier: GPL-2.0
#include "trace/spool.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/statvfs.h>
#include <unistd.h>

#define BLOCK_WORDS (1 << 17)
#define BLOCK_BYTES (BLOCK_WORDS * sizeof(uint32_t))

/* The sequence is @head, then the whole blocks in the file, then @tail. */
struct spool {
	uint32_t head[SPOOL_MAX_HEAD];
	size_t head_len;
	int fd;
	off_t size;
	size_t tail_len;
	uint32_t tail[BLOCK_WORDS];
};

struct spool *spool_alloc(void)
{
	struct spool *s = xcalloc(1, sizeof(*s));

	s->fd = -1;
	return s;
}

void spool_release(struct spool *s)
{
	if (s->fd >= 0)
		close(s->fd);
	free(s);
}

off_t spool_size(const struct spool *s)
{
	return s->size;
}

static const char *temporary_folder(void)
{
	const char *folder = getenv("TMPDIR");

	return folder && *folder ? folder : "/tmp";
}

static int create_file(struct spool *s)
{
	char path[PATH_MAX];

	snprintf(path, sizeof(path), "%s/renet-XXXXXX", temporary_folder());
	s->fd = mkostemp(path, O_CLOEXEC);
	return s->fd < 0 ? -1 : unlink(path);
}

static bool takes_half_the_room(const struct spool *s)
{
	struct statvfs fs;

	return !fstatvfs(s->fd, &fs) && fs.f_blocks &&
	       (uint64_t)s->size > (uint64_t)fs.f_bavail * fs.f_frsize;
}

static int failure(struct error *err, const char *cause)
{
	return error_set(
		err, EIO,
		"cannot keep the requests in %s: %s; set TMPDIR to another folder",
		temporary_folder(), cause);
}

static int flush(struct spool *s, struct error *err)
{
	if (s->fd < 0 && create_file(s))
		return failure(err, strerror(errno));
	if (takes_half_the_room(s))
		return failure(err, "they may take half of its free space");
	for (size_t done = 0; done < BLOCK_BYTES;) {
		ssize_t len = write(s->fd, (char *)s->tail + done,
				    BLOCK_BYTES - done);

		if (len < 0)
			return failure(err, strerror(errno));
		done += len;
	}
	s->size += BLOCK_BYTES;
	s->tail_len = 0;
	return 0;
}

int spool_append(struct spool *s, const uint32_t *words, size_t count,
		 struct error *err)
{
	for (size_t i = 0; i < count; i++) {
		if (s->tail_len == BLOCK_WORDS && flush(s, err))
			return -EIO;
		s->tail[s->tail_len++] = words[i];
	}
	return 0;
}

void spool_prepend(struct spool *s, const uint32_t *words, size_t count)
{
	for (s->head_len = 0; s->head_len < count; s->head_len++)
		s->head[s->head_len] = words[s->head_len];
}

void spool_reader_init(struct spool_reader *r, const struct spool *s)
{
	*r = (struct spool_reader){ s, s->head, s->head + s->head_len, 0,
				    NULL };
	if (s->size)
		r->buffer = xcalloc(1, BLOCK_BYTES);
}

void spool_reader_destroy(struct spool_reader *r)
{
	free(r->buffer);
}

void spool_reader_refill(struct spool_reader *r)
{
	const struct spool *s = r->spool;

	if (r->offset == s->size) {
		r->pos = s->tail;
		r->end = s->tail + s->tail_len;
		return;
	}
	if (pread(s->fd, r->buffer, BLOCK_BYTES, r->offset) != BLOCK_BYTES)
		err(EXIT_FAILURE, "cannot read the temporary file back");
	r->offset += BLOCK_BYTES;
	r->pos = r->buffer;
	r->end = r->buffer + BLOCK_WORDS;
}
