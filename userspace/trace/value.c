// SPDX-License-Identifier: GPL-2.0
#include "trace/value.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#include "common/util.h"

#define TEXT_SIZE 64
#define UPPER "ABCDEFGHIJKLMNOPQRSTUVWXYZ"

static bool terminate(struct field f, char text[TEXT_SIZE])
{
	if (!f.len || f.len >= TEXT_SIZE)
		return false;
	memcpy(text, f.text, f.len);
	text[f.len] = '\0';
	return true;
}

/* Most numbers are this plain, and strtold() would take half of all the time. */
static bool read_plain(struct field f, wide_real *value)
{
	uint64_t digits = 0, scale = 0;

	if (!f.len || f.len > 19)
		return false;
	for (size_t i = 0; i < f.len; i++) {
		if (f.text[i] >= '0' && f.text[i] <= '9') {
			digits = 10 * digits + (f.text[i] - '0');
			scale *= 10;
		} else if (f.text[i] == '.' && i && !scale) {
			scale = 1;
		} else {
			return false;
		}
	}
	*value = scale ? (wide_real)digits / scale : digits;
	return true;
}

bool value_real(struct field f, wide_real *value)
{
	char text[TEXT_SIZE], *end;

	if (read_plain(f, value))
		return true;
	if (!terminate(f, text) || strspn(text, "0123456789.eE+-") != f.len)
		return false;
	*value = strtold(text, &end);
	return !*end && fabsl(*value) < 1e300L;
}

bool value_whole(struct field f, uint64_t *value)
{
	*value = 0;
	for (size_t i = 0; i < f.len; i++) {
		if (f.text[i] < '0' || f.text[i] > '9')
			return false;
		*value = 10 * *value + (f.text[i] - '0');
	}
	return f.len && f.len < 20;
}

/* Forms such as 01/02/2025 are left out, since countries disagree on them. */
static char *read_day(const char *text, struct tm *tm)
{
	static const char *const forms[] = { "%Y-%m-%d", "%Y/%m/%d", "%d.%m.%Y",
					     "%d-%b-%Y", "%d %b %Y", "%d/%b/%Y",
					     "%b %d, %Y" };

	for (size_t i = 0; i < ARRAY_SIZE(forms); i++) {
		char *p = strptime(text, forms[i], tm);

		if (p && tm->tm_year >= 0)
			return p;
	}
	return NULL;
}

static char *read_clock(const char *text, struct tm *tm, wide_real *fraction)
{
	char *p = strptime(text, "%H:%M", tm);

	if (p && *p == ':')
		p = strptime(p, ":%S", tm);
	if (p && (*p == '.' || *p == ',') && isdigit((uint8_t)p[1])) {
		*p = '.';
		*fraction = strtold(p, &p);
	}
	if (p && (!strncasecmp(p, " am", 3) || !strncasecmp(p, " pm", 3))) {
		tm->tm_hour = tm->tm_hour % 12 + 12 * (tolower(p[1]) == 'p');
		p += 3;
	}
	return p;
}

/* "+01:00", "UTC", "GMT+0100" or "+0000 UTC". Other names are not unique. */
static bool read_zone(const char *p, long *offset)
{
	struct tm tm = { 0 };

	p += *p == ' ';
	if (!strncasecmp(p, "UTC", 3) || !strncasecmp(p, "GMT", 3))
		p += 3;
	if (!*p)
		return true;
	p = strptime(p, "%z", &tm);
	*offset = tm.tm_gmtoff;
	return p && (!*p || (*p == ' ' && !p[1 + strspn(p + 1, UPPER)]));
}

bool value_date(struct field f, wide_real *seconds)
{
	char text[TEXT_SIZE], *p;
	wide_real fraction = 0;
	struct tm tm = { 0 };
	long offset = 0;

	if (!terminate(f, text))
		return false;
	p = read_day(text, &tm);
	if (!p) {
		tm = (struct tm){ .tm_year = 70, .tm_mday = 1 };
		/* "12:30" could be minutes and seconds. */
		if (strchr(text, ':') != strrchr(text, ':'))
			p = read_clock(text, &tm, &fraction);
	} else if (*p) {
		p = strchr(" T", *p) ? read_clock(p + 1, &tm, &fraction) : NULL;
	}
	if (!p || !read_zone(p, &offset))
		return false;
	*seconds = timegm(&tm) - offset + fraction;
	return fraction < 1;
}

bool values_are_real(const struct row *row, unsigned int first)
{
	wide_real value;

	for (unsigned int i = first; i < row->filled; i++)
		if (!value_real(row->fields[i], &value))
			return false;
	return first < row->filled;
}
