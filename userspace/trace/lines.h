/* SPDX-License-Identifier: GPL-2.0 */
/* The lines of a text that are neither blank nor comments, with a look ahead. */
#ifndef RENET_TRACE_LINES_H
#define RENET_TRACE_LINES_H

#include "trace/input.h"
#include "trace/row.h"

#define SAMPLE_LINES 100
#define SAMPLE_COMMENTS 16
#define LINES_MAX_BLANK 1000000

struct lines {
	struct input *input;
	struct error *err;
	struct line sample[SAMPLE_LINES]; /* the first ones */
	unsigned int count;
	unsigned int next; /* the sample's next line to be read */
	/* The first comments above the sample; the last is just above it. */
	struct line comments[SAMPLE_COMMENTS];
	unsigned int nr_comments;

	struct row row;
	char copy[INPUT_MAX_LINE];
};

/* Takes the sample. Destroy the zeroed @s even on failure. */
int lines_init(struct lines *s, struct input *input, struct error *err);
void lines_destroy(struct lines *s);
/* 1 for a line, valid until the next call; 0 at the end; or an error. */
int lines_next(struct lines *s, struct line *line);

/*
 * Splitting overwrites a line, so these two work on a copy, which lasts until
 * the next call of either. A broken line has no fields.
 */
const struct row *lines_look(struct lines *s, const struct line *line,
			     char delimiter);
struct splitter lines_splitter(struct lines *s, const struct line *line,
			       char delimiter);
/* The first of tab, semicolon and comma that the line has, or a space. */
char line_delimiter(const struct line *line);
/* A comment without its mark. */
struct line comment_text(struct line comment);
bool line_starts(const struct line *line, const char *word);

#endif
