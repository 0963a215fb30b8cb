/* SPDX-License-Identifier: GPL-2.0 */
/* One line of delimited text, split into fields. */
#ifndef RENET_TRACE_ROW_H
#define RENET_TRACE_ROW_H

#include <stdbool.h>
#include <string.h>

#define ROW_MAX_FIELDS 256

struct field {
	const char *text;
	size_t len;
};

struct row {
	unsigned int count;
	unsigned int filled; /* the count without empty fields at the end */
	struct field fields[ROW_MAX_FIELDS];
};

/* A line that is taken field by field, and so may have any number. */
struct splitter {
	char *pos; /* NULL after the last field */
	const char *end;
	char delimiter;
	const char *fault;
};

static inline struct field field_of_text(const char *text)
{
	return (struct field){ text, strlen(text) };
}

/* How much of it a message quotes. */
static inline int field_shown(struct field f)
{
	return f.len < 40 ? (int)f.len : 40;
}

/* False at the end of the line, or at a fault. */
bool splitter_next(struct splitter *s, struct field *f);

/*
 * A space as @delimiter stands for any run of spaces and tabs. Fields are
 * trimmed, and unquoted in place. Returns what is wrong with the line, or NULL.
 */
const char *row_split(struct row *row, char *text, size_t len, char delimiter);
bool row_is_comment(const char *text, size_t len);
/* Whether the line has nothing but white space and delimiters. */
bool row_is_blank(const char *text, size_t len);

bool field_is(struct field f, const char *word);
bool field_starts(struct field f, const char *word);
bool field_ends(struct field f, const char *word);
/* Whether it marks a missing value, as "NA" does. */
bool field_is_gap(struct field f);
/* Whether it starts as a spreadsheet's failed formula does. */
bool field_is_error(struct field f);

#endif
