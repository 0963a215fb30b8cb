// SPDX-License-Identifier: GPL-2.0
#include "renetctl/cli/output.h"

#include <stdarg.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

static bool colour;

bool terminal_is_smart(void)
{
	const char *term = getenv("TERM");

	return isatty(STDOUT_FILENO) && term && strcmp(term, "dumb") != 0;
}

void style_init(void)
{
	const char *off = getenv("NO_COLOR");

	colour = terminal_is_smart() && !(off && *off);
}

const char *style(enum style which)
{
	static const char *const codes[] = {
		[STYLE_PLAIN] = "\033[0m", [STYLE_BOLD] = "\033[1m",
		[STYLE_GOOD] = "\033[32m", [STYLE_WARN] = "\033[33m",
		[STYLE_BAD] = "\033[31m",
	};

	return colour ? codes[which] : "";
}

void output_json(json_t *value)
{
	json_dumpf(value, stdout, JSON_INDENT(2) | JSON_REAL_PRECISION(15));
	putchar('\n');
	json_decref(value);
}

void output_field(const char *name, const char *fmt, ...)
{
	va_list args;

	printf("  %s%s%s: ", style(STYLE_BOLD), name, style(STYLE_PLAIN));
	va_start(args, fmt);
	vprintf(fmt, args);
	va_end(args);
	putchar('\n');
}
