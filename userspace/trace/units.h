/* SPDX-License-Identifier: GPL-2.0 */
/* Sizes and times as people write them: "35 MB", "0,25", "time (ms)". */
#ifndef RENET_TRACE_UNITS_H
#define RENET_TRACE_UNITS_H

#include "common/util.h"
#include "trace/value.h"

enum quantity {
	QUANTITY_SIZE, /* in bytes */
	QUANTITY_TIME, /* in seconds */
	QUANTITY_SHARE, /* in itself, with or without a percent sign */
};

/* How the numbers of one column are written. */
struct notation {
	enum quantity quantity;
	wide_real scale; /* of a number that has no unit of its own */
	char decimal; /* the mark that the file has shown, or 0 */
	bool semicolons; /* separate its cells, as where commas are decimal */
	struct error doubt; /* the first reading that was a guess, or "" */
	/* Most cells repeat the unit of the one above. */
	struct {
		char text[8];
		size_t len;
		wide_real scale;
	} last;
};

static inline struct notation notation_of(enum quantity quantity)
{
	return (struct notation){ .quantity = quantity, .scale = 1 };
}

/* What one @word is worth, or 0 if it is no unit. It may be in brackets. */
wide_real unit_scale(enum quantity quantity, struct field word);
/* Makes @word the unit of the column, if it is one. */
bool notation_set_unit(struct notation *n, struct field word);
/* Learns the decimal mark from a cell that leaves no doubt of it. */
void notation_learn(struct notation *n, struct field f);
/* A number, with or without a unit, as bytes or seconds. */
bool notation_read(struct notation *n, struct field f, wide_real *value);

struct heading {
	struct field name;
	struct field unit;
	bool apart; /* the two are separate words */
};

/*
 * Each way to read @f as a name and a unit in turn, longer units first. @at
 * starts at zero.
 */
bool heading_next(enum quantity quantity, struct field f, size_t *at,
		  struct heading *h);
/* Takes the unit of a heading in which it is a word of its own. */
bool notation_set_heading(struct notation *n, struct field f);
/* Where spaces separate cells, puts units back with what they follow. */
void row_join_units(struct row *row, unsigned int columns);

#endif
