/* SPDX-License-Identifier: GPL-2.0 */
/* What the commands share for printing. */
#ifndef RENET_RENETCTL_CLI_OUTPUT_H
#define RENET_RENETCTL_CLI_OUTPUT_H

#include <jansson.h>
#include <stdbool.h>
#include <stdio.h>

#include "common/addr.h"

enum style {
	STYLE_PLAIN,
	STYLE_BOLD,
	STYLE_GOOD,
	STYLE_WARN,
	STYLE_BAD,
};

/* Whether standard output is a terminal that knows escape sequences. */
bool terminal_is_smart(void);
/* Turns colour on if standard output is a terminal that wants it. */
void style_init(void);
/* The escape sequence, or "" while colour is off. */
const char *style(enum style which);

/* Prints and releases @value. */
void output_json(json_t *value);

/* One indented line of a section, as in wg(8). */
void output_field(const char *name, const char *fmt, ...) __printf(2, 3);

static inline const char *plural(long long count)
{
	return count == 1 ? "" : "s";
}

static inline double ratio(double part, double whole)
{
	return whole > 0 ? part / whole : 0;
}

#endif
