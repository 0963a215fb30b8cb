// SPDX-License-Identifier: GPL-2.0
#include "trace/unpack.h"

#include <archive.h>
#include <archive_entry.h>
#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "common/text.h"
#include "common/library.h"

#define LIB(u, name) library_function((u)->library, name)

struct unpacker {
	int fd;
	struct error *err;
	void *library;
	struct archive *archive; /* NULL unless the file is packed */
	bool archive_ended;
	bool file_ended;
	uint64_t consumed;
	size_t unread; /* of the first block */
	char block[UNPACK_BLOCK_SIZE];
};

static ssize_t read_file(struct unpacker *u, char *block)
{
	ssize_t len = (ssize_t)u->unread;

	if (len) {
		u->unread = 0;
		memmove(block, u->block, len);
		return len;
	}
	if (u->file_ended)
		return 0;
	len = read_up_to(u->fd, block, UNPACK_BLOCK_SIZE);
	if (len < 0)
		return error_set(u->err, (int)-len, "cannot be read: %s",
				 strerror((int)-len));
	u->file_ended = len < UNPACK_BLOCK_SIZE;
	u->consumed += len;
	return len;
}

uint64_t unpacker_consumed(const struct unpacker *u)
{
	return u->consumed;
}

static la_ssize_t feed(struct archive *archive, void *arg, const void **block)
{
	struct unpacker *u = arg;
	typeof(archive_set_error) *set_error = LIB(u, archive_set_error);
	ssize_t len = read_file(u, u->block);

	*block = u->block;
	if (len < 0)
		set_error(archive, (int)-len, "%s", strerror((int)-len));
	return len < 0 ? ARCHIVE_FATAL : len;
}

static int archive_failure(struct unpacker *u)
{
	const char *cause = LIB(u, archive_error_string)(u->archive);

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
		ret = LIB(u, archive_read_next_header)(u->archive, &entry);
		u->archive_ended = ret == ARCHIVE_EOF;
		if (u->archive_ended)
			return 0;
		if (ret != ARCHIVE_OK && ret != ARCHIVE_WARN)
			return archive_failure(u);
		/* The name that gzip keeps is no reason to skip its one file. */
		if (LIB(u, archive_format)(u->archive) == ARCHIVE_FORMAT_RAW)
			return 1;
		path = LIB(u, archive_entry_pathname)(entry) ?: "";
	} while (LIB(u, archive_entry_filetype)(entry) != AE_IFREG ||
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
	a = u->archive = xcheck(LIB(u, archive_read_new)());
	/* Not "all", which would run external programs for rare formats. */
	LIB(u, archive_read_support_filter_gzip)(a);
	LIB(u, archive_read_support_filter_bzip2)(a);
	LIB(u, archive_read_support_filter_xz)(a);
	LIB(u, archive_read_support_filter_zstd)(a);
	LIB(u, archive_read_support_format_zip)(a);
	LIB(u, archive_read_support_format_tar)(a);
	LIB(u, archive_read_support_format_raw)(a);
	LIB(u, archive_read_support_format_empty)(a);
	if (LIB(u, archive_read_open)(a, u, NULL, feed, NULL) != ARCHIVE_OK)
		return archive_failure(u);
	return next_file(u);
}

/* The headers of xz, zip and tar have a NUL; libarchive passes on the rest. */
static bool may_be_packed(const char *p, size_t len)
{
	static const char *const magics[] = { "\x1f\x8b", "BZh",
					      "\x28\xb5\x2f\xfd" };

	for (size_t i = 0; i < ARRAY_SIZE(magics); i++)
		if (len >= strlen(magics[i]) &&
		    !memcmp(p, magics[i], strlen(magics[i])))
			return true;
	return memchr(p, '\0', len);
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
		if (may_be_packed(u->block, ret))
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
		LIB(u, archive_read_free)(u->archive);
	free(u);
}

ssize_t unpacker_read(struct unpacker *u, char *block)
{
	ssize_t ret;

	if (!u->archive)
		return read_file(u, block);
	if (u->archive_ended)
		return 0;
	ret = LIB(u, archive_read_data)(u->archive, block, UNPACK_BLOCK_SIZE);
	if (ret)
		return ret < 0 ? archive_failure(u) : ret;
	ret = next_file(u);
	if (ret > 0)
		return error_set(u->err, EINVAL,
				 "holds several files; unpack the trace first");
	return ret;
}
