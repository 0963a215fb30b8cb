// SPDX-License-Identifier: GPL-2.0
#include "common/progress.h"

#include <inttypes.h>
#include <stdbool.h>
#include <stdio.h>
#include <unistd.h>

#include "common/clock.h"

#define QUIET_MS 500
#define PERIOD_MS 200

static uint64_t due;
static bool shown;

void progress_show(const char *stage, uint64_t done, uint64_t total)
{
	uint64_t now = clock_ms(CLOCK_MONOTONIC_COARSE);

	if (!due)
		due = now + QUIET_MS;
	if (now < due)
		return;
	due = now + PERIOD_MS;
	if (!isatty(STDERR_FILENO))
		return;
	if (total)
		fprintf(stderr, "\r%s: %.0f%%\033[K", stage,
			100.0 * done / total);
	else
		fprintf(stderr, "\r%s: %" PRIu64 " requests\033[K", stage,
			done);
	shown = true;
}

void progress_clear(void)
{
	if (shown)
		fputs("\r\033[K", stderr);
	shown = false;
}
