// SPDX-License-Identifier: GPL-2.0
/* The CSV of nfdump, a table that ends in a summary. */
#include "trace/formats/format.h"

#define HEADER "ts,te,td,sa,da,"

static enum fit fit_nfdump(struct loader *l)
{
	return line_starts(l->lines.sample, HEADER) ? FIT_SURE : FIT_NO;
}

static int read_nfdump(struct loader *l)
{
	return table_format.read(l);
}

const struct format nfdump_format = {
	.name = "nfdump",
	.fit = fit_nfdump,
	.read = read_nfdump,
};
