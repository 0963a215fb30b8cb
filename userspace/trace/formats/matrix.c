// SPDX-License-Identifier: GPL-2.0
/* A square matrix of demands: a row for each source, with labels or without. */
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "trace/formats/format.h"
#include "trace/value.h"

#define MAX_WIDTH INPUT_MAX_LINE
#define MAX_TITLES 3

struct matrix {
	char delimiter;
	size_t size;
	const struct field *labels; /* into @top, or NULL */
	unsigned int titles; /* the lines above the labels */
	bool margin; /* a last column of totals */
	char text[INPUT_MAX_LINE];
	struct field top[MAX_WIDTH];
	struct field row[MAX_WIDTH];
};

static size_t split(struct splitter s, struct field *fields)
{
	size_t count = 0;

	while (count < MAX_WIDTH && splitter_next(&s, &fields[count]))
		count++;
	while (count && !fields[count - 1].len)
		count--;
	return s.fault ? 0 : count;
}

static size_t split_row(struct loader *l, struct matrix *m,
			const struct line *line)
{
	return split(lines_splitter(&l->lines, line, m->delimiter), m->row);
}

static bool same_id(struct field a, struct field b)
{
	struct id left = id_parse(a), right = id_parse(b);

	return id_equal(&left, &right);
}

/* The margins that a spreadsheet or pandas adds. */
static bool is_total(struct field f)
{
	return field_is(f, "Total") || field_is(f, "Grand Total") ||
	       field_is(f, "Sum") || field_is(f, "All");
}

/* The rows start with the labels of the columns, in their order. */
static bool is_labelled(struct loader *l, struct matrix *m,
			const struct field *labels, size_t size)
{
	const struct line *rows = l->lines.sample + m->titles + 1;
	size_t count = l->lines.count - m->titles - 1;
	bool margin = size && is_total(labels[size - 1]);

	size -= margin;
	if (count == size + 1 && split_row(l, m, &rows[size]) &&
	    is_total(m->row[0]))
		count--;
	if (size < 2 || count > size ||
	    (count < size && l->lines.count < SAMPLE_LINES))
		return false;
	for (size_t i = 0; i < count; i++)
		if (!split_row(l, m, &rows[i]) ||
		    !same_id(m->row[0], labels[i]))
			return false;
	m->labels = labels;
	m->size = size;
	m->margin = margin;
	return true;
}

static bool find_labels(struct loader *l, struct matrix *m, unsigned int titles)
{
	const struct line *top = l->lines.sample + titles;
	wide_real corner;

	m->titles = titles;
	m->delimiter = line_delimiter(top);
	memcpy(m->text, top->text, top->len);
	m->size = split((struct splitter){ m->text, m->text + top->len,
					   m->delimiter, NULL },
			m->top);
	/* R, and pandas' printing, leave the corner out. */
	if (l->lines.count > titles + 1 &&
	    split_row(l, m, top + 1) == m->size + 1)
		return is_labelled(l, m, m->top, m->size);
	return m->size && !value_real(m->top[0], &corner) &&
	       is_labelled(l, m, m->top + 1, m->size - 1);
}

static bool is_title(struct loader *l, const struct line *line)
{
	char delimiter = line_delimiter(line);

	return !isdigit((uint8_t)*line->text) &&
	       (delimiter == ' ' ||
		lines_look(&l->lines, line, delimiter)->filled == 1);
}

static struct matrix *matrix_alloc(struct loader *l)
{
	struct matrix *m = xcheck(malloc(sizeof(*m)));

	m->labels = NULL;
	m->margin = false;
	for (unsigned int i = 0; i < MIN(l->lines.count, MAX_TITLES + 1); i++) {
		if (find_labels(l, m, i))
			return m;
		if (!is_title(l, &l->lines.sample[i]))
			break;
	}
	find_labels(l, m, 0);
	return m;
}

static enum fit fit_matrix(struct loader *l)
{
	struct matrix *m = matrix_alloc(l);
	enum fit fit = FIT_NO;

	if (m->labels && !l->options->src)
		fit = FIT_SURE;
	else if (l->lines.count == MIN(m->size, SAMPLE_LINES))
		fit = FIT_MAYBE;
	free(m);
	return fit;
}

int matrix_records_begin(struct loader *l)
{
	const char *weight = l->options->weight;

	if (l->options->flows || (weight && !strcmp(weight, "bytes")))
		return records_begin_named(l, "src,dst,bytes");
	return records_begin_named(l, "src,dst,weight");
}

static struct field name_of(const struct matrix *m, size_t index, char text[24])
{
	if (m->labels)
		return m->labels[index];
	return (struct field){ text, snprintf(text, 24, "%zu", index) };
}

static int read_row(struct loader *l, struct matrix *m, size_t index,
		    const struct line *line)
{
	size_t count = split_row(l, m, line), first = !!m->labels;
	char src[24], dst[24];
	struct field f[3];
	int ret = 0;

	if (m->margin && count == first + m->size + 1)
		count--;
	if (index >= m->size)
		return loader_refuse(l, "more rows than the %zu columns",
				     m->size);
	/* Beside labels, a spreadsheet leaves zeroes empty. */
	if (!count || count - first > m->size || (!first && count < m->size))
		return loader_bad_row(l, "expected %zu columns, found %zu",
				      m->size + first, count);
	f[0] = first ? m->row[0] : name_of(m, index, src);
	for (size_t i = first; !ret && i < count; i++) {
		wide_real entry = 0;

		f[2] = m->row[i];
		if (f[2].len &&
		    (!notation_read(&l->columns.size, f[2], &entry) ||
		     entry < 0))
			return loader_bad_row(l,
					      "\"%.*s\" is not a number from 0",
					      field_shown(f[2]), f[2].text);
		if (entry > 0) {
			f[1] = name_of(m, i - first, dst);
			ret = record_add(l, f);
		}
	}
	return ret;
}

static int read_matrix(struct loader *l)
{
	struct matrix *m = matrix_alloc(l);
	int ret = matrix_records_begin(l);
	struct line line;
	size_t rows = 0, at = 0;
	struct heading corner;

	l->lines.next = m->titles + !!m->labels;
	l->columns.size.semicolons = m->delimiter == ';';
	/* The corner may name the unit, as in "from/to (MB)". */
	if (m->labels > m->top &&
	    heading_next(QUANTITY_SIZE, m->top[0], &at, &corner) &&
	    corner.apart && corner.unit.len > 1)
		notation_set_unit(&l->columns.size, corner.unit);
	if (m->margin)
		loader_note(l, "the column of totals is left out");
	while (!ret && (ret = loader_line(l, &line)) > 0) {
		if (m->labels && rows == m->size && split_row(l, m, &line) &&
		    is_total(m->row[0]))
			ret = loader_idle(l);
		else
			ret = read_row(l, m, rows++, &line);
	}
	if (!ret && rows != m->size)
		ret = loader_refuse(l,
				    "%zu rows and %zu columns are not square",
				    rows, m->size);
	free(m);
	return ret;
}

const struct format matrix_format = {
	.name = "matrix",
	.shape = "a row for each source, a column for each destination",
	.fit = fit_matrix,
	.read = read_matrix,
};
