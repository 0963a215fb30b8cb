// SPDX-License-Identifier: GPL-2.0
/* Matrix Market's coordinate form: "rows columns entries", then the entries. */
#include "trace/formats/format.h"
#include "trace/value.h"

#define BANNER "%%MatrixMarket"

struct market {
	unsigned int width;
	bool symmetric;
	uint64_t entries;
};

static enum fit fit_market(struct loader *l)
{
	return l->lines.nr_comments && line_starts(l->lines.comments, BANNER) ?
		       FIT_SURE :
		       FIT_NO;
}

static int read_head(struct loader *l, struct market *m)
{
	const struct row *row = NULL;
	uint64_t rows, columns;

	if (fit_market(l))
		row = lines_look(&l->lines, l->lines.comments, ' ');
	if (!row || row->filled < 5 ||
	    !field_is(row->fields[2], "coordinate") ||
	    field_is(row->fields[3], "complex"))
		return loader_refuse(
			l,
			"expected a banner \"%s matrix coordinate\" of real, integer or pattern",
			BANNER);
	m->width = field_is(row->fields[3], "pattern") ? 2 : 3;
	m->symmetric = !field_is(row->fields[4], "general");

	row = sample_words(l, 0);
	if (row->filled != 3 || !value_whole(row->fields[0], &rows) ||
	    !value_whole(row->fields[1], &columns) ||
	    !value_whole(row->fields[2], &m->entries))
		return loader_refuse(
			l, "expected the numbers of rows, columns and entries");
	if (rows != columns)
		loader_warn(
			l,
			"is not square, but row i and column i count as one node");
	if (m->symmetric)
		loader_note(
			l,
			"it is symmetric, so an entry is a request each way");
	l->lines.next = 1;
	return m->width == 2 ? records_begin_named(l, "src,dst") :
			       matrix_records_begin(l);
}

static int read_entry(struct loader *l, const struct market *m,
		      struct line *line)
{
	struct field *f = l->row.fields, src;
	int ret = record_split(l, line, ' ');
	wide_real value;

	if (ret <= 0)
		return ret;
	if (m->width == 3 && value_real(f[2], &value) && !value)
		return loader_skip(l, &l->trace->skipped.missing);
	ret = record_add(l, f);
	if (ret || !m->symmetric || l->idle)
		return ret;
	src = f[0];
	f[0] = f[1];
	f[1] = src;
	return record_add(l, f);
}

static int read_market(struct loader *l)
{
	struct market m = { 0 };
	int ret = read_head(l, &m);
	uint64_t found = 0;
	struct line line;

	for (; !ret && (ret = loader_line(l, &line)) > 0; found++)
		ret = read_entry(l, &m, &line);
	check_announced(l, m.entries, found, "entries");
	return ret;
}

const struct format market_format = {
	.name = "mtx",
	.fit = fit_market,
	.read = read_market,
};
