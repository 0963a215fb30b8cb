/* SPDX-License-Identifier: GPL-2.0 */
/* Finds the columns of a text trace by their names or positions. */
#ifndef RENET_TRACE_TABLE_COLUMNS_H
#define RENET_TRACE_TABLE_COLUMNS_H

#include "trace/table/layout.h"

/* Whether @row names a source and a destination, or a column of @options. */
bool columns_named(const struct row *row, const struct trace_options *options);
/* Fills in the three columns. @header is NULL if there is none. */
int columns_choose(struct layout *layout, const struct row *header,
		   const struct trace_options *options, struct error *err);

#endif
