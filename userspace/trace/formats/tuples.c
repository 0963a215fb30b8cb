// SPDX-License-Identifier: GPL-2.0
/* A JSON array or a Python tuple on each line: [1, 2] or ('a', 'b'). */
#include <string.h>

#include "trace/formats/format.h"
#include "trace/formats/layout.h"

/* Leaves the CSV between the brackets. False if the line is no flat tuple. */
static bool unwrap(struct line *line)
{
	char *p = line->text, *end = p + line->len, quote = 0;

	while (p < end && (*p == ' ' || *p == '\t'))
		p++;
	while (end > p && strchr(" \t,", end[-1]))
		end--;
	if (end - p < 2 ||
	    !((*p == '[' && end[-1] == ']') || (*p == '(' && end[-1] == ')')))
		return false;
	line->text = ++p;
	line->len = --end - p;
	for (; p < end; p++) {
		if (quote ? *p == quote : *p == '"' || *p == '\'') {
			quote = quote ? 0 : *p;
			*p = '"';
		} else if (!quote && strchr("[](){}", *p)) {
			return false;
		}
	}
	return true;
}

/* The first line's fields, or NULL. */
static const struct row *first_row(struct loader *l)
{
	struct line line = l->lines.sample[0];

	line.text = lines_splitter(&l->lines, &line, ',').pos;
	if (!unwrap(&line) || row_split(&l->row, line.text, line.len, ','))
		return NULL;
	return l->row.filled >= 2 ? &l->row : NULL;
}

static enum fit fit_tuples(struct loader *l)
{
	return first_row(l) ? FIT_SURE : FIT_NO;
}

static int read_tuples(struct loader *l)
{
	const struct row *row = first_row(l);
	struct line line;
	int ret;

	if (!row)
		return loader_refuse(l, "expected a tuple such as (1, 2)");
	l->lines.next = columns_named(row, l->options);
	ret = layout_begin(l, l->lines.next ? row : NULL, row->filled);
	while (!ret && (ret = loader_line(l, &line)) > 0)
		ret = unwrap(&line) ?
			      record_add_line(l, &line, ',') :
			      loader_bad_row(l,
					     "expected a tuple such as (1, 2)");
	return ret;
}

const struct format tuples_format = {
	.name = "tuples",
	.takes_columns = true,
	.fit = fit_tuples,
	.read = read_tuples,
};
