// SPDX-License-Identifier: GPL-2.0
/* A distribution of sizes is refused, or gives sizes that rise with the share. */
#include <stdio.h>

#include "loaded.h"
#include "trace/sizes.h"

static void check_sizes(const struct sizes *sizes)
{
	uint64_t last = 1;

	for (int percent = 0; percent < 100; percent += 9) {
		uint64_t bytes = sizes_at(sizes, percent / 100.0);

		assert(bytes >= last && bytes <= TRACE_MAX_WEIGHT);
		last = bytes;
	}
	assert(sizes_mean(sizes) > 0.99);
	if (*sizes->warning.text)
		check_printable(sizes->warning.text);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct sizes sizes = { .interpolate = size % 2 };
	int fd = file_of(data, size);
	struct error err;
	char path[32];

	snprintf(path, sizeof(path), "/proc/self/fd/%d", fd);
	if (sizes_load(&sizes, path, &err))
		check_printable(err.text);
	else
		check_sizes(&sizes);
	free(sizes.points);
	close(fd);
	return 0;
}
