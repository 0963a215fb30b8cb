// SPDX-License-Identifier: GPL-2.0
#include "common/rate.h"

#include <ctype.h>
#include <errno.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char prefixes[] = "kmgt";

/* In bit/s; 0 if there is no such unit. */
static double unit_value(const char *unit)
{
	const char *prefix;
	double scale = 1;

	if (!*unit)
		return 1;
	prefix = strchr(prefixes, tolower((unsigned char)*unit));
	if (prefix) {
		bool binary = tolower((unsigned char)unit[1]) == 'i';

		scale = pow(binary ? 1024 : 1000, prefix - prefixes + 1);
		unit += 1 + binary;
	}
	if (!strcasecmp(unit, "bit"))
		return scale;
	return strcasecmp(unit, "bps") ? 0 : 8 * scale;
}

int rate_parse(const char *what, const char *text, uint64_t *bits,
	       struct error *err)
{
	char *end;
	double value = strtod(text, &end);

	if (end == text || end != text + strspn(text, "0123456789.eE+") ||
	    !unit_value(end))
		return error_set(
			err, EINVAL,
			"%s must be a rate such as 500kbit or 10gbit, not \"%s\"",
			what, text);
	value *= unit_value(end);
	if (value < 1 || value > RATE_MAX)
		return error_set(err, ERANGE,
				 "%s must be from 1bit to %s, not \"%s\"", what,
				 rate_text(RATE_MAX).s, text);
	*bits = llround(value);
	return 0;
}

struct rate_text rate_text(double bits)
{
	struct rate_text text;
	size_t steps = 0;

	for (; bits >= 999.95 && prefixes[steps]; steps++)
		bits /= 1000;
	snprintf(text.s, sizeof(text.s), "%.4g%.*sbit", bits, !!steps,
		 &prefixes[steps - !!steps]);
	return text;
}

int rate_parse_kbit(const char *what, const char *text, uint32_t *kbit,
		    struct error *err)
{
	uint64_t bits = 0;
	int ret = rate_parse(what, text, &bits, err);

	if (ret)
		return ret;
	if (bits > RATE_MAX_KBIT * 1000ULL)
		return error_set(err, EINVAL,
				 "%s must be at most 4tbit, not \"%s\"", what,
				 text);
	*kbit = howmany(bits, 1000);
	return 0;
}
