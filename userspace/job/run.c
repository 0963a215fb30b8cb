// SPDX-License-Identifier: GPL-2.0
#include "job/run.h"

#include <math.h>
#include <stdlib.h>

#include "common/array.h"

struct event {
	double time;
	uint32_t step;
	bool starts; /* a flow; otherwise the step ends */
};

struct progress {
	uint32_t left; /* steps that have not ended */
	double end;
};

struct job_run {
	const struct job *job;
	double speed;
	uint32_t *got; /* by step: the ends that have reached it */
	double *free_at; /* by processor */
	struct progress whole;
	struct progress *iterations;

	struct event *heap;
	uint32_t count;
	uint32_t room;
};

static bool earlier(const struct event *a, const struct event *b)
{
	return a->time < b->time || (a->time == b->time && a->step < b->step);
}

static void push(struct job_run *r, struct event e)
{
	size_t at = r->count++;

	r->heap = array_grow(r->heap, at, &r->room, sizeof(e));
	for (; at && earlier(&e, &r->heap[(at - 1) / 2]); at = (at - 1) / 2)
		r->heap[at] = r->heap[(at - 1) / 2];
	r->heap[at] = e;
}

static struct event pop(struct job_run *r)
{
	struct event top = r->heap[0], last = r->heap[--r->count];
	size_t at = 0;

	for (size_t child = 1; child < r->count; child = 2 * at + 1) {
		child += child + 1 < r->count &&
			 earlier(&r->heap[child + 1], &r->heap[child]);
		if (!earlier(&r->heap[child], &last))
			break;
		r->heap[at] = r->heap[child];
		at = child;
	}
	r->heap[at] = last;
	return top;
}

static void make_ready(struct job_run *r, uint32_t s, double now)
{
	const struct step *step = &r->job->steps[s];
	double due = step->delay / r->speed;

	if (step->processor) {
		due += MAX(now, r->free_at[step->processor]);
		r->free_at[step->processor] = due;
	} else {
		due += now;
	}
	push(r, (struct event){ due, s, step->flow != JOB_NONE });
}

static void reach(struct job_run *r, uint32_t s, double now)
{
	const struct job *job = r->job;

	/* A turnstile is never followed by another. */
	if (job->steps[s].turnstile) {
		uint32_t turn = job->first[s] + r->got[s]++;

		if (turn >= job->first[s + 1])
			return;
		s = job->followers[turn];
	}
	if (++r->got[s] == job->steps[s].need)
		make_ready(r, s, now);
}

static void advance(struct progress *p, double now)
{
	p->left--;
	p->end = MAX(p->end, now);
}

static void end_step(struct job_run *r, uint32_t s, double now)
{
	const struct job *job = r->job;

	advance(&r->whole, now);
	advance(&r->iterations[job->steps[s].iteration], now);
	for (uint32_t i = job->first[s]; i < job->first[s + 1]; i++)
		reach(r, job->followers[i], now);
}

struct job_run *job_run_alloc(const struct job *job, double speed)
{
	struct job_run *r = xcalloc(1, sizeof(*r));

	r->job = job;
	r->speed = speed;
	r->got = xcalloc(job->count + 1, sizeof(*r->got));
	r->free_at = xcalloc(job->processors + 1, sizeof(*r->free_at));
	r->iterations = xcalloc(job->iterations + 1, sizeof(*r->iterations));
	for (uint32_t s = 0; s < job->count; s++) {
		if (job->steps[s].turnstile)
			continue;
		r->whole.left++;
		r->iterations[job->steps[s].iteration].left++;
		if (!job->steps[s].need)
			make_ready(r, s, 0);
	}
	return r;
}

void job_run_release(struct job_run *r)
{
	if (!r)
		return;
	free(r->got);
	free(r->free_at);
	free(r->iterations);
	free(r->heap);
	free(r);
}

double job_run_next(const struct job_run *r)
{
	return r->count ? r->heap[0].time : INFINITY;
}

bool job_run_take(struct job_run *r, double now, uint32_t *flow, double *start)
{
	while (r->count && r->heap[0].time <= now) {
		struct event e = pop(r);

		if (e.starts) {
			*flow = r->job->steps[e.step].flow;
			*start = e.time;
			return true;
		}
		end_step(r, e.step, e.time);
	}
	return false;
}

void job_run_finish(struct job_run *r, uint32_t flow, double when)
{
	push(r, (struct event){ when, r->job->step_of[flow], false });
}

static double end_of(const struct progress *p)
{
	return p->left ? INFINITY : p->end;
}

double job_run_end(const struct job_run *r)
{
	return end_of(&r->whole);
}

double job_run_iteration_end(const struct job_run *r, uint32_t iteration)
{
	return end_of(&r->iterations[iteration]);
}

/* Whether it still owes an end to one of its followers. */
static bool is_stuck(const struct job_run *r, uint32_t s)
{
	const struct job *job = r->job;

	if (job->steps[s].turnstile)
		return r->got[s] < job->first[s + 1] - job->first[s];
	return r->got[s] < job->steps[s].need;
}

/* Goes back from a stuck step until it comes round, or finds the cause. */
static void explain(const struct job_run *r, struct job_block *block)
{
	const struct job *job = r->job;
	uint32_t *cause = xcalloc(job->count, sizeof(*cause)); /* plus 1 */
	uint32_t at = 0, s;

	for (s = job->count; s--;) {
		if (!is_stuck(r, s))
			continue;
		at = s;
		for (uint32_t i = job->first[s]; i < job->first[s + 1]; i++)
			cause[job->followers[i]] = s + 1;
	}
	for (s = 0; s < job->count && cause[at]; s++)
		at = cause[at] - 1;
	*block = (struct job_block){ .cycle = cause[at] };
	/* Readers add the steps that their file names before any others. */
	for (uint32_t i = 0, on = at; block->cycle && i < job->count; i++) {
		on = cause[on] - 1;
		at = MIN(at, on);
	}
	s = at;
	do {
		if (block->length < ARRAY_SIZE(block->chain))
			block->chain[block->length] = s;
		block->length++;
		s = cause[s] - 1;
	} while (block->cycle && s != at);
	free(cause);
}

bool job_is_blocked(const struct job *job, struct job_block *block)
{
	struct job_run *r;
	bool blocked;
	uint32_t flow;
	double start;

	if (job->in_order)
		return false;
	r = job_run_alloc(job, 1);
	while (job_run_take(r, INFINITY, &flow, &start))
		end_step(r, job->step_of[flow], start);
	blocked = r->whole.left;
	if (blocked)
		explain(r, block);
	job_run_release(r);
	return blocked;
}
