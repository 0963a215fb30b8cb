// SPDX-License-Identifier: GPL-2.0
/* The flow lists of HPCC and ConWeave: a count, then that many flows. */
#include <inttypes.h>

#include "trace/formats/format.h"
#include "trace/value.h"

static bool read_count(struct loader *l, uint64_t *count)
{
	const struct row *row = sample_words(l, 0);

	return row->filled == 1 && value_whole(row->fields[0], count);
}

static const char *names_of(struct loader *l)
{
	const struct row *row = l->lines.count > 1 ? sample_words(l, 1) : NULL;

	if (!row || !values_are_real(row, 0))
		return NULL;
	if (row->filled == 5)
		return "src,dst,group,bytes,time";
	return row->filled == 6 ? "src,dst,group,port,bytes,time" : NULL;
}

static enum fit fit_hpcc(struct loader *l)
{
	uint64_t count;

	return read_count(l, &count) && names_of(l) ? FIT_MAYBE : FIT_NO;
}

/* HPCC itself stops at the count. Its examples end in a description. */
static int skip_rest(struct loader *l, uint64_t count)
{
	uint64_t rows = 0, first_text = 0;
	struct line line;
	int ret = 0;

	while (!ret && (ret = loader_line(l, &line)) > 0) {
		if (values_are_real(lines_look(&l->lines, &line, ' '), 0))
			rows++;
		else if (!first_text)
			first_text = l->line;
		ret = loader_idle(l);
	}
	if (rows)
		loader_warn(l,
			    "announces %" PRIu64 " flows, so %" PRIu64
			    " more rows are left out, as in HPCC",
			    count, rows);
	if (first_text)
		loader_note(l, "the text from line %" PRIu64 " on is left out",
			    first_text);
	return ret;
}

static int read_hpcc(struct loader *l)
{
	uint64_t count, rows = 0;
	struct line line;
	int ret;

	if (!read_count(l, &count) || !names_of(l))
		return loader_refuse(l, "expected %s", hpcc_format.shape);
	if (!count)
		return loader_refuse(l, "announces 0 flows, so no row is read");
	l->lines.next = 1;
	ret = records_begin_named(l, names_of(l));
	for (; !ret && rows < count && (ret = loader_line(l, &line)) > 0;
	     rows++)
		ret = record_add_line(l, &line, ' ');
	check_announced(l, count, rows, "flows");
	return ret || rows < count ? ret : skip_rest(l, count);
}

const struct format hpcc_format = {
	.name = "hpcc",
	.shape = "a count, then src dst group [port] bytes seconds",
	.fit = fit_hpcc,
	.read = read_hpcc,
};
