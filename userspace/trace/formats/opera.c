// SPDX-License-Identifier: GPL-2.0
/* The flow lists of Opera and Duo, which only their file's name tells apart. */
#include <string.h>

#include "trace/formats/format.h"
#include "trace/value.h"

static enum fit fit_opera(struct loader *l)
{
	const char *suffix = strcasestr(basename(l->name), ".htsim");
	const struct row *row = sample_words(l, 0);

	if (row->filled != 4 || !values_are_real(row, 0))
		return FIT_NO;
	suffix = suffix ? suffix + strlen(".htsim") : "none";
	return !*suffix || *suffix == '.' ? FIT_SURE : FIT_MAYBE;
}

static int read_opera(struct loader *l)
{
	return records_begin_named(l, "src,dst,bytes,time_ns") ?:
		       records_add_rest(l, ' ');
}

const struct format opera_format = {
	.name = "opera",
	.shape = "src dst bytes nanoseconds",
	.fit = fit_opera,
	.read = read_opera,
};
