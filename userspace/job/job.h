/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A job: flows that wait for each other and for computation.
 *
 * It is a graph of steps without a cycle. A step is ready when the steps that
 * it waits for have ended, or at time 0 if there are none. Its delay then
 * passes. After that a flow starts, and ends when its last byte has arrived;
 * any other step ends at once.
 *
 * The job holds only this order. The ends and sizes of its flows stay in the
 * trace that it was read with.
 */
#ifndef RENET_JOB_JOB_H
#define RENET_JOB_JOB_H

#include <stdbool.h>

#include "common/util.h"

#define JOB_MAX_STEPS 50000000
#define JOB_MAX_WAITS 200000000
#define JOB_MAX_ITERATIONS 1000000
#define JOB_NONE UINT32_MAX

struct step {
	double delay; /* in seconds */
	/* Counted from 0 in the order of the trace; JOB_NONE if it is none. */
	uint32_t flow;
	/* How many ends make it ready. Left 0, it becomes all that it awaits. */
	uint32_t need;
	/* From 1. Delays on one processor take turns; those on 0 overlap. */
	uint32_t processor;
	/* From 1; 0 if it belongs to none. */
	uint32_t iteration : 31;
	/* Each end that reaches a turnstile is passed to one more follower. */
	uint32_t turnstile : 1;
};

struct job {
	uint32_t count;
	struct step *steps;
	uint32_t flows;
	uint32_t processors;
	uint32_t iterations;
	bool in_order; /* each step waits for all of some earlier ones */

	/* Those that wait for s are followers[first[s]] up to first[s + 1]. */
	uint32_t *first;
	uint32_t *followers;
	uint32_t nr_waits;
	uint32_t *step_of; /* by flow */

	/* Only until it is sealed. */
	uint32_t room;
	struct wait *waits;
	uint32_t wait_room;
};

struct job *job_alloc(void);
/* Of a job that is not sealed. */
struct job *job_copy(const struct job *job);
void job_release(struct job *job);
/* Returns the number of the new step, or an error. */
int job_add(struct job *job, const struct step *step, struct error *err);
/* Makes @step wait for the end of @awaited. Either may be added later. */
int job_wait(struct job *job, uint32_t step, uint32_t awaited,
	     struct error *err);
/* After the last step and wait. Flows must be numbered without a gap. */
void job_seal(struct job *job);

#endif
