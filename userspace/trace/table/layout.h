/* SPDX-License-Identifier: GPL-2.0 */
/* How a text trace is laid out, as told from its first lines. */
#ifndef RENET_TRACE_TABLE_LAYOUT_H
#define RENET_TRACE_TABLE_LAYOUT_H

#include "trace/input.h"
#include "trace/row.h"
#include "trace/trace.h"

#define SAMPLE_LINES 100
#define COLUMN_NONE (-1)

/* The first lines that are neither blank nor comments. */
struct sample {
	struct line lines[SAMPLE_LINES];
	unsigned int count;
	struct line comment; /* the last one above them, perhaps a header */
};

struct layout {
	char delimiter;
	unsigned int columns;
	int src;
	int dst;
	int weight;
	const struct line *header; /* in the sample, or NULL */
	unsigned int first; /* the sample's first row of data */
};

/* @sample has at least one line. */
int layout_detect(struct layout *layout, const struct sample *sample,
		  const struct trace_options *options, struct error *err);
/* Whether the line is two whole numbers, as "nodes requests" is. */
bool layout_is_counts(const struct line *line, char delimiter);

#endif
