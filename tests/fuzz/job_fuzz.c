// SPDX-License-Identifier: GPL-2.0
/* A job in text is refused with a printable reason, or runs to its end. */
#include "loaded.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	const struct trace_options options = { .flows = true,
					       .skip_bad_rows = !(size % 4) };

	check_input(data, size, options);
	return 0;
}
