// SPDX-License-Identifier: GPL-2.0
/* A trace is refused with a printable reason, or replays as it was counted. */
#include "loaded.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const struct trace_options options[] = {
		{ 0 },
		{ .weight = "bytes" },
		{ .flows = true },
		{ .columns = "src,dst,time" },
		{ .flows = true, .skip_bad_rows = true },
		{ .src = "2", .dst = "1", .header = TRACE_HEADER_YES },
		{ .header = TRACE_HEADER_NO, .skip_bad_rows = true },
	};

	check_input(data, size, options[size % ARRAY_SIZE(options)]);
	return 0;
}
