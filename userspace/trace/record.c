// SPDX-License-Identifier: GPL-2.0
#include "trace/record.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "trace/after.h"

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
	l->ordered = c->at[ROLE_AFTER] != COLUMN_NONE;
	if (l->ordered && t->flows)
		after_begin(l);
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

void records_study(struct loader *l, unsigned int first, char delimiter)
{
	struct columns *c = &l->columns;
	int size = c->at[ROLE_SIZE], time = c->at[ROLE_TIME];

	c->size.semicolons = delimiter == ';';
	c->time.semicolons = delimiter == ';';
	for (unsigned int i = first; i < l->lines.count; i++) {
		const struct row *row =
			lines_look(&l->lines, &l->lines.sample[i], delimiter);

		if (row->filled > c->count || row->count < c->count)
			continue;
		if (time != COLUMN_NONE)
			notation_learn(&c->time, row->fields[time]);
		if (size != COLUMN_NONE)
			notation_learn(&c->size, row->fields[size]);
	}
	/* A program may have written the times, and a person the sizes. */
	c->time.decimal = c->time.decimal ?: c->size.decimal;
	if (!c->size.decimal && (c->size.scale > 1 || c->time.decimal == ','))
		c->size.decimal = c->time.decimal;
}

int records_end(struct loader *l)
{
	return l->after ? after_end(l) : 0;
}

/* Among names, "NA" is one more; among numbers it is a gap. */
static bool is_missing(const struct loader *l, struct field f)
{
	return l->text_ids ? field_is(f, "\\N") : field_is_gap(f);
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
	struct notation *n = &l->columns.size;
	wide_real scale = n->scale;
	bool read;

	if (l->narrowed_ids && memchr(src.text, ',', src.len))
		f.len = (const char *)(memchr(f.text, ',', f.len) ?:
					       f.text + f.len) -
			f.text;
	/* Other amounts are written as sizes are, but have not their unit. */
	if (l->columns.at[role] != l->columns.at[ROLE_SIZE])
		n->scale = 1;
	read = notation_read(n, f, value);
	n->scale = scale;
	return read && *value >= 0 && *value <= TRACE_MAX_WEIGHT;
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
	if (field_is_gap(f))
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
		/* Nobody means 1.1 KiB to the byte. */
		l->rounded += r->bytes != bytes &&
			      (!r->bytes || (l->columns.size.scale == 1 &&
					     value_real(f, &bytes)));
	} else if (!f.len || field_is_gap(f)) {
		l->no_size++;
	} else {
		return unreadable(
			l, ROLE_SIZE, f, "size",
			"a size such as 1500 or 35 MB, up to 2^48 bytes");
	}
	return 1;
}

int record_time(struct loader *l, struct field f, wide_real *time)
{
	if ((notation_read(&l->columns.time, f, time) &&
	     fabsl(*time) < 0x1p64L) ||
	    value_date(f, time))
		return 1;
	return unreadable(
		l, ROLE_TIME, f, "time",
		"a time such as 0.25 or 250 ms, or a date such as 2025-01-31 14:00:00+01:00");
}

int record_parse_untimed(struct loader *l, const struct field *fields,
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
	if (ret > 0 && at[ROLE_REPLY] != COLUMN_NONE &&
	    read_amount(l, fields, ROLE_REPLY, &reply))
		l->reply_bytes += (double)reply;
	return ret;
}

static struct field cell_of(const struct loader *l, const struct field *fields,
			    enum role role)
{
	int at = l->columns.at[role];

	return at == COLUMN_NONE ? field_of_text("") : fields[at];
}

static bool is_word(struct field f)
{
	for (size_t i = 0; i < f.len; i++)
		if (f.text[i] >= '0' && f.text[i] <= '9')
			return false;
	return true;
}

static bool is_void(struct field f)
{
	return !f.len || field_is_gap(f) || field_is(f, "[-]") ||
	       field_is(f, "(-)");
}

/* A row such as "ms,,,MB" gives the units of the rows below it. */
static bool is_units_row(struct loader *l, const struct field *fields)
{
	struct field size = cell_of(l, fields, ROLE_SIZE);
	struct field time = cell_of(l, fields, ROLE_TIME);

	if (!is_word(size) || !is_word(time) ||
	    (is_void(size) && is_void(time)))
		return false;
	return unit_scale(QUANTITY_SIZE, size) ||
	       unit_scale(QUANTITY_TIME, time) ||
	       (!l->trace->requests && is_void(cell_of(l, fields, ROLE_SRC)) &&
		is_void(cell_of(l, fields, ROLE_DST)));
}

static int take_units(struct loader *l, const struct field *fields)
{
	struct field size = cell_of(l, fields, ROLE_SIZE);
	struct field time = cell_of(l, fields, ROLE_TIME);
	int ret = 1;

	if (!is_void(size) && !notation_set_unit(&l->columns.size, size))
		ret = unreadable(l, ROLE_SIZE, size, "size",
				 "in a known unit, such as B, kB, MiB or bit");
	if (ret > 0 && !is_void(time) &&
	    !notation_set_unit(&l->columns.time, time))
		ret = unreadable(l, ROLE_TIME, time, "time",
				 "in a known unit, such as s, ms, us or min");
	if (ret > 0 && !l->trace->requests)
		loader_note(l, "line %" PRIu64 " gives the units", l->line);
	return ret > 0 ? loader_idle(l) : ret;
}

int record_parse(struct loader *l, const struct field *fields,
		 struct named_request *r)
{
	int ret;

	if (is_units_row(l, fields))
		return take_units(l, fields);
	ret = record_parse_untimed(l, fields, r);
	if (ret > 0 && l->columns.at[ROLE_TIME] != COLUMN_NONE)
		ret = record_time(l, cell_of(l, fields, ROLE_TIME), &r->time);
	return ret;
}

int record_add(struct loader *l, const struct field *fields)
{
	struct named_request r;
	int ret;

	if (l->after && !is_units_row(l, fields))
		return after_add(l, fields);
	ret = record_parse(l, fields, &r);
	return ret > 0 ? loader_append(l, &r) : ret;
}

int record_split(struct loader *l, struct line *line, char delimiter)
{
	const char *cause =
		row_split(&l->row, line->text, line->len, delimiter);
	unsigned int count = l->columns.count;

	if (cause)
		return loader_bad_row(l, "%s", cause);
	if (delimiter == ' ')
		row_join_units(&l->row, count);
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
