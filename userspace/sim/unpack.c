// SPDX-License-Identifier: GPL-2.0
#include "sim/unpack.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/text.h"
#include "sim/library.h"

/* Every packed form has other bytes than text within this many. */
#define TELLTALE_SIZE 512

#define LIB(name) library_function(u->library, name)

struct unpacker {
	int fd;
	struct error *err;
	void *library;
	struct archive *archive; /* NULL for plain text */
	bool ended;
	size_t unread; /* of the first block */
	char block[UNPACK_BLOCK_SIZE];
};

static ssize_t read_file(struct unpacker *u, char *block)
{
	ssize_t len = (ssize_t)u->unread, ret = 1;

	if (len) {
		u->unread = 0;
		memmove(block, u->block, len);
		return len;
	}
	for (; ret && len < UNPACK_BLOCK_SIZE; len += ret) {
		ret = read(u->fd, block + len, UNPACK_BLOCK_SIZE - len);
		if (ret < 0)
			return error_set(u->err, errno, "cannot be read: %m");
	}
	return len;
}

static la_ssize_t feed(struct archive *archive, void *arg, const void **block)
{
	struct unpacker *u = arg;
	ssize_t len = read_file(u, u->block);

	*block = u->block;
	if (len >= 0)
		return len;
	LIB(archive_set_error)(archive, (int)-len, "%s", strerror((int)-len));
	return ARCHIVE_FATAL;
}

static int archive_failure(struct unpacker *u)
{
	const char *cause = LIB(archive_error_string)(u->archive);

	return error_set(u->err, EIO, "cannot be unpacked: %s",
			 cause ? cause : "it is damaged or cut short");
}

static bool is_of_spreadsheet(const char *path)
{
	return !strcmp(path, "[Content_Types].xml") ||
	       !strcmp(path, "mimetype") || !strncmp(path, "xl/", 3) ||
	       !strncmp(path, "docProps/", 9);
}

/*
 * 1 at the next file of the archive, 0 if there is none. Folders do not count,
 * nor do the hidden files that macOS adds.
 */
static int next_file(struct unpacker *u)
{
	struct archive_entry *entry;
	const char *path;
	int ret;

	do {
		ret = LIB(archive_read_next_header)(u->archive, &entry);
		u->ended = ret == ARCHIVE_EOF;
		if (u->ended)
			return 0;
		if (ret != ARCHIVE_OK && ret != ARCHIVE_WARN)
			return archive_failure(u);
		path = LIB(archive_entry_pathname)(entry) ?: "";
	} while (LIB(archive_entry_filetype)(entry) != AE_IFREG ||
		 *basename(path) == '.');

	if (is_of_spreadsheet(path))
		return error_set(u->err, EINVAL,
				 "is a spreadsheet; save it as CSV");
	return 1;
}

static int open_archive(struct unpacker *u)
{
	struct archive *a;

	u->library = library_load(LIBARCHIVE_SONAME, u->err);
	if (!u->library)
		return -ENOENT;
	a = u->archive = xcheck(LIB(archive_read_new)());
	/* Not "all", which would run external programs for rare formats. */
	LIB(archive_read_support_filter_gzip)(a);
	LIB(archive_read_support_filter_bzip2)(a);
	LIB(archive_read_support_filter_xz)(a);
	LIB(archive_read_support_filter_zstd)(a);
	LIB(archive_read_support_format_zip)(a);
	LIB(archive_read_support_format_tar)(a);
	LIB(archive_read_support_format_raw)(a);
	LIB(archive_read_support_format_empty)(a);
	if (LIB(archive_read_open)(a, u, NULL, feed, NULL) != ARCHIVE_OK)
		return archive_failure(u);
	return next_file(u);
}

static bool is_ascii_text(const char *p, size_t len)
{
	for (size_t i = 0; i < len; i++)
		if ((p[i] < ' ' || p[i] > '~') && p[i] != '\t' &&
		    p[i] != '\n' && p[i] != '\r')
			return false;
	return true;
}

struct unpacker *unpacker_alloc(int fd, struct error *err)
{
	struct unpacker *u = xcalloc(1, sizeof(*u));
	ssize_t ret;

	u->fd = fd;
	u->err = err;
	ret = read_file(u, u->block);
	if (ret > 0) {
		u->unread = ret;
		if (!is_ascii_text(u->block, MIN(ret, TELLTALE_SIZE)))
			ret = open_archive(u);
	}
	if (ret >= 0)
		return u;
	unpacker_release(u);
	return NULL;
}

void unpacker_release(struct unpacker *u)
{
	if (u->archive)
		LIB(archive_read_free)(u->archive);
	free(u);
}

ssize_t unpacker_read(struct unpacker *u, char *block)
{
	ssize_t ret;

	if (!u->archive)
		return read_file(u, block);
	if (u->ended)
		return 0;
	ret = LIB(archive_read_data)(u->archive, block, UNPACK_BLOCK_SIZE);
	if (ret)
		return ret < 0 ? archive_failure(u) : ret;
	ret = next_file(u);
	if (ret > 0)
		return error_set(u->err, EINVAL,
				 "holds several files; unpack the trace first");
	return ret;
}
