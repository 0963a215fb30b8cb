// SPDX-License-Identifier: GPL-2.0
/* Delimited text as a trace: each row is one request. */
#include <errno.h>
#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "trace/table/layout.h"
#include "trace/loader.h"

#define MAX_QUOTED 40
#define MEMO_BITS 12

/* Most rows repeat an earlier one to the letter, and need no parsing. */
struct memo {
	uint32_t pair;
	uint8_t len;
	char text[sizeof("255.255.255.255,255.255.255.255") - 1];
};

struct table {
	struct loader *loader;
	struct sample sample;
	struct layout layout;
	struct row row;
	uint64_t line;
	uint64_t rows;
	bool text_ids;
	bool other_ids;
	struct error first_text; /* the warning, should there be both kinds */

	/* A first row that may turn out to be "nodes requests". */
	struct named_request counts;
	uint64_t counts_line;

	struct memo memos[1 << MEMO_BITS];
};

static int __printf(2, 3) bad_row(struct table *t, const char *fmt, ...)
{
	struct error cause;
	va_list args;

	if (t->loader->options->skip_bad_rows) {
		t->loader->trace->skipped.bad_rows++;
		return 0;
	}
	va_start(args, fmt);
	vsnprintf(cause.text, sizeof(cause.text), fmt, args);
	va_end(args);
	return error_set(t->loader->err, EINVAL,
			 "line %" PRIu64
			 ": %s (--skip-bad-rows skips such rows)",
			 t->line, cause.text);
}

/* Among names, "NA" is one more; among numbers it is a gap. */
static bool is_missing(const struct table *t, struct field f)
{
	static const char *const marks[] = { "NA",   "N/A",  "NaN",
					     "NULL", "None", "-" };

	for (size_t i = 0; !t->text_ids && i < ARRAY_SIZE(marks); i++)
		if (field_is(f, marks[i]))
			return true;
	return field_is(f, "\\N");
}

static int skip_missing(struct table *t)
{
	t->loader->trace->skipped.missing++;
	return 0;
}

/* These three return 1 if the row is a request, and 0 if it is skipped. */
static int check_text(struct table *t, const struct named_request *r)
{
	struct field src = t->row.fields[t->layout.src];
	struct field dst = t->row.fields[t->layout.dst];
	struct field text = r->src.kind == ID_TEXT ? src : dst;

	if ((!src.len && !dst.len) || is_missing(t, src) || is_missing(t, dst))
		return skip_missing(t);
	if (!src.len || !dst.len)
		return bad_row(t, "the %s is empty",
			       src.len ? "destination" : "source");
	if (memchr(src.text, '\n', src.len) || memchr(dst.text, '\n', dst.len))
		return bad_row(t, "a quote is not closed");
	if (field_is_error(src) || field_is_error(dst))
		return bad_row(t, "a spreadsheet's error stands for an id");
	if (!t->text_ids)
		error_set(
			&t->first_text, 0,
			"line %" PRIu64
			": \"%.*s\" counts as a node, though other rows hold numbers or addresses",
			t->line, (int)MIN(text.len, MAX_QUOTED), text.text);
	t->text_ids = true;
	return 1;
}

static int read_weight(struct table *t, struct named_request *r)
{
	struct field f = t->row.fields[t->layout.weight];
	struct id weight = id_parse(f);

	if (is_missing(t, f))
		return skip_missing(t);
	if (weight.kind != ID_NUMBER || weight.value.lo > TRACE_MAX_WEIGHT)
		return bad_row(
			t,
			"the weight \"%.*s\" is not a whole number from 0 to 2^48",
			(int)MIN(f.len, MAX_QUOTED), f.text);
	r->weight = weight.value.lo;
	return r->weight ? 1 : skip_missing(t);
}

static int parse_row(struct table *t, struct line *line,
		     struct named_request *r)
{
	const struct layout *layout = &t->layout;
	struct row *row = &t->row;
	const char *cause;
	int ret = 1;

	t->line = line->number;
	cause = row_split(row, line->text, line->len, layout->delimiter);
	if (cause)
		return bad_row(t, "%s", cause);
	if (row->count < layout->columns || row->filled > layout->columns)
		return bad_row(t, "expected %u columns, found %u",
			       layout->columns, row->filled);

	r->src = id_parse(row->fields[layout->src]);
	r->dst = id_parse(row->fields[layout->dst]);
	r->weight = 1;
	if (r->src.kind == ID_TEXT || r->dst.kind == ID_TEXT)
		ret = check_text(t, r);
	else
		t->other_ids = true;
	return ret > 0 && layout->weight != COLUMN_NONE ? read_weight(t, r) :
							  ret;
}

/* Recordings that were appended to one file repeat their header. */
static bool repeats_header(const struct table *t, const struct line *line)
{
	const struct line *header = t->layout.header;

	return header && header->len == line->len &&
	       !memcmp(header->text, line->text, line->len);
}

static struct memo *find_memo(struct table *t, const struct line *line)
{
	uint32_t hash = 0;

	if (line->len > sizeof(t->memos->text) ||
	    t->layout.weight != COLUMN_NONE)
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

	if (repeats_header(t, line))
		return 0;
	t->rows++;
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

static struct line copy_line(struct line line)
{
	line.text = memcpy(xcalloc(line.len + 1, 1), line.text, line.len);
	return line;
}

static void keep_comment(struct sample *sample, struct line line)
{
	while (line.len && strchr("#%/ \t", *line.text)) {
		line.text++;
		line.len--;
	}
	free(sample->comment.text);
	sample->comment = copy_line(line);
}

/* The next line that is neither blank nor a comment. */
static int next_line(struct table *t, struct line *line)
{
	int ret;

	while ((ret = input_line(t->loader->input, line)) > 0) {
		if (*line->text >= '0' && *line->text <= '9')
			break;
		if (row_is_blank(line->text, line->len))
			continue;
		if (!row_is_comment(line->text, line->len))
			break;
		if (!t->sample.count)
			keep_comment(&t->sample, *line);
	}
	return ret;
}

static int take_sample(struct table *t)
{
	struct line line;
	int ret = 0;

	while (t->sample.count < SAMPLE_LINES &&
	       (ret = next_line(t, &line)) > 0)
		t->sample.lines[t->sample.count++] = copy_line(line);
	return MIN(ret, 0);
}

static bool detects_header(const struct table *t)
{
	return t->loader->options->header == TRACE_HEADER_DETECT &&
	       t->layout.first < t->sample.count &&
	       (!t->layout.header || t->layout.header == &t->sample.comment);
}

static void hold_counts(struct table *t)
{
	struct line *line = &t->sample.lines[t->layout.first];

	if (!detects_header(t) || t->layout.columns != 2 ||
	    t->layout.weight != COLUMN_NONE ||
	    !layout_is_counts(line, t->layout.delimiter) ||
	    (t->layout.first && layout_is_counts(t->sample.lines, ' ')))
		return;
	parse_row(t, line, &t->counts);
	t->other_ids = false;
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
	uint64_t nodes = (t->layout.src ? b : a)->value.lo;
	uint64_t requests = (t->layout.src ? a : b)->value.lo;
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

	if (!count || pairs[0].count > 1 || !t->text_ids ||
	    trace->requests < ids_count(trace->ids))
		return;
	for (size_t i = 1; i < count; i++)
		if (pairs[i].src < 2 || pairs[i].dst < 2)
			return;
	error_set(
		&trace->warning, 0,
		"line %" PRIu64
		": read as a request, though its ids never recur; pass --header if it names the columns",
		t->sample.lines[t->layout.first].number);
}

/* The lines above the rows: counts that should agree, or titles. */
static void doubt_preamble(struct table *t)
{
	struct error *warning = &t->loader->trace->warning;
	struct line *top = t->sample.lines;

	if (!t->layout.first || t->layout.header == top)
		return;
	if (layout_is_counts(top, ' ')) {
		row_split(&t->row, top->text, top->len, ' ');
		if (id_parse(t->row.fields[1]).value.lo != t->rows)
			error_set(
				warning, 0,
				"line %" PRIu64
				": skipped as a count of nodes and requests, but %" PRIu64
				" rows follow",
				top->number, t->rows);
	} else if (!t->layout.header) {
		error_set(warning, 0, "line %" PRIu64 ": skipped as a title",
			  top->number);
	}
}

static int read_rows(struct table *t)
{
	struct line line;
	int ret = 0;

	hold_counts(t);
	for (unsigned int i = t->layout.first + !!t->counts_line;
	     !ret && i < t->sample.count; i++)
		ret = read_row(t, &t->sample.lines[i]);
	while (!ret && (ret = next_line(t, &line)) > 0)
		ret = read_row(t, &line);
	if (ret)
		return ret;
	doubt_preamble(t);
	if (t->text_ids && t->other_ids)
		t->loader->trace->warning = t->first_text;
	else if (detects_header(t) && !t->counts_line)
		doubt_first_row(t);
	return t->counts_line ? settle_counts(t) : 0;
}

int table_read(struct loader *l)
{
	struct table *t = xcalloc(1, sizeof(*t));
	int ret = input_begin_text(l->input);

	t->loader = l;
	if (!ret)
		ret = take_sample(t);
	if (!ret && t->sample.count)
		ret = layout_detect(&t->layout, &t->sample, l->options, l->err);
	if (!ret && t->sample.count)
		ret = read_rows(t);

	for (unsigned int i = 0; i < t->sample.count; i++)
		free(t->sample.lines[i].text);
	free(t->sample.comment.text);
	free(t);
	return ret;
}
