// SPDX-License-Identifier: GPL-2.0
#include "trace/sizes.h"

#include <ctype.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/text.h"
#include "trace/columns.h"

/* A title, the names of the columns, their units, or Homa's mean size. */
#define MAX_HEADINGS 4

struct table {
	struct lines *lines;
	struct notation size;
	struct notation share;
	/* If a heading names both; otherwise they are the first and the last. */
	unsigned int columns;
	unsigned int size_at;
	unsigned int share_at;
};

static const struct row *split(struct table *t, const struct line *line)
{
	char delimiter = line_delimiter(line);
	const struct row *row = lines_look(t->lines, line, ' ');

	/* Beside a space or a tab, a comma may be a part of a number. */
	if (delimiter == ',' && row->filled == 2 &&
	    isdigit((uint8_t)row->fields[0].text[row->fields[0].len - 1]) &&
	    isdigit((uint8_t)*row->fields[1].text))
		return row;
	t->size.semicolons = delimiter == ';';
	t->share.semicolons = delimiter == ';';
	row = lines_look(t->lines, line, delimiter == '\t' ? ' ' : delimiter);
	if (delimiter == '\t' || delimiter == ' ')
		row_join_units(&t->lines->row, t->columns ?: 2);
	return row;
}

static bool read_share(struct table *t, struct field f, wide_real *share)
{
	/* No share reaches a thousand. */
	t->share.decimal = memchr(f.text, ',', f.len) ? ',' : '.';
	return notation_read(&t->share, f, share);
}

/* pFabric's tables, written for ns-2, have a 1 between the two numbers. */
static bool parse_point(struct table *t, const struct line *line,
			struct size_point *p)
{
	const struct row *row = split(t, line);
	bool named = t->columns && row->filled <= t->columns &&
		     row->count >= t->columns;
	wide_real bytes, share;

	if (!named && (t->size_at ||
		       (row->filled != 2 &&
			(row->filled != 3 || !field_is(row->fields[1], "1")))))
		return false;
	if (!notation_read(&t->size, row->fields[t->size_at], &bytes) ||
	    !read_share(t, row->fields[named ? t->share_at : row->filled - 1],
			&share))
		return false;
	*p = (struct size_point){ (double)bytes, (double)share };
	return bytes >= 0 && bytes <= TRACE_MAX_WEIGHT && share >= 0;
}

static bool follows(struct size_point p, struct size_point before)
{
	return p.bytes >= before.bytes && p.share >= before.share;
}

static bool names_share(struct field f)
{
	return field_starts(f, "cdf") || field_starts(f, "cum") ||
	       field_starts(f, "share") || field_starts(f, "prob") ||
	       field_starts(f, "percent") || field_starts(f, "fraction");
}

static void find_columns(struct table *t, const struct row *row)
{
	unsigned int size = row->filled, share = row->filled;

	for (unsigned int i = row->filled; i--;) {
		if (column_has_role(row->fields[i], ROLE_SIZE))
			size = i;
		else if (names_share(row->fields[i]))
			share = i;
	}
	if (size == row->filled || share == row->filled)
		return;
	t->columns = row->filled;
	t->size_at = size;
	t->share_at = share;
}

/* Takes the unit from the part of a heading that is above the sizes. */
static void read_heading(struct table *t, struct line line)
{
	char delimiter = line_delimiter(&line);
	const struct row *row = lines_look(t->lines, &line, delimiter);
	/* "flow size in kB cdf" */
	bool phrase = delimiter == ' ' && row->filled > 2;
	struct field f;

	if (!phrase)
		find_columns(t, row);
	if (row->filled <= t->size_at)
		return;
	f = row->fields[phrase ? 0 : t->size_at];
	if (phrase)
		f.len = row->fields[row->filled - 2].text +
			row->fields[row->filled - 2].len - f.text;
	if (!notation_set_unit(&t->size, f))
		column_read_unit(&t->size, f, ROLE_SIZE);
	if (phrase)
		notation_set_heading(&t->size, row->fields[1]);
}

/* A row that starts with a digit, or ends in a share, is a point or broken. */
static bool is_heading(struct table *t, unsigned int i)
{
	const struct row *row = split(t, &t->lines->sample[i]);
	struct field first = row->fields[0];
	wide_real share;

	if (row->filled <= 1)
		return row->filled && (!i || !isdigit((uint8_t)*first.text));
	if (first.len && isdigit((uint8_t)*first.text))
		return false;
	return !read_share(t, row->fields[row->filled - 1], &share) ||
	       (!i && share > 100);
}

/* Returns the number of lines above the first point. */
static unsigned int table_init(struct table *t, struct lines *s)
{
	unsigned int count = 0;

	*t = (struct table){ .lines = s,
			     .size = notation_of(QUANTITY_SIZE),
			     .share = notation_of(QUANTITY_SHARE) };
	for (; count < MIN(s->count, MAX_HEADINGS) && is_heading(t, count);
	     count++)
		read_heading(t, s->sample[count]);
	if (!count && s->nr_comments)
		read_heading(t, comment_text(s->comments[s->nr_comments - 1]));
	for (unsigned int i = count; i < s->count; i++)
		if (split(t, &s->sample[i])->filled > t->size_at)
			notation_learn(&t->size, s->row.fields[t->size_at]);
	return count;
}

static bool is_all(double share)
{
	return fabs(share - 1) < 1e-6 || fabs(share - 100) < 1e-4;
}

bool sizes_fit(struct lines *s)
{
	struct size_point last = { 0, 0 }, p;
	bool fractions = false;
	struct table t;

	if (s->count < 3)
		return false;
	for (unsigned int i = table_init(&t, s); i < s->count; i++) {
		if (!parse_point(&t, &s->sample[i], &p) || !follows(p, last))
			return false;
		fractions |= p.share != floor(p.share);
		last = p;
	}
	if (s->count == SAMPLE_LINES)
		return fractions && last.share <= 100;
	return is_all(last.share) && (fractions || last.bytes >= 1000);
}

static int add_point(struct sizes *sizes, struct table *t,
		     const struct line *line)
{
	const char *fault = NULL;
	struct size_point p;

	if (!parse_point(t, line, &p))
		fault = "expected a size such as 1500 or 10kB, and the share of flows up to that size";
	else if (sizes->count && !follows(p, sizes->points[sizes->count - 1]))
		fault = "neither sizes nor shares may fall";
	else if (sizes->count == SIZES_MAX_POINTS)
		fault = "more than 100000 rows";
	if (fault)
		return error_set(t->lines->err, EINVAL, "line %" PRIu64 ": %s",
				 line->number, fault);
	sizes->points[sizes->count++] = p;
	return 0;
}

static int read_points(struct sizes *sizes, struct lines *s)
{
	struct line line;
	struct table t;
	double all;
	int ret = 0;

	sizes->points = xcalloc(SIZES_MAX_POINTS, sizeof(*sizes->points));
	s->next = table_init(&t, s);
	while (!ret && (ret = lines_next(s, &line)) > 0)
		ret = add_point(sizes, &t, &line);
	sizes->warning = t.size.doubt;
	if (ret)
		return ret;
	if (!sizes->count)
		return error_set(s->err, ENODATA,
				 "has no row with a size and a share");
	all = sizes->points[sizes->count - 1].share;
	if (!is_all(all))
		return error_set(s->err, EINVAL,
				 "the shares must end at 1 or at 100, not at %g",
				 all);
	if (!sizes->points[sizes->count - 1].bytes)
		return error_set(s->err, EINVAL, "all its sizes are zero");
	for (size_t i = 0; i < sizes->count; i++)
		sizes->points[i].share /= all;
	return 0;
}

static int read_file(struct sizes *sizes, int fd, struct error *err)
{
	struct input *in = input_alloc(fd, err);
	struct lines *s;
	int ret;

	if (!in)
		return -EIO;
	s = xcalloc(1, sizeof(*s));
	ret = lines_init(s, in, err) ?: read_points(sizes, s);
	lines_destroy(s);
	free(s);
	input_release(in);
	return ret;
}

int sizes_load(struct sizes *sizes, const char *path, struct error *err)
{
	int fd = open(path, O_RDONLY | O_CLOEXEC), ret;
	struct error cause;
	char *warning;

	if (fd < 0)
		return error_set(err, errno, "cannot open %s: %m", path);
	ret = read_file(sizes, fd, &cause);
	close(fd);
	/* It quotes the file, which must not reach a terminal as it is. */
	warning = printable_copy(sizes->warning.text,
				 strlen(sizes->warning.text));
	error_set(&sizes->warning, 0, "%s", warning);
	free(warning);
	return ret ? error_set(err, -ret, "%s: %s", path, cause.text) : 0;
}

/* The size a part @along of the way through the share that point @i adds. */
static double size_within(const struct sizes *sizes, size_t i, double along)
{
	const struct size_point *p = &sizes->points[i];
	double from = sizes->interpolate && i ? p[-1].bytes : p->bytes;

	return MAX(1, from + along * (p->bytes - from));
}

static double share_before(const struct sizes *sizes, size_t i)
{
	return i ? sizes->points[i - 1].share : 0;
}

double sizes_mean(const struct sizes *sizes)
{
	double mean = 0;

	for (size_t i = 0; i < sizes->count; i++)
		mean += (sizes->points[i].share - share_before(sizes, i)) *
			size_within(sizes, i, 0.5);
	return mean;
}

uint64_t sizes_at(const struct sizes *sizes, double share)
{
	size_t low = 0, high = sizes->count - 1;
	double before;

	while (low < high) {
		size_t middle = (low + high) / 2;

		if (sizes->points[middle].share > share)
			high = middle;
		else
			low = middle + 1;
	}
	before = share_before(sizes, low);
	return llround(
		size_within(sizes, low,
			    (share - before) /
				    (sizes->points[low].share - before)));
}
