// SPDX-License-Identifier: GPL-2.0
#include "trace/value.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

#define TEXT_SIZE 64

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

bool value_date(struct field f, wide_real *seconds)
{
	char text[TEXT_SIZE], *p;
	wide_real fraction = 0;
	struct tm tm = { 0 };
	long offset;

	p = terminate(f, text) ? strptime(text, "%Y-%m-%d", &tm) : NULL;
	if (!p || (*p != ' ' && *p != 'T'))
		return false;
	p = strptime(p + 1, "%H:%M:%S", &tm);
	if (p && *p == '.')
		fraction = strtold(p, &p);
	if (p && *p)
		p = strptime(p, " %z", &tm);
	offset = tm.tm_gmtoff;
	*seconds = timegm(&tm) - offset + fraction;
	return p && !*p && fraction < 1;
}

bool values_are_real(const struct row *row, unsigned int first)
{
	wide_real value;

	for (unsigned int i = first; i < row->filled; i++)
		if (!value_real(row->fields[i], &value))
			return false;
	return first < row->filled;
}
