/* SPDX-License-Identifier: GPL-2.0 */
/* How a table is laid out, as told from its first lines. */
#ifndef RENET_TRACE_FORMATS_LAYOUT_H
#define RENET_TRACE_FORMATS_LAYOUT_H

#include "trace/record.h"

struct layout {
	char delimiter;
	unsigned int columns;
	const struct line *header; /* in the sample, or @comment, or NULL */
	struct line comment; /* the one just above the sample, unmarked */
	unsigned int first; /* the sample's first row of data */
};

/* Begins the records too. The sample has at least one line. */
int layout_detect(struct layout *layout, struct loader *l);
/* As records_begin(), but --columns overrides @header. */
int layout_begin(struct loader *l, const struct row *header,
		 unsigned int count);
/* Whether the line is two whole numbers, as "nodes requests" is. */
bool layout_is_counts(struct lines *s, const struct line *line, char delimiter);

#endif
