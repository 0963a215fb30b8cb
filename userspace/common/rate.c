// SPDX-License-Identifier: GPL-2.0
#include "common/rate.h"

#include <ctype.h>
#include <err.h>
#include <errno.h>
#include <math.h>
#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Ethernet began at 10 Mbit/s, and people say 400000 for 400 Gbit/s. */
#define LOWEST_BARE_RATE 1e6

static const char prefixes[] = "kmgt";

/* What follows the prefix, in bit/s; 0 if there is no such unit. */
static double base_value(const char *base, bool prefixed)
{
	static const char *const bits[] = { "",	       "bit",	 "bits",
					    "bit/s",   "bits/s", "bit/sec",
					    "bits/sec" };
	static const char *const bytes[] = { "bps", "byte/s", "bytes/s",
					     "byte/sec", "bytes/sec" };
	static const char *const ethernet[] = { "be", "e", "ig", "ige" };

	for (size_t i = 0; i < ARRAY_SIZE(bits); i++)
		if (!strcasecmp(base, bits[i]))
			return 1;
	for (size_t i = 0; i < ARRAY_SIZE(bytes); i++)
		if (!strcasecmp(base, bytes[i]))
			return 8;
	for (size_t i = 0; prefixed && i < ARRAY_SIZE(ethernet); i++)
		if (!strcasecmp(base, ethernet[i]))
			return 1;
	if (!strcasecmp(base, "b/s") || !strcasecmp(base, "b/sec"))
		return *base == 'B' ? 8 : 1;
	/* "10Gb" is a link, but "10GB" is a size and "10gb" could be either. */
	return prefixed && !strcmp(base, "b") &&
	       isupper((unsigned char)base[-1]);
}

static double unit_value(const char *unit)
{
	const char *prefix = strchr(prefixes, tolower((unsigned char)*unit));
	double power;

	if (!*unit || !prefix)
		return base_value(unit, false);
	power = prefix - prefixes + 1;
	if (!strncasecmp(unit + 1, "ib", 2))
		return pow(1024, power) * base_value(unit + 2, false);
	return pow(1000, power) * base_value(unit + 1, true);
}

static void warn_of_doubt(const char *what, const char *text, const char *unit,
			  double bits)
{
	size_t len = strlen(unit);

	if (len >= 3 && !strcasecmp(unit + len - 3, "bps") &&
	    strcmp(unit + len - 3, "Bps") != 0)
		warnx("warning: %s: as in tc, \"%s\" counts bytes, and so is %s; if bits are meant, write %s",
		      what, text, rate_text(bits).s, rate_text(bits / 8).s);
	else if (!len && bits < LOWEST_BARE_RATE)
		warnx("warning: %s: \"%s\" has no unit, and so is %s; if %s is meant, write that",
		      what, text, rate_text(bits).s,
		      rate_text(bits * (bits < 1000 ? 1e9 : 1e6)).s);
}

int rate_parse(const char *what, const char *text, uint64_t *bits,
	       struct error *err)
{
	char *end;
	double value = strtod(text, &end);
	const char *unit = end + (*end == ' ' && end[1]);

	if (end == text || end != text + strspn(text, "0123456789.eE+") ||
	    !unit_value(unit))
		return error_set(
			err, EINVAL,
			"%s must be a rate such as 500kbit, 10G or 100Gb/s, not \"%s\"",
			what, text);
	value *= unit_value(unit);
	if (value < 1 || value > RATE_MAX)
		return error_set(err, ERANGE,
				 "%s must be from 1bit to %s, not \"%s\"", what,
				 rate_text(RATE_MAX).s, text);
	warn_of_doubt(what, text, unit, value);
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
