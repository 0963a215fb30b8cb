// SPDX-License-Identifier: GPL-2.0
#include "common/log.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>
#include <time.h>

#define LINES_PER_SECOND 200

static enum log_level log_level = LOG_NORMAL;

void log_set_level(enum log_level level)
{
	log_level = level;
}

__printf(1, 0) static void log_line(const char *fmt, va_list args)
{
	char line[1024];

	vsnprintf(line, sizeof(line), fmt, args);
	for (char *c = line; *c; c++) {
		if (iscntrl((unsigned char)*c))
			*c = '?';
	}
	fprintf(stderr, "renetd: %s\n", line);
}

void log_info(const char *fmt, ...)
{
	static unsigned int lines;
	static time_t second;
	time_t now = time(NULL);
	va_list args;

	if (log_level < LOG_NORMAL)
		return;
	if (now != second) {
		if (lines > LINES_PER_SECOND)
			fprintf(stderr, "renetd: %u messages left out\n",
				lines - LINES_PER_SECOND);
		second = now;
		lines = 0;
	}
	if (++lines > LINES_PER_SECOND)
		return;
	va_start(args, fmt);
	log_line(fmt, args);
	va_end(args);
}

void log_debug(const char *fmt, ...)
{
	va_list args;

	if (log_level < LOG_VERBOSE)
		return;
	va_start(args, fmt);
	log_line(fmt, args);
	va_end(args);
}
