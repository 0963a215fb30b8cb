// SPDX-License-Identifier: GPL-2.0
/* Delimited text as a trace: each row is one request. */
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "trace/formats/format.h"
#include "trace/formats/layout.h"
#include "trace/value.h"

#define MEMO_BITS 12

/* Most rows repeat an earlier one to the letter, and need no parsing. */
struct memo {
	uint32_t pair;
	uint8_t len;
	char text[sizeof("255.255.255.255,255.255.255.255") - 1];
};

struct table {
	struct loader *loader;
	struct layout layout;
	bool only_ends; /* no other column is read */
	uint64_t rows;
	unsigned int summary; /* lines of it that are still to come */

	/* A first row that may turn out to be "nodes requests". */
	struct named_request counts;
	uint64_t counts_line;

	struct memo memos[1 << MEMO_BITS];
};

static int parse_row(struct table *t, struct line *line,
		     struct named_request *r)
{
	int ret = record_split(t->loader, line, t->layout.delimiter);

	return ret > 0 ? record_parse(t->loader, t->loader->row.fields, r) :
			 ret;
}

/* Recordings that were appended to one file repeat their header. */
static bool repeats_header(const struct table *t, const struct line *line)
{
	const struct line *header = t->layout.header;

	return header && header->len == line->len &&
	       !memcmp(header->text, line->text, line->len);
}

/* nfdump ends with this word, and then a header and a row of totals. */
static bool is_summary(struct table *t, const struct line *line)
{
	const struct row *row;

	if (!t->summary && t->layout.header &&
	    (line_starts(line, "Summary") || line_starts(line, "\"Summary"))) {
		row = lines_look(&t->loader->lines, line, t->layout.delimiter);
		if (row->filled == 1 && field_is(row->fields[0], "Summary"))
			t->summary = 3;
	}
	return t->summary && t->summary--;
}

static struct memo *find_memo(struct table *t, const struct line *line)
{
	uint32_t hash = 0;

	if (line->len > sizeof(t->memos->text) || !t->only_ends)
		return NULL;
	for (size_t i = 0; i < line->len; i++)
		hash = 33 * hash + (uint8_t)line->text[i];
	return &t->memos[hash * 0x9e3779b1U >> (32 - MEMO_BITS)];
}

static int read_row(struct table *t, struct line *line)
{
	struct memo *memo = find_memo(t, line);
	struct named_request r;
	int ret;

	if (is_summary(t, line) || repeats_header(t, line))
		return loader_idle(t->loader);
	t->rows++;
	if (!t->only_ends)
		return record_add_line(t->loader, line, t->layout.delimiter);
	if (memo && memo->len == line->len &&
	    !memcmp(memo->text, line->text, line->len))
		return loader_repeat(t->loader, memo->pair);

	/* Parsing overwrites the line. */
	if (memo) {
		memo->len = 0;
		memcpy(memo->text, line->text, line->len);
	}
	ret = parse_row(t, line, &r);
	if (ret <= 0)
		return ret;
	ret = loader_append(t->loader, &r);
	if (memo && t->loader->pair != PAIR_NONE) {
		memo->pair = t->loader->pair;
		memo->len = line->len;
	}
	return ret;
}

static bool detects_header(const struct table *t)
{
	return t->loader->options->header == TRACE_HEADER_DETECT &&
	       t->layout.first < t->loader->lines.count &&
	       (!t->layout.header || t->layout.header == &t->layout.comment);
}

static void hold_counts(struct table *t)
{
	struct lines *s = &t->loader->lines;
	struct line *line = s->sample + t->layout.first;

	if (!detects_header(t) || t->layout.columns != 2 || !t->only_ends ||
	    !layout_is_counts(s, line, t->layout.delimiter) ||
	    (t->layout.first && layout_is_counts(s, s->sample, ' ')))
		return;
	parse_row(t, line, &t->counts);
	t->loader->other_ids = false;
	t->counts_line = line->number;
}

static bool ids_stay_within(const struct ids *ids, uint64_t limit)
{
	for (uint32_t i = 0; i < ids_count(ids); i++)
		if (ids_get(ids, i)->kind != ID_NUMBER ||
		    ids_get(ids, i)->value.lo > limit)
			return false;
	return true;
}

/* "1024 100000" gives counts if the rest of the file bears them out. */
static int settle_counts(struct table *t)
{
	const struct ids *ids = t->loader->trace->ids;
	const struct id *a = &t->counts.src, *b = &t->counts.dst;
	bool swapped = t->loader->columns.at[ROLE_SRC];
	uint64_t nodes = (swapped ? b : a)->value.lo;
	uint64_t requests = (swapped ? a : b)->value.lo;
	bool agree = t->rows && t->rows == requests && ids_count(ids) <= nodes;
	bool known = ids_find(ids, a) != ID_NONE && ids_find(ids, b) != ID_NONE;

	if (agree && !known)
		return 0;
	if (agree || (t->rows && requests > 2 * nodes && requests >= 100 &&
		      ids_stay_within(ids, nodes)))
		return error_set(
			t->loader->err, EINVAL,
			"line %" PRIu64
			": is this a request, or a count of %" PRIu64
			" nodes and %" PRIu64 " requests? %" PRIu64
			" rows follow; pass --header to skip it or --no-header to keep it",
			t->counts_line, nodes, requests, t->rows);
	loader_prepend(t->loader, &t->counts);
	return 0;
}

/* A header with unknown words, above ids that are words, reads as a request. */
static void doubt_first_row(struct table *t)
{
	const struct demand_pair *pairs = demand_list(t->loader->demand);
	size_t count = demand_pairs(t->loader->demand);
	struct trace *trace = t->loader->trace;

	if (!count || pairs[0].count > 1 || !t->loader->text_ids ||
	    trace->requests < ids_count(trace->ids))
		return;
	for (size_t i = 1; i < count; i++)
		if (pairs[i].src < 2 || pairs[i].dst < 2)
			return;
	loader_warn(
		t->loader,
		"line %" PRIu64
		": read as a request, though its ids never recur; pass --header if it names the columns",
		t->loader->lines.sample[t->layout.first].number);
}

/* The lines above the rows: counts that should agree, or titles. */
static void doubt_preamble(struct table *t)
{
	struct loader *l = t->loader;
	const struct line *top = l->lines.sample;
	const struct row *row = sample_words(l, 0);
	uint64_t count;

	if (!t->layout.first || t->layout.header == top)
		return;
	if (row->filled <= 2 && values_are_real(row, 0) &&
	    value_whole(row->fields[row->filled - 1], &count)) {
		if (count != t->rows)
			loader_warn(
				l,
				"line %" PRIu64
				": skipped as a count of requests, but %" PRIu64
				" rows follow",
				top->number, t->rows);
	} else if (!t->layout.header) {
		loader_warn(l, "line %" PRIu64 ": skipped as a title",
			    top->number);
	}
}

static int read_rows(struct table *t)
{
	struct loader *l = t->loader;
	struct line line;
	int ret = 0;

	t->only_ends = !l->trace->weighted && !l->trace->sized &&
		       !l->trace->timed;
	records_study(l, t->layout.first, t->layout.delimiter);
	hold_counts(t);
	l->lines.next = t->layout.first + !!t->counts_line;
	while (!ret && (ret = loader_line(l, &line)) > 0)
		ret = read_row(t, &line);
	if (ret)
		return ret;
	doubt_preamble(t);
	if (!l->other_ids && detects_header(t) && !t->counts_line)
		doubt_first_row(t);
	return t->counts_line ? settle_counts(t) : 0;
}

static enum fit fit_table(struct loader *l)
{
	return FIT_SURE;
}

static int read_table(struct loader *l)
{
	struct table *t = xcalloc(1, sizeof(*t));
	int ret;

	t->loader = l;
	ret = layout_detect(&t->layout, l) ?: read_rows(t);
	free(t);
	return ret;
}

const struct format table_format = {
	.name = "table",
	.takes_columns = true,
	.fit = fit_table,
	.read = read_table,
};
