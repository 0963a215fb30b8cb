// SPDX-License-Identifier: GPL-2.0
/*
 * A Chakra trace is refused with a printable reason, or runs to its end. The
 * input is the files of its ranks, with a mark between them.
 */
#include <fcntl.h>
#include <stdio.h>
#include <string.h>

#include "loaded.h"

#define MARK "RANK"
#define RANKS 4

static char folder[32];

static const char *path_of(unsigned int rank)
{
	static char path[sizeof(folder) + 32];

	snprintf(path, sizeof(path), "%s/job.%u.et", folder, rank);
	return path;
}

static void remove_folder(void)
{
	rmdir(folder);
}

static void make_folder(void)
{
	const char *made;

	if (*folder)
		return;
	snprintf(folder, sizeof(folder), "/tmp/renet-fuzz-XXXXXX");
	made = mkdtemp(folder);
	assert(made);
	atexit(remove_folder);
}

static void write_rank(unsigned int rank, const uint8_t *data, size_t size)
{
	int fd = open(path_of(rank), O_WRONLY | O_CREAT | O_CLOEXEC, 0600);
	ssize_t written = write(fd, data, size);

	assert(written == (ssize_t)size);
	close(fd);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const struct trace_options options = { .flows = size % 8 };
	const uint8_t *end = data + size;
	unsigned int ranks = 0;
	struct error err;

	make_folder();
	while (data && ranks < RANKS) {
		const uint8_t *mark =
			memmem(data, end - data, MARK, strlen(MARK));

		write_rank(ranks++, data, (mark ?: end) - data);
		data = mark ? mark + strlen(MARK) : NULL;
	}
	check_loaded(trace_load(folder, &options, &err), &err);
	while (ranks)
		unlink(path_of(--ranks));
	return 0;
}
