// SPDX-License-Identifier: GPL-2.0
#include "trace/table/layout.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "trace/table/columns.h"
#include "trace/ids.h"

/* A decimal comma may stand between semicolons, and a space beside either. */
static const char delimiters[] = "\t;,| ";

/* Splitting overwrites a line, so the sample is looked at through a copy. */
struct view {
	struct row row;
	char text[INPUT_MAX_LINE];
};

struct detector {
	struct layout *layout;
	const struct sample *sample;
	const struct trace_options *options;
	struct view view;
};

/* Valid until the next call. A broken line has no fields. */
static const struct row *look(struct view *v, const struct line *line,
			      char delimiter)
{
	memcpy(v->text, line->text, line->len);
	if (row_split(&v->row, v->text, line->len, delimiter))
		v->row.count = 0;
	v->row.filled = MIN(v->row.filled, v->row.count);
	return &v->row;
}

static const struct row *sample_row(struct detector *d, unsigned int i)
{
	return look(&d->view, &d->sample->lines[i], d->layout->delimiter);
}

static unsigned int count_kind(const struct row *row, enum id_kind kind)
{
	unsigned int count = 0;

	for (unsigned int i = 0; i < row->filled; i++)
		count += id_parse(row->fields[i]).kind == kind;
	return count;
}

bool layout_is_counts(const struct line *line, char delimiter)
{
	struct view *v = xcalloc(1, sizeof(*v));
	const struct row *row = look(v, line, delimiter);
	bool counts = row->filled == 2 && count_kind(row, ID_NUMBER) == 2;

	free(v);
	return counts;
}

static bool fits(const struct row *row, unsigned int columns)
{
	return row->filled <= columns && row->count >= columns;
}

static void take_header(struct detector *d, unsigned int i)
{
	d->layout->header = &d->sample->lines[i];
	d->layout->columns = sample_row(d, i)->filled;
	d->layout->first = i + 1;
}

/* A title may use the same words, but has not the shape of the next rows. */
static bool heads_rows(struct detector *d, unsigned int i, unsigned int columns)
{
	unsigned int below = MIN(d->sample->count - i - 1, 3);

	for (unsigned int j = 1; j <= below; j++)
		if (fits(sample_row(d, i + j), columns))
			return true;
	return !below;
}

static bool find_named_header(struct detector *d)
{
	for (unsigned int i = 0; i < d->sample->count; i++) {
		const struct row *row = sample_row(d, i);

		if (i && row->filled >= 2 && !count_kind(row, ID_TEXT))
			return false;
		if (columns_named(row, d->options) &&
		    heads_rows(d, i, row->filled)) {
			take_header(d, i);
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

	for (unsigned int i = 0; i < d->sample->count; i++) {
		unsigned int width =
			look(&d->view, &d->sample->lines[i], delimiter)->filled;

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
		if (2 * s.split >= d->sample->count)
			return;
	}
}

static bool is_title(struct detector *d, unsigned int i)
{
	const struct row *row = sample_row(d, i);

	if (row->filled == d->layout->columns)
		return false;
	if (!i && layout_is_counts(&d->sample->lines[0], ' '))
		return true;
	/* What starts with a number is a broken row, and must be reported. */
	return row->filled && id_parse(row->fields[0]).kind == ID_TEXT;
}

/* Rows of words above rows that all hold numbers or addresses are no data. */
static void find_other_header(struct detector *d)
{
	unsigned int i = d->layout->first, count = d->sample->count;

	if (d->options->header == TRACE_HEADER_YES) {
		d->layout->header = &d->sample->lines[d->layout->first++];
		return;
	}
	while (i < count &&
	       count_kind(sample_row(d, i), ID_TEXT) == d->view.row.filled)
		i++;
	if (i == d->layout->first || i == count || i > d->layout->first + 2)
		return;
	for (unsigned int j = i; j < count; j++)
		if (count_kind(sample_row(d, j), ID_TEXT) + 2 >
		    d->view.row.filled)
			return;
	d->layout->header = &d->sample->lines[i - 1];
	d->layout->first = i;
}

static void find_commented_header(struct detector *d)
{
	const struct line *comment = &d->sample->comment;
	const struct row *row;

	if (!comment->text)
		return;
	row = look(&d->view, comment, d->layout->delimiter);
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
	    layout_is_counts(&d->sample->lines[0], ' '))
		return;
	find_other_header(d);
	if (!layout->header)
		find_commented_header(d);
}

static int detect(struct detector *d, struct error *cause)
{
	const struct line *top = d->sample->lines;
	struct layout *layout = d->layout;
	const struct row *header = NULL;

	if (top->len > 1 && strchr("{[", top->text[0]) &&
	    strchr("\"{", top->text[1]))
		return error_set(cause, EINVAL, "JSON is not a trace; use CSV");
	find_rows(d);
	if (!layout->columns)
		return error_set(
			cause, EINVAL,
			"expected a source and a destination, separated by a comma, semicolon, tab or space");
	if (layout->header)
		header = look(&d->view, layout->header, layout->delimiter);
	return columns_choose(layout, header, d->options, cause);
}

int layout_detect(struct layout *layout, const struct sample *sample,
		  const struct trace_options *options, struct error *err)
{
	struct detector *d = xcalloc(1, sizeof(*d));
	const struct line *culprit;
	struct error cause;
	int ret;

	*layout = (struct layout){ 0 };
	d->layout = layout;
	d->sample = sample;
	d->options = options;
	ret = detect(d, &cause);
	free(d);
	if (!ret)
		return 0;
	culprit = layout->header ? layout->header :
				   &sample->lines[layout->first];
	return error_set(err, -ret, "line %" PRIu64 ": %s", culprit->number,
			 cause.text);
}
