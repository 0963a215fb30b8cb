// SPDX-License-Identifier: GPL-2.0
#include "trace/loader.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/progress.h"
#include "trace/spool.h"

/* A small file may unpack, or expand, to far more than any disk holds. */
#define SPOOL_LEAST_LIMIT (128ULL << 20)
#define SPOOL_PER_BYTE 100
#define MAX_IDLE 20000000

static size_t put_real(uint32_t *words, size_t at, double real)
{
	memcpy(words + at, &real, sizeof(real));
	return at + 2;
}

static void count_time(struct loader *l, wide_real time)
{
	if (l->trace->requests)
		l->backwards += time < l->last_time;
	else
		l->first_time = time;
	l->last_time = time;
}

/* Counts the request, and returns how many @words stand for it in the spool. */
static size_t encode(struct loader *l, const struct named_request *r,
		     uint32_t words[SPOOL_MAX_HEAD])
{
	struct trace *t = l->trace;
	uint32_t src = ids_add(t->ids, &r->src);
	size_t count = 1;

	l->pair = demand_add(l->demand, src, ids_add(t->ids, &r->dst), 1);
	words[0] = l->pair;
	t->bytes += r->bytes;
	if (t->timed)
		count_time(l, r->time);
	if (t->weighted) {
		count = put_real(words, count, r->weight);
		l->heaviest = MAX(l->heaviest, r->weight);
		l->fractions |= r->weight != floor(r->weight);
	}
	if (t->flows) {
		count = put_real(words, count, r->bytes);
		count = put_real(words, count, r->time - l->first_time);
	}
	progress_step("reading", t->requests++, 0);
	return count;
}

static int check_spool(struct loader *l)
{
	uint64_t bytes = l->other_bytes ?: input_consumed(l->input);
	uint64_t limit = l->options->spool_limit;

	if (!limit)
		limit = MAX(SPOOL_LEAST_LIMIT, SPOOL_PER_BYTE * bytes);
	if ((uint64_t)spool_size(l->trace->spool) <= limit)
		return 0;
	return error_set(
		l->err, E2BIG,
		"its first %" PRIu64 " requests take more than the %" PRIu64
		" MiB of temporary file that it may have; --spool-limit allows more",
		l->trace->requests, limit >> 20);
}

static int store(struct loader *l, const uint32_t *words, size_t count)
{
	l->idle = 0;
	if (!(l->trace->requests % 4096) && check_spool(l))
		return -E2BIG;
	return spool_append(l->trace->spool, words, count, l->err);
}

int loader_append(struct loader *l, const struct named_request *r)
{
	uint32_t words[SPOOL_MAX_HEAD];
	size_t count;

	if (id_equal(&r->src, &r->dst)) {
		l->pair = PAIR_NONE;
		return loader_skip(l, &l->trace->skipped.self_pairs);
	}
	if (l->trace->flows && !r->bytes) {
		l->zero_sizes++;
		return loader_skip(l, &l->trace->skipped.missing);
	}
	if (r->bytes > INT64_MAX - l->trace->bytes)
		return error_set(l->err, E2BIG, "has more than 2^63 bytes");
	count = encode(l, r, words);
	if (demand_pairs(l->demand) > TRACE_MAX_PAIRS)
		return error_set(l->err, E2BIG, "has more than %u pairs",
				 TRACE_MAX_PAIRS);
	return store(l, words, count);
}

int loader_repeat(struct loader *l, uint32_t pair)
{
	demand_repeat(l->demand, pair);
	progress_step("reading", l->trace->requests++, 0);
	return store(l, &pair, 1);
}

int loader_idle(struct loader *l)
{
	if (++l->idle <= MAX_IDLE)
		return 0;
	return error_set(
		l->err, E2BIG,
		"has more than %d rows or packets in a row that are no requests",
		MAX_IDLE);
}

int loader_skip(struct loader *l, uint64_t *count)
{
	++*count;
	return loader_idle(l);
}

int loader_bad_row(struct loader *l, const char *fmt, ...)
{
	struct error cause;
	va_list args;

	if (l->options->skip_bad_rows)
		return loader_skip(l, &l->trace->skipped.bad_rows);
	va_start(args, fmt);
	vsnprintf(cause.text, sizeof(cause.text), fmt, args);
	va_end(args);
	return loader_refuse(l, "%s (--skip-bad-rows skips such rows)",
			     cause.text);
}

void loader_prepend(struct loader *l, const struct named_request *r)
{
	uint32_t words[SPOOL_MAX_HEAD];

	if (id_equal(&r->src, &r->dst))
		l->trace->skipped.self_pairs++;
	else
		spool_prepend(l->trace->spool, words, encode(l, r, words));
}

int loader_line(struct loader *l, struct line *line)
{
	int ret = lines_next(&l->lines, line);

	if (ret > 0)
		l->line = line->number;
	return ret;
}

int loader_refuse(struct loader *l, const char *fmt, ...)
{
	struct error cause;
	va_list args;

	va_start(args, fmt);
	vsnprintf(cause.text, sizeof(cause.text), fmt, args);
	va_end(args);
	return error_set(l->err, EINVAL, "line %" PRIu64 ": %s", l->line,
			 cause.text);
}

void loader_explain(struct loader *l, const char *fmt, ...)
{
	size_t len = strlen(l->err->text);
	va_list args;

	va_start(args, fmt);
	vsnprintf(l->err->text + len, sizeof(l->err->text) - len, fmt, args);
	va_end(args);
}

static struct error *add_remark(struct trace_remarks *r)
{
	r->count += r->count < TRACE_MAX_REMARKS;
	return &r->list[r->count - 1];
}

void loader_warn(struct loader *l, const char *fmt, ...)
{
	struct error *warning = add_remark(&l->trace->warnings);
	va_list args;

	va_start(args, fmt);
	vsnprintf(warning->text, sizeof(warning->text), fmt, args);
	va_end(args);
}

void loader_note(struct loader *l, const char *fmt, ...)
{
	struct error *note = add_remark(&l->trace->notes);
	va_list args;

	va_start(args, fmt);
	vsnprintf(note->text, sizeof(note->text), fmt, args);
	va_end(args);
}
