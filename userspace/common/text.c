// SPDX-License-Identifier: GPL-2.0
#include "common/text.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define BYTE_ORDER_MARK "\xef\xbb\xbf"
#define NO_BREAK_SPACE "\xc2\xa0"

/* Without a mark, the zero half of the first character gives UTF-16 away. */
const char *wide_encoding(const void *start, size_t size)
{
	const uint8_t *data = start;

	if (size >= 4 && !memcmp(data, "\xff\xfe\0\0", 4))
		return "UTF-32LE";
	if (size >= 4 && !memcmp(data, "\0\0\xfe\xff", 4))
		return "UTF-32BE";
	if (size < 2)
		return NULL;
	if (!memcmp(data, "\xff\xfe", 2) || (data[0] && !data[1]))
		return "UTF-16LE";
	if (!memcmp(data, "\xfe\xff", 2) || (!data[0] && data[1]))
		return "UTF-16BE";
	return NULL;
}

/* @out has room for twice @size, which becomes the size of the result. */
static bool to_utf8(const char *encoding, const void *data, size_t *size,
		    char *out)
{
	iconv_t converter = iconv_open("UTF-8", encoding);
	size_t left = *size, room = 2 * *size;
	char *in = (char *)data, *end = out;

	if ((intptr_t)converter == -1)
		return false;
	iconv(converter, &in, &left, &end, &room);
	iconv_close(converter);
	*size = end - out;
	return !left;
}

static bool starts_with(const char *text, const char *prefix)
{
	return !strncmp(text, prefix, strlen(prefix));
}

/* Files joined with cat have a mark in the middle; web pages paste as NBSP. */
static void normalize(char *text)
{
	const char *in = text;

	while (*in) {
		if (starts_with(in, BYTE_ORDER_MARK)) {
			in += strlen(BYTE_ORDER_MARK);
		} else if (starts_with(in, NO_BREAK_SPACE)) {
			in += strlen(NO_BREAK_SPACE);
			*text++ = ' ';
		} else if (*in == '\r') {
			in += in[1] == '\n' ? 2 : 1;
			*text++ = '\n';
		} else {
			*text++ = *in++;
		}
	}
	*text = '\0';
}

static unsigned int last_line_number(const char *text)
{
	unsigned int line = 1;

	for (; *text; text++)
		line += *text == '\n';
	return line;
}

int text_decode(const char *name, const void *data, size_t size, char **text,
		struct error *err)
{
	const char *encoding = wide_encoding(data, size);
	char *out = xcalloc(size + 1, 2);
	bool whole = true;

	if (encoding)
		whole = to_utf8(encoding, data, &size, out);
	else if (size)
		memcpy(out, data, size);
	whole = whole && strlen(out) == size;
	normalize(out);
	if (!whole) {
		error_set(err, EILSEQ,
			  "%s:%u: this is not text; save the file as UTF-8",
			  name, last_line_number(out));
		free(out);
		return -EILSEQ;
	}
	*text = out;
	return 0;
}

ssize_t read_up_to(int fd, char *data, size_t room)
{
	size_t size = 0;

	while (size < room) {
		ssize_t got = read(fd, data + size, room - size);

		if (got < 0 && errno != EINTR)
			return -errno;
		if (!got)
			break;
		size += MAX(got, 0);
	}
	return size;
}

int text_read(const char *name, int fd, size_t limit, char **text,
	      struct error *err)
{
	char *data = xcalloc(limit + 1, 1);
	ssize_t size = read_up_to(fd, data, limit + 1);
	int ret;

	if (size < 0)
		ret = error_set(err, -size, "cannot read %s: %s", name,
				strerror(-size));
	else if ((size_t)size > limit)
		ret = error_set(err, EFBIG,
				"%s is larger than the limit of %zu bytes",
				name, limit);
	else
		ret = text_decode(name, data, size, text, err);
	explicit_bzero(data, MAX(size, 0));
	free(data);
	return ret;
}

int text_load(const char *path, size_t limit, char **text, struct error *err)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC);
	int ret;

	if (fd < 0)
		return error_set(err, errno, "cannot read %s: %s", path,
				 strerror(errno));
	ret = text_read(path, fd, limit, text, err);
	close(fd);
	return ret;
}

int text_load_secret(const char *what, const char *path, size_t limit,
		     char **text, struct error *err)
{
	int ret, fd = open(path, O_RDONLY | O_CLOEXEC);
	struct stat st;

	if (fd < 0 || fstat(fd, &st))
		ret = error_set(err, errno, "cannot read the %s %s: %s", what,
				path, strerror(errno));
	else if (S_ISREG(st.st_mode) && st.st_mode & SECRET_UNSAFE_MODES)
		ret = error_set(err, EPERM,
				"the %s %s is %s; run: chmod 600 %s", what,
				path,
				st.st_mode & S_IROTH ?
					"world-readable" :
					"writable by other users",
				path);
	else
		ret = text_read(path, fd, limit, text, err);
	if (fd >= 0)
		close(fd);
	return ret;
}

char *text_next_line(char **rest)
{
	char *line = strsep(rest, "\n");
	char *end;

	if (!line)
		return NULL;
	while (isspace((unsigned char)*line))
		line++;
	for (end = line; *end; end++) {
		if (*end == '#' &&
		    (end == line || isspace((unsigned char)end[-1])))
			break;
	}
	while (end > line && isspace((unsigned char)end[-1]))
		end--;
	*end = '\0';
	return line;
}

/* The length of the printable UTF-8 character at @p, or 0. */
static size_t printable(const uint8_t *p, size_t left)
{
	static const uint32_t least[] = { 0, 0, 0xa0, 0x800, 0x10000 };
	size_t len = *p >= 0xf0 ? 4 : *p >= 0xe0 ? 3 : 2;
	uint32_t c = *p & (0x7f >> len);

	if (*p < 0xc0 || *p > 0xf4 || len > left)
		return *p >= ' ' && *p < 0x7f;
	for (size_t i = 1; i < len; i++) {
		if ((p[i] & 0xc0) != 0x80)
			return 0;
		c = c << 6 | (p[i] & 0x3f);
	}
	if (c < least[len] || c > 0x10ffff || (c >= 0xd800 && c < 0xe000))
		return 0;
	return len;
}

char *printable_copy(const char *text, size_t len)
{
	char *name = xcalloc(len + 1, 4), *to = name;

	for (size_t i = 0; i < len;) {
		size_t width = printable((const uint8_t *)text + i, len - i);

		if (width)
			to = mempcpy(to, text + i, width);
		else
			to += snprintf(to, 5, "\\x%02x", (uint8_t)text[i++]);
		i += width;
	}
	return name;
}
