// SPDX-License-Identifier: GPL-2.0
#include "trace/after.h"

#include <errno.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/array.h"
#include "trace/record.h"
#include "trace/steps.h"

/* In seconds. A longer wait is a date, or has lost its unit. */
#define MAX_DELAY 1e9
/* How far numbers may run ahead of the steps and still index an array. */
#define DENSE_LIMIT(steps) (4 * (uint64_t)(steps) + 1024)

/* An id gets its step where it first appears, which may be above its row. */
struct label {
	uint64_t line; /* 0 until then */
	uint32_t step;
	bool has_row;
};

struct labels {
	struct label *list;
	uint32_t count;
};

struct after {
	/* Most files number their rows, and hashing would double their cost. */
	struct labels numbered;
	uint64_t lowest_hashed;
	struct labels hashed; /* by the number in @ids */
	struct ids *ids;

	/* Of the rows that wait for nothing. Their delays count from @first. */
	uint32_t *roots;
	uint32_t nr_roots;
	uint32_t root_room;
	wide_real first;
	bool computes_first;
};

void after_begin(struct loader *l)
{
	l->job = job_alloc();
	l->after = xcalloc(1, sizeof(*l->after));
	l->after->ids = ids_alloc();
	l->after->lowest_hashed = UINT64_MAX;
}

void after_release(struct after *a)
{
	if (!a)
		return;
	ids_release(a->ids);
	free(a->numbered.list);
	free(a->hashed.list);
	free(a->roots);
	free(a);
}

static struct field cell(const struct loader *l, const struct field *fields,
			 enum role role)
{
	int at = l->columns.at[role];

	return at == COLUMN_NONE || field_is_gap(fields[at]) ?
		       field_of_text("") :
		       fields[at];
}

static struct label *label_at(struct labels *s, uint32_t index)
{
	if (index >= s->count) {
		uint32_t count = index + index / 2 + 16;

		s->list = xreallocarray(s->list, count, sizeof(*s->list));
		memset(s->list + s->count, 0,
		       (count - s->count) * sizeof(*s->list));
		s->count = count;
	}
	return &s->list[index];
}

static struct label *place_of(struct loader *l, const struct id *id)
{
	struct after *a = l->after;

	if (id->kind == ID_NUMBER && id->value.lo < a->lowest_hashed) {
		if (id->value.lo < DENSE_LIMIT(l->job->count))
			return label_at(&a->numbered, id->value.lo);
		a->lowest_hashed = id->value.lo;
	}
	return label_at(&a->hashed, ids_add(a->ids, id));
}

static struct label *find_label(struct loader *l, struct field name)
{
	struct id id = id_parse(name);
	struct label *label = place_of(l, &id);

	if (!label->line) {
		int step = steps_add(l, 0);

		if (step < 0)
			return NULL;
		*label = (struct label){ l->line, step, false };
	}
	return label;
}

static int claim_step(struct loader *l, struct field name)
{
	struct label *label;

	if (!name.len)
		return steps_add(l, 0);
	label = find_label(l, name);
	if (!label)
		return -E2BIG;
	if (label->has_row)
		return loader_refuse(
			l, "the id \"%.*s\" is already that of line %" PRIu64,
			field_shown(name), name.text, label->line);
	label->has_row = true;
	label->line = l->line;
	return label->step;
}

/* A list may also be written as a program prints it: ['a', 'b']. */
static bool separates(char c)
{
	return (c < '0' || c > '9') &&
	       ((uint8_t)c <= ' ' || strchr(",;|[]'\"", c));
}

/* Returns how many ids the list has, or an error. */
static int add_waits(struct loader *l, uint32_t step, struct field list)
{
	const char *end = list.text + list.len;
	int count = 0;

	for (const char *p = list.text; p < end; p++) {
		struct field name = { p, 0 };
		const struct label *label;

		for (; p < end && !separates(*p); p++)
			name.len++;
		if (!name.len)
			continue;
		label = find_label(l, name);
		if (!label || steps_wait(l, step, label->step))
			return -E2BIG;
		count++;
	}
	return count;
}

static int set_delay(struct loader *l, uint32_t step, bool root, bool computes,
		     wide_real time)
{
	struct after *a = l->after;

	if ((!root || computes) && (time < 0 || time > MAX_DELAY))
		return loader_refuse(
			l,
			"the time of a computation, or of a row with \"after\", is a delay from 0 to 10^9 s, not %Lg",
			time);
	if (root) {
		if (!a->nr_roots)
			a->first = time;
		a->roots = array_grow(a->roots, a->nr_roots, &a->root_room,
				      sizeof(*a->roots));
		a->roots[a->nr_roots++] = step;
		a->computes_first |= computes;
		time -= a->first;
	}
	step_at(l, step)->delay = (double)time;
	return 0;
}

static int set_iteration(struct loader *l, uint32_t step, struct field f)
{
	struct id id;

	if (!f.len)
		return 0;
	id = id_parse(f);
	if (id.kind != ID_NUMBER || id.value.lo > JOB_MAX_ITERATIONS)
		return loader_refuse(
			l,
			"the iteration \"%.*s\" is not a whole number from 0 to %d",
			field_shown(f), f.text, JOB_MAX_ITERATIONS);
	step_at(l, step)->iteration = id.value.lo + 1;
	return 0;
}

/* Returns as record_parse() does. A computation has no ends and no size. */
static int parse(struct loader *l, const struct field *fields, bool computes,
		 struct named_request *r, wide_real *time)
{
	struct field when = cell(l, fields, ROLE_TIME);
	int ret = when.len ? record_time(l, when, time) : 1;

	if (ret <= 0 || computes)
		return MIN(ret, 0);
	return record_parse_untimed(l, fields, r);
}

int after_add(struct loader *l, const struct field *fields)
{
	struct field size = cell(l, fields, ROLE_SIZE);
	bool computes = !cell(l, fields, ROLE_SRC).len &&
			!cell(l, fields, ROLE_DST).len &&
			(!size.len || field_is(size, "0"));
	struct named_request r;
	wide_real time = 0;
	int sends, step, waits;

	sends = parse(l, fields, computes, &r, &time);
	if (sends < 0)
		return sends;
	step = claim_step(l, cell(l, fields, ROLE_ID));
	if (step < 0)
		return step;
	waits = add_waits(l, step, cell(l, fields, ROLE_AFTER));
	if (waits < 0)
		return waits;
	if (set_delay(l, step, !waits, computes, time) ||
	    set_iteration(l, step, cell(l, fields, ROLE_ITERATION)))
		return -EINVAL;
	return sends ? steps_send(l, step, &r) : 0;
}

static void name_step(const void *after, uint32_t step,
		      char name[STEP_NAME_SIZE])
{
	const struct after *a = after;

	for (uint32_t i = 0; i < a->numbered.count; i++)
		if (a->numbered.list[i].line &&
		    a->numbered.list[i].step == step)
			snprintf(name, STEP_NAME_SIZE, "\"%u\"", i);
	for (uint32_t i = 0; i < ids_count(a->ids); i++) {
		char *id;

		if (a->hashed.list[i].step != step)
			continue;
		id = id_name(ids_get(a->ids, i));
		snprintf(name, STEP_NAME_SIZE, "\"%.40s\"", id);
		free(id);
	}
}

static int check_ids(struct loader *l, const struct labels *s)
{
	char name[STEP_NAME_SIZE];

	for (uint32_t i = 0; i < s->count; i++) {
		if (s->list[i].has_row || !s->list[i].line)
			continue;
		l->line = s->list[i].line;
		name_step(l->after, s->list[i].step, name);
		return loader_refuse(l, "\"after\" names %s, but %s", name,
				     l->columns.at[ROLE_ID] == COLUMN_NONE ?
					     "no column is named id" :
					     "no row has that id");
	}
	return 0;
}

/* The clock starts with the first flow, unless a computation comes before. */
static void start_clock(struct loader *l)
{
	const struct after *a = l->after;
	double start = a->computes_first ? (double)-a->first : INFINITY;

	for (uint32_t i = 0; i < a->nr_roots; i++)
		start = MIN(start, step_at(l, a->roots[i])->delay);
	for (uint32_t i = 0; i < a->nr_roots; i++)
		step_at(l, a->roots[i])->delay -= start;
}

/* A file may count them from 0, or be a part of a longer one. */
static void renumber_iterations(struct job *job)
{
	uint32_t highest = 0, count = 0, *number;

	for (uint32_t s = 0; s < job->count; s++)
		highest = MAX(highest, (uint32_t)job->steps[s].iteration);
	number = xcalloc(highest + 1, sizeof(*number));
	for (uint32_t s = 0; s < job->count; s++)
		number[job->steps[s].iteration] = !!job->steps[s].iteration;
	for (uint32_t i = 1; i <= highest; i++)
		number[i] = number[i] ? ++count : 0;
	for (uint32_t s = 0; s < job->count; s++)
		job->steps[s].iteration = number[job->steps[s].iteration];
	free(number);
}

int after_end(struct loader *l)
{
	if (check_ids(l, &l->after->numbered) ||
	    check_ids(l, &l->after->hashed))
		return -EINVAL;
	start_clock(l);
	renumber_iterations(l->job);
	return steps_end(l, name_step, l->after);
}
