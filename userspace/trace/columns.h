/* SPDX-License-Identifier: GPL-2.0 */
/* Finds the columns of a text trace by their names or positions. */
#ifndef RENET_TRACE_COLUMNS_H
#define RENET_TRACE_COLUMNS_H

#include "trace/trace.h"
#include "trace/units.h"

#define COLUMN_NONE (-1)

enum role {
	ROLE_SRC,
	ROLE_DST,
	ROLE_WEIGHT,
	ROLE_SIZE,
	ROLE_TIME,
	ROLE_REPLY, /* bytes that went the other way */
	/* Of a job. */
	ROLE_ID,
	ROLE_AFTER,
	ROLE_ITERATION,
	NR_ROLES,
};

struct columns {
	unsigned int count;
	int at[NR_ROLES];
	struct notation size;
	struct notation time;
	const char *spare_weight; /* the name of a column that could be one */
};

/* Whether @row names two roles, or a column of @options. */
bool columns_named(const struct row *row, const struct trace_options *options);
/* Whether @f is the name of that role, or of any that is not a job's. */
bool column_has_role(struct field f, enum role which);
bool column_is_known(struct field f);
/* Sets the unit that the heading @f gives a size or a time, or doubts it. */
void column_read_unit(struct notation *notation, struct field f,
		      enum role which);
/* @names is NULL if there are none; -ENOMSG if they are needed. */
int columns_choose(struct columns *c, const struct row *names,
		   unsigned int count, const struct trace_options *options,
		   struct error *err);
/* Printable. */
void columns_describe(const struct columns *c, const struct row *names,
		      char *text, size_t size);

#endif
