// SPDX-License-Identifier: GPL-2.0
/* AWS VPC flow logs of version 2, without their header. */
#include "trace/formats/format.h"

#define COLUMNS 14

static enum fit fit_vpc(struct loader *l)
{
	const struct row *row = sample_words(l, 0);

	return row->filled == COLUMNS && field_is(row->fields[0], "2") &&
			       field_starts(row->fields[2], "eni-") ?
		       FIT_SURE :
		       FIT_NO;
}

static int read_vpc(struct loader *l)
{
	l->lines.next = line_starts(l->lines.sample, "version ");
	return records_begin_named(
		       l,
		       "version,account-id,interface-id,srcaddr,dstaddr,srcport,dstport,"
		       "protocol,packets,bytes,start,end,action,log-status") ?:
		       records_add_rest(l, ' ');
}

const struct format vpc_format = {
	.name = "vpc",
	.fit = fit_vpc,
	.read = read_vpc,
};
