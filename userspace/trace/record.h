/* SPDX-License-Identifier: GPL-2.0 */
/* Every format of text comes down to records: fields in named columns. */
#ifndef RENET_TRACE_RECORD_H
#define RENET_TRACE_RECORD_H

#include "trace/loader.h"

/* Chooses among @count columns. @names is NULL if they have none. */
int records_begin(struct loader *l, const struct row *names,
		  unsigned int count);
/* The same, with names that are separated by commas. */
int records_begin_named(struct loader *l, const char *names);
/* Learns how numbers are written from the sample's rows, from @first on. */
void records_study(struct loader *l, unsigned int first, char delimiter);
/* After the last record. */
int records_end(struct loader *l);

/* 1 if the record is a request, 0 if it is skipped, or an error. */
int record_parse(struct loader *l, const struct field *fields,
		 struct named_request *r);
/* The two halves of that. */
int record_parse_untimed(struct loader *l, const struct field *fields,
			 struct named_request *r);
int record_time(struct loader *l, struct field f, wide_real *time);
int record_add(struct loader *l, const struct field *fields);
/* 1 if the line makes a record in @l->row, 0 if it is skipped, or an error. */
int record_split(struct loader *l, struct line *line, char delimiter);
int record_add_line(struct loader *l, struct line *line, char delimiter);
/* Adds each of the remaining lines. */
int records_add_rest(struct loader *l, char delimiter);

#endif
