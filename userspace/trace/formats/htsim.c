// SPDX-License-Identifier: GPL-2.0
/* The connection matrices of htsim: "1->2 id 1 start 0 size 1000". */
#include <inttypes.h>
#include <string.h>

#include "trace/formats/format.h"
#include "trace/value.h"

enum {
	SRC,
	DST,
	SIZE,
	START,
	NR_FIELDS
};

struct counts {
	uint64_t announced;
	uint64_t found;
	uint64_t triggered;
};

static enum fit fit_htsim(struct loader *l)
{
	return l->lines.count > 1 && line_starts(l->lines.sample, "Nodes ") &&
			       line_starts(l->lines.sample + 1,
					   "Connections ") ?
		       FIT_SURE :
		       FIT_NO;
}

static int read_connection(struct loader *l, const struct row *row,
			   const char *arrow, struct counts *c)
{
	const struct field *ends = row->fields;
	size_t before = arrow - ends->text;
	struct field f[NR_FIELDS] = { { ends->text, before },
				      { arrow + 2, ends->len - before - 2 } };

	c->found++;
	for (unsigned int i = 1; i + 1 < row->filled; i += 2) {
		if (field_is(row->fields[i], "size"))
			f[SIZE] = row->fields[i + 1];
		else if (field_is(row->fields[i], "start"))
			f[START] = row->fields[i + 1];
	}
	if (!f[SIZE].text)
		return loader_bad_row(l, "the connection has no size");
	if (!f[START].text) {
		f[START] = field_of_text("0");
		c->triggered++;
	}
	return record_add(l, f);
}

static int read_line(struct loader *l, struct line *line, struct counts *c)
{
	static const char *const others[] = { "Nodes", "Triggers", "trigger",
					      "Failures", "failure" };
	const struct row *row = lines_look(&l->lines, line, ' ');
	const char *arrow;

	if (row->filled < 2)
		return loader_bad_row(l, "expected SRC->DST and its settings");
	arrow = memmem(row->fields->text, row->fields->len, "->", 2);
	if (arrow)
		return read_connection(l, row, arrow, c);
	if (field_is(row->fields[0], "Connections") &&
	    value_whole(row->fields[1], &c->announced))
		return loader_idle(l);
	for (size_t i = 0; i < ARRAY_SIZE(others); i++)
		if (field_is(row->fields[0], others[i]))
			return loader_idle(l);
	return loader_bad_row(l, "expected SRC->DST and its settings");
}

static int read_htsim(struct loader *l)
{
	int ret = records_begin_named(l, "src,dst,size,start_ps");
	struct counts c = { 0 };
	struct line line;

	while (!ret && (ret = loader_line(l, &line)) > 0)
		ret = read_line(l, &line, &c);
	check_announced(l, c.announced, c.found, "connections");
	if (c.triggered)
		loader_warn(l,
			    "triggers are not followed: %" PRIu64
			    " connections without a start are given 0",
			    c.triggered);
	return ret;
}

const struct format htsim_format = {
	.name = "htsim",
	.fit = fit_htsim,
	.read = read_htsim,
};
