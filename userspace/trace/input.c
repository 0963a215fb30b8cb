// SPDX-License-Identifier: GPL-2.0
#include "trace/input.h"

#include <errno.h>
#include <iconv.h>
#include <inttypes.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "common/text.h"
#include "trace/row.h"
#include "trace/unpack.h"

#define BUFFER_SIZE (INPUT_MAX_LINE + 4 * UNPACK_BLOCK_SIZE)

struct input {
	struct unpacker *unpacker;
	struct error *err;
	bool ended;
	uint64_t lines;

	/* Text in another encoding waits in @raw on its way to @buffer. */
	const char *encoding;
	iconv_t iconv;
	char raw[2 * UNPACK_BLOCK_SIZE];
	size_t raw_len;

	char *pos;
	char *end; /* points to a NUL, which stops every scan */
	char buffer[BUFFER_SIZE + 1];
};

static int decode(struct input *in)
{
	size_t room = in->buffer + BUFFER_SIZE - in->end;
	char *from = in->raw;
	size_t ret = iconv(in->iconv, &from, &in->raw_len, &in->end, &room);

	*in->end = '\0';
	if (ret == (size_t)-1 && (errno != EINVAL || in->ended))
		return error_set(in->err, EILSEQ,
				 "is not valid %s after line %" PRIu64,
				 in->encoding, in->lines);
	memmove(in->raw, from, in->raw_len);
	return 0;
}

/* Adds a block to the at most INPUT_MAX_LINE bytes that are still unread. */
static int refill(struct input *in)
{
	size_t unread = in->end - in->pos;
	ssize_t len;

	memmove(in->buffer, in->pos, unread);
	in->pos = in->buffer;
	in->end = in->buffer + unread;
	len = unpacker_read(in->unpacker,
			    in->encoding ? in->raw + in->raw_len : in->end);
	if (len < 0)
		return len;
	in->ended = !len;
	if (in->encoding) {
		in->raw_len += len;
		return decode(in);
	}
	in->end += len;
	*in->end = '\0';
	return 0;
}

struct input *input_alloc(int fd, struct error *err)
{
	struct input *in = xcalloc(1, sizeof(*in));

	in->err = err;
	in->pos = in->buffer;
	in->end = in->buffer;
	in->unpacker = unpacker_alloc(fd, err);
	if (in->unpacker && !refill(in))
		return in;
	input_release(in);
	return NULL;
}

void input_release(struct input *in)
{
	if (in->encoding)
		iconv_close(in->iconv);
	if (in->unpacker)
		unpacker_release(in->unpacker);
	free(in);
}

const uint8_t *input_peek(const struct input *in, size_t *len)
{
	*len = in->end - in->pos;
	return (const uint8_t *)in->pos;
}

uint64_t input_consumed(const struct input *in)
{
	return unpacker_consumed(in->unpacker);
}

ssize_t input_read(struct input *in, void *to, size_t len)
{
	if (in->pos == in->end && !in->ended) {
		int ret = refill(in);

		if (ret)
			return ret;
	}
	len = MIN(len, (size_t)(in->end - in->pos));
	memcpy(to, in->pos, len);
	in->pos += len;
	return len;
}

int input_begin_text(struct input *in)
{
	size_t len = in->end - in->pos;
	const char *encoding = wide_encoding(in->pos, len);

	if (!encoding)
		return 0;
	in->iconv = iconv_open("UTF-8", encoding);
	if ((intptr_t)in->iconv == -1)
		return error_set(in->err, ENOTSUP, "cannot convert %s: %m",
				 encoding);
	in->encoding = encoding;
	memcpy(in->raw, in->pos, len);
	in->raw_len = len;
	in->end = in->pos;
	return decode(in);
}

/* The line break or NUL that ends the line; @inner counts quoted breaks. */
static char *line_end(char *start, unsigned int *inner)
{
	char *p = start;

	for (*inner = 0;; p++) {
		while ((unsigned char)*p > '"')
			p++;
		if (*p == '\n' || *p == '\r' || !*p)
			return p;
		if (*p != '"' || (p > start && !strchr(",;|\t \"", p[-1])) ||
		    row_is_comment(start, p - start))
			continue;
		for (p++; *p != '"'; p++) {
			if (!*p)
				return p;
			*inner += *p == '\n';
		}
	}
}

static int bad_line(struct input *in, const char *cause)
{
	return error_set(in->err, EINVAL, "line %" PRIu64 ": %s", in->lines + 1,
			 cause);
}

int input_line(struct input *in, struct line *line)
{
	unsigned int inner;
	char *p;
	int ret;

	for (;;) {
		/* Files that were joined have a mark at the start of each. */
		if (*in->pos == '\xef' && !strncmp(in->pos, "\xef\xbb\xbf", 3))
			in->pos += 3;
		p = line_end(in->pos, &inner);
		if (p < in->end && !*p)
			return bad_line(in, "binary data, not text or pcap");
		if (p - in->pos >= INPUT_MAX_LINE)
			return bad_line(in, inner ? "a quote is not closed" :
						    "longer than 64 KiB");
		/* One byte more shows whether a line feed follows a return. */
		if (in->end - p > 1 || in->ended)
			break;
		ret = refill(in);
		if (ret)
			return ret;
	}
	if (in->pos == in->end)
		return 0;

	*line = (struct line){ in->pos, p - in->pos, in->lines + 1 };
	in->lines += 1 + inner;
	in->pos = p + (p < in->end) + (p[0] == '\r' && p[1] == '\n');
	return 1;
}
