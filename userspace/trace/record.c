// SPDX-License-Identifier: GPL-2.0
#include "trace/record.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "trace/value.h"

int records_begin(struct loader *l, const struct row *names, unsigned int count)
{
	struct columns *c = &l->columns;
	struct trace *t = l->trace;
	struct error cause;
	int ret = columns_choose(c, names, count, l->options, &cause);

	if (ret) {
		loader_refuse(l, "%s", cause.text);
		return ret;
	}
	t->weighted = c->at[ROLE_WEIGHT] != COLUMN_NONE;
	t->sized = c->at[ROLE_SIZE] != COLUMN_NONE;
	t->timed = c->at[ROLE_TIME] != COLUMN_NONE;
	columns_describe(c, names, t->columns, sizeof(t->columns));
	if (c->spare_weight && !t->weighted && !t->flows)
		loader_note(l, "weights are unused; --weight %s uses them",
			    c->spare_weight);
	return 0;
}

int records_begin_named(struct loader *l, const char *names)
{
	char *copy = xstrdup(names);
	int ret;

	row_split(&l->row, copy, strlen(copy), ',');
	ret = records_begin(l, &l->row, l->row.count);
	free(copy);
	return ret;
}

static bool marks_gap(struct field f)
{
	static const char *const marks[] = { "NA",   "N/A",  "NaN",
					     "NULL", "None", "-" };

	for (size_t i = 0; i < ARRAY_SIZE(marks); i++)
		if (field_is(f, marks[i]))
			return true;
	return field_is(f, "\\N");
}

/* Among names, "NA" is one more; among numbers it is a gap. */
static bool is_missing(const struct loader *l, struct field f)
{
	return l->text_ids ? field_is(f, "\\N") : marks_gap(f);
}

static int skip_missing(struct loader *l)
{
	return loader_skip(l, &l->trace->skipped.missing);
}

/* These return as record_parse() does. */
static int check_text(struct loader *l, struct field src, struct field dst,
		      const struct named_request *r)
{
	struct field text = r->src.kind == ID_TEXT ? src : dst;

	if ((!src.len && !dst.len) || is_missing(l, src) || is_missing(l, dst))
		return skip_missing(l);
	if (!src.len || !dst.len)
		return loader_bad_row(l, "the %s is empty",
				      src.len ? "destination" : "source");
	if (memchr(src.text, '\n', src.len) || memchr(dst.text, '\n', dst.len))
		return loader_bad_row(l, "a quote is not closed");
	if (field_is_error(src) || field_is_error(dst))
		return loader_bad_row(l,
				      "a spreadsheet's error stands for an id");
	if (!l->text_ids)
		error_set(
			&l->first_text, 0,
			"line %" PRIu64
			": \"%.*s\" counts as a node, though other rows hold numbers or addresses",
			l->line, field_shown(text), text.text);
	l->text_ids = true;
	return 1;
}

static struct id read_id(struct loader *l, struct field f)
{
	struct id id = id_parse(f);

	if (id.kind == ID_TEXT && id_narrow(&id))
		l->narrowed_ids = true;
	return id;
}

/* Beside tshark's "outer,inner" addresses stand "outer,inner" lengths. */
static bool read_amount(struct loader *l, const struct field *fields,
			enum role role, wide_real *value)
{
	struct field f = fields[l->columns.at[role]];
	struct field src = fields[l->columns.at[ROLE_SRC]];

	if (l->narrowed_ids && memchr(src.text, ',', src.len))
		f.len = (const char *)(memchr(f.text, ',', f.len) ?:
					       f.text + f.len) -
			f.text;
	return value_real(f, value) && *value >= 0 &&
	       *value <= TRACE_MAX_WEIGHT;
}

static int read_weight(struct loader *l, const struct field *fields,
		       struct named_request *r)
{
	struct field f = fields[l->columns.at[ROLE_WEIGHT]];
	wide_real weight;

	if (read_amount(l, fields, ROLE_WEIGHT, &weight)) {
		r->weight = (double)weight;
		return r->weight > 0 ? 1 : skip_missing(l);
	}
	if (marks_gap(f))
		return skip_missing(l);
	return loader_bad_row(
		l, "the weight \"%.*s\" is not a number from 0 to 2^48",
		field_shown(f), f.text);
}

/* A column that was only noticed, and is not needed, cannot stop the run. */
static int unreadable(struct loader *l, enum role which, struct field f,
		      const char *noun, const char *expected)
{
	typeof(loader_note) *remark = which == ROLE_SIZE ? loader_warn :
							   loader_note;

	if (l->trace->flows)
		return loader_bad_row(l, "the %s \"%.*s\" is not %s", noun,
				      field_shown(f), f.text, expected);
	remark(l, "%ss are left out: \"%.*s\" on line %" PRIu64 " is not %s",
	       noun, field_shown(f), f.text, l->line, expected);
	l->columns.at[which] = COLUMN_NONE;
	if (which == ROLE_SIZE)
		l->trace->sized = false;
	else
		l->trace->timed = false;
	return 1;
}

static int read_size(struct loader *l, const struct field *fields,
		     struct named_request *r)
{
	struct field f = fields[l->columns.at[ROLE_SIZE]];
	wide_real bytes;

	if (read_amount(l, fields, ROLE_SIZE, &bytes)) {
		r->bytes = llround((double)bytes);
		l->rounded += r->bytes != bytes;
	} else if (!f.len || marks_gap(f)) {
		l->no_size++;
	} else {
		return unreadable(l, ROLE_SIZE, f, "size",
				  "a number of bytes from 0 to 2^48");
	}
	return 1;
}

static int read_time(struct loader *l, const struct field *fields,
		     struct named_request *r)
{
	struct field f = fields[l->columns.at[ROLE_TIME]];

	if (value_real(f, &r->time) && fabsl(r->time) < 0x1p64L)
		r->time /= l->columns.ticks;
	else if (!value_date(f, &r->time))
		return unreadable(l, ROLE_TIME, f, "time",
				  "a number or an ISO 8601 date");
	return 1;
}

int record_parse(struct loader *l, const struct field *fields,
		 struct named_request *r)
{
	const int *at = l->columns.at;
	struct field src = fields[at[ROLE_SRC]], dst = fields[at[ROLE_DST]];
	wide_real reply;
	int ret = 1;

	*r = (struct named_request){ read_id(l, src), read_id(l, dst), 1, 0,
				     0 };
	if (r->src.kind == ID_TEXT || r->dst.kind == ID_TEXT)
		ret = check_text(l, src, dst, r);
	else
		l->other_ids = true;
	if (ret > 0 && at[ROLE_WEIGHT] != COLUMN_NONE)
		ret = read_weight(l, fields, r);
	if (ret > 0 && at[ROLE_SIZE] != COLUMN_NONE)
		ret = read_size(l, fields, r);
	if (ret > 0 && at[ROLE_TIME] != COLUMN_NONE)
		ret = read_time(l, fields, r);
	if (ret > 0 && at[ROLE_REPLY] != COLUMN_NONE &&
	    read_amount(l, fields, ROLE_REPLY, &reply))
		l->reply_bytes += (double)reply;
	return ret;
}

int record_add(struct loader *l, const struct field *fields)
{
	struct named_request r;
	int ret = record_parse(l, fields, &r);

	return ret > 0 ? loader_append(l, &r) : ret;
}

int record_split(struct loader *l, struct line *line, char delimiter)
{
	const char *cause =
		row_split(&l->row, line->text, line->len, delimiter);
	unsigned int count = l->columns.count;

	if (cause)
		return loader_bad_row(l, "%s", cause);
	if (l->row.count < count || l->row.filled > count)
		return loader_bad_row(l, "expected %u columns, found %u", count,
				      l->row.filled);
	return 1;
}

int record_add_line(struct loader *l, struct line *line, char delimiter)
{
	int ret = record_split(l, line, delimiter);

	return ret > 0 ? record_add(l, l->row.fields) : ret;
}

int records_add_rest(struct loader *l, char delimiter)
{
	struct line line;
	int ret = 0;

	while (!ret && (ret = loader_line(l, &line)) > 0)
		ret = record_add_line(l, &line, delimiter);
	return ret;
}
