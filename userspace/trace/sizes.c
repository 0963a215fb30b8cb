// SPDX-License-Identifier: GPL-2.0
#include "trace/sizes.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "trace/trace.h"
#include "trace/value.h"

/* pFabric's tables, written for ns-2, have a 1 between the two numbers. */
static bool parse_point(struct lines *s, const struct line *line,
			struct size_point *p)
{
	char delimiter = line_delimiter(line);
	const struct row *row =
		lines_look(s, line, delimiter == '\t' ? ' ' : delimiter);
	wide_real bytes, share;

	if (row->filled != 2 &&
	    (row->filled != 3 || !field_is(row->fields[1], "1")))
		return false;
	if (!value_real(row->fields[0], &bytes) ||
	    !value_real(row->fields[row->filled - 1], &share))
		return false;
	*p = (struct size_point){ (double)bytes, (double)share };
	return bytes >= 0 && bytes <= TRACE_MAX_WEIGHT && share >= 0;
}

static bool follows(struct size_point p, struct size_point before)
{
	return p.bytes >= before.bytes && p.share >= before.share;
}

/* Names of the columns, or Homa's mean size. */
static bool has_heading(struct lines *s)
{
	const struct row *row =
		lines_look(s, s->sample, line_delimiter(s->sample));

	return row->filled == 1 || (row->filled && !values_are_real(row, 0));
}

static bool is_all(double share)
{
	return fabs(share - 1) < 1e-6 || fabs(share - 100) < 1e-4;
}

bool sizes_fit(struct lines *s)
{
	struct size_point last = { 0, 0 }, p;
	bool fractions = false;

	if (s->count < 3)
		return false;
	for (unsigned int i = has_heading(s); i < s->count; i++) {
		if (!parse_point(s, &s->sample[i], &p) || !follows(p, last))
			return false;
		fractions |= p.share != floor(p.share);
		last = p;
	}
	if (s->count == SAMPLE_LINES)
		return fractions && last.share <= 100;
	return is_all(last.share) && (fractions || last.bytes >= 1000);
}

static int add_point(struct sizes *sizes, struct lines *s,
		     const struct line *line)
{
	const char *fault = NULL;
	struct size_point p;

	if (!parse_point(s, line, &p))
		fault = "expected a size in bytes, and the share of flows up to that size";
	else if (sizes->count && !follows(p, sizes->points[sizes->count - 1]))
		fault = "neither sizes nor shares may fall";
	else if (sizes->count == SIZES_MAX_POINTS)
		fault = "more than 100000 rows";
	if (fault)
		return error_set(s->err, EINVAL, "line %" PRIu64 ": %s",
				 line->number, fault);
	sizes->points[sizes->count++] = p;
	return 0;
}

static int read_points(struct sizes *sizes, struct lines *s)
{
	struct line line;
	double all = 0;
	int ret = 0;

	sizes->points = xcalloc(SIZES_MAX_POINTS, sizeof(*sizes->points));
	s->next = s->count && has_heading(s);
	while (!ret && (ret = lines_next(s, &line)) > 0)
		ret = add_point(sizes, s, &line);
	if (ret)
		return ret;
	if (sizes->count)
		all = sizes->points[sizes->count - 1].share;
	if (!is_all(all))
		return error_set(s->err, EINVAL,
				 "the shares must end at 1 or at 100, not at %g",
				 all);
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

	if (fd < 0)
		return error_set(err, errno, "cannot open %s: %m", path);
	ret = read_file(sizes, fd, &cause);
	close(fd);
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
