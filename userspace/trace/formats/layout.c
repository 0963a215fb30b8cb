// SPDX-License-Identifier: GPL-2.0
#include "trace/formats/layout.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

/* A decimal comma may stand between semicolons, and a space beside either. */
static const char delimiters[] = "\t;,| ";

struct detector {
	struct layout *layout;
	struct lines *lines;
	const struct trace_options *options;
};

static const struct row *sample_row(struct detector *d, unsigned int i)
{
	return lines_look(d->lines, &d->lines->sample[i], d->layout->delimiter);
}

/* The same, but "35 MB" and "time (ms)" are one cell each, if that helps. */
static const struct row *joined_row(struct lines *s, const struct line *line,
				    char delimiter, unsigned int columns)
{
	lines_look(s, line, delimiter);
	if (delimiter == ' ')
		row_join_units(&s->row, columns);
	return &s->row;
}

static unsigned int count_kind(const struct row *row, enum id_kind kind)
{
	unsigned int count = 0;

	for (unsigned int i = 0; i < row->filled; i++) {
		struct id id = id_parse(row->fields[i]);

		if (id.kind == ID_TEXT)
			id_narrow(&id);
		count += id.kind == kind;
	}
	return count;
}

bool layout_is_counts(struct lines *s, const struct line *line, char delimiter)
{
	const struct row *row = lines_look(s, line, delimiter);

	return row->filled == 2 && count_kind(row, ID_NUMBER) == 2;
}

static bool fits(const struct row *row, unsigned int columns)
{
	return row->filled <= columns && row->count >= columns;
}

static void take_header(struct detector *d, unsigned int i,
			unsigned int columns)
{
	d->layout->header = &d->lines->sample[i];
	d->layout->columns = columns;
	d->layout->first = i + 1;
}

/* A title may use the same words, but has not the shape of the next rows. */
static bool heads_rows(struct detector *d, unsigned int i, unsigned int columns)
{
	unsigned int below = MIN(d->lines->count - i - 1, 3);

	for (unsigned int j = 1; j <= below; j++)
		if (fits(joined_row(d->lines, &d->lines->sample[i + j],
				    d->layout->delimiter, columns),
			 columns))
			return true;
	return !below;
}

static bool find_named_header(struct detector *d)
{
	for (unsigned int i = 0; i < d->lines->count; i++) {
		const struct row *row = joined_row(d->lines,
						   &d->lines->sample[i],
						   d->layout->delimiter, 0);
		unsigned int columns = row->filled;

		if (i && columns >= 2 && !count_kind(row, ID_TEXT))
			return false;
		if (columns_named(row, d->options) &&
		    heads_rows(d, i, columns)) {
			take_header(d, i, columns);
			return true;
		}
	}
	return false;
}

struct shape {
	unsigned int width; /* the commonest of two or more */
	unsigned int votes; /* the rows that have it */
	unsigned int split; /* the rows that have any such */
};

static struct shape shape_with(struct detector *d, char delimiter)
{
	unsigned int votes[ROW_MAX_FIELDS + 1] = { 0 };
	struct shape s = { 0 };

	for (unsigned int i = 0; i < d->lines->count; i++) {
		unsigned int width =
			lines_look(d->lines, &d->lines->sample[i], delimiter)
				->filled;

		if (width < 2)
			continue;
		s.split++;
		if (++votes[width] > s.votes) {
			s.width = width;
			s.votes = votes[width];
		}
	}
	return s;
}

static void find_shape(struct detector *d)
{
	for (const char *p = delimiters; *p; p++) {
		struct shape s = shape_with(d, *p);

		/* Tabs may be only some of the white space. */
		if (*p == '\t' && s.votes < shape_with(d, ' ').votes)
			continue;
		d->layout->delimiter = *p;
		d->layout->columns = s.width;
		if (2 * s.split >= d->lines->count)
			return;
	}
}

/* "nodes requests", or above wider rows the number of requests alone. */
static bool is_announcement(struct detector *d)
{
	const struct row *row = lines_look(d->lines, d->lines->sample, ' ');

	return count_kind(row, ID_NUMBER) == row->filled &&
	       (row->filled == 2 ||
		(row->filled == 1 && d->layout->columns > 2));
}

static bool is_title(struct detector *d, unsigned int i)
{
	const struct row *row = sample_row(d, i);

	if (row->filled == d->layout->columns)
		return false;
	if (!i && is_announcement(d))
		return true;
	row = sample_row(d, i);
	/* What starts with a number is a broken row, and must be reported. */
	return row->filled && id_parse(row->fields[0]).kind == ID_TEXT;
}

/* Rows of words above rows that all hold numbers or addresses are no data. */
static void find_other_header(struct detector *d)
{
	unsigned int i = d->layout->first, count = d->lines->count;

	if (d->options->header == TRACE_HEADER_YES) {
		d->layout->header = &d->lines->sample[d->layout->first++];
		return;
	}
	while (i < count &&
	       count_kind(sample_row(d, i), ID_TEXT) == d->lines->row.filled)
		i++;
	if (i == d->layout->first || i == count || i > d->layout->first + 2)
		return;
	for (unsigned int j = i; j < count; j++)
		if (count_kind(sample_row(d, j), ID_TEXT) + 2 >
		    d->lines->row.filled)
			return;
	d->layout->header = &d->lines->sample[i - 1];
	d->layout->first = i;
}

static void find_commented_header(struct detector *d)
{
	struct line *comment = &d->layout->comment;
	const struct row *row;

	if (!d->lines->nr_comments)
		return;
	*comment = comment_text(d->lines->comments[d->lines->nr_comments - 1]);
	row = joined_row(d->lines, comment, d->layout->delimiter,
			 d->layout->columns);
	if (row->filled == d->layout->columns && columns_named(row, d->options))
		d->layout->header = comment;
}

static void find_rows(struct detector *d)
{
	bool headless = d->options->header == TRACE_HEADER_NO;
	struct layout *layout = d->layout;

	for (const char *p = delimiters; *p && !headless; p++) {
		layout->delimiter = *p;
		if (find_named_header(d))
			return;
	}
	find_shape(d);
	if (headless || !layout->columns)
		return;
	while (is_title(d, layout->first))
		layout->first++;
	if (d->options->header == TRACE_HEADER_YES && layout->first == 1 &&
	    layout_is_counts(d->lines, &d->lines->sample[0], ' '))
		return;
	find_other_header(d);
	if (!layout->header)
		find_commented_header(d);
}

static bool is_chosen(struct field f, const struct trace_options *o)
{
	const char *const choices[] = { "-",	     "id",     "after",
					"iteration", "weight", "packets",
					o->src,	     o->dst,   o->weight,
					o->size,     o->time };

	for (size_t i = 0; i < ARRAY_SIZE(choices); i++)
		if (choices[i] && field_is(f, choices[i]))
			return true;
	return false;
}

static int check_names(struct loader *l, const struct row *names,
		       unsigned int count)
{
	for (unsigned int i = 0; i < names->count; i++)
		if (!column_is_known(names->fields[i]) &&
		    !is_chosen(names->fields[i], l->options))
			return error_set(
				l->err, EINVAL,
				"--columns: \"%.*s\" is not src, dst, bytes, time, weight, id, after or -, nor one with a unit, such as size_kb or time_ms",
				field_shown(names->fields[i]),
				names->fields[i].text);
	if (names->count != count)
		return loader_refuse(l, "%u columns, but --columns names %u",
				     count, names->count);
	return 0;
}

int layout_begin(struct loader *l, const struct row *header, unsigned int count)
{
	struct row names;
	char *text;
	int ret;

	if (!l->options->columns)
		return records_begin(l, header, count);
	text = xstrdup(l->options->columns);
	row_split(&names, text, strlen(text), ',');
	ret = check_names(l, &names, count) ?: records_begin(l, &names, count);
	free(text);
	return ret;
}

/* A row that is too wide looks broken, and would pass for a title. */
static int check_width(struct loader *l)
{
	const struct line *top = l->lines.sample;
	struct splitter s = lines_splitter(&l->lines, top, line_delimiter(top));
	unsigned int count = 0;
	struct field f;

	while (splitter_next(&s, &f))
		count++;
	if (count <= ROW_MAX_FIELDS)
		return 0;
	return loader_refuse(
		l,
		"too many columns: %u, and a table may have %d; if it is a matrix, give --format matrix",
		count, ROW_MAX_FIELDS);
}

int layout_detect(struct layout *layout, struct loader *l)
{
	struct detector d = { layout, &l->lines, l->options };
	const struct row *header = NULL;

	find_rows(&d);
	if (!layout->columns)
		return check_width(l) ?:
					loader_refuse(
						l,
						"expected a source and a destination, separated by a comma, semicolon, tab or space");
	l->lines.next = MIN(layout->first, l->lines.count - 1);
	l->line = (layout->header ?: &l->lines.sample[l->lines.next])->number;
	if (layout->header)
		header = joined_row(&l->lines, layout->header,
				    layout->delimiter, layout->columns);
	return layout_begin(l, header, layout->columns);
}
