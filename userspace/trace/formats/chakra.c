// SPDX-License-Identifier: GPL-2.0
/* Chakra's execution traces, which are a file for each rank. */
#include "trace/chakra/chakra.h"
#include "trace/formats/format.h"

static enum fit fit_chakra(struct loader *l)
{
	return rank_file_is_named(l->name) ? FIT_SURE : FIT_NO;
}

const struct format chakra_format = {
	.name = "chakra",
	.binary = true,
	.fit = fit_chakra,
	.read = chakra_read,
};
