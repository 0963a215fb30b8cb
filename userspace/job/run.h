/* SPDX-License-Identifier: GPL-2.0 */
/*
 * One run of a sealed job: told when flows end, it says when others start.
 * Any number of runs may share a job.
 */
#ifndef RENET_JOB_RUN_H
#define RENET_JOB_RUN_H

#include "job/job.h"

/* Every delay is divided by @speed. */
struct job_run *job_run_alloc(const struct job *job, double speed);
void job_run_release(struct job_run *r);

/*
 * When job_run_take() next has work, which need not start a flow. INFINITY if
 * nothing happens until a flow ends.
 */
double job_run_next(const struct job_run *r);
/* Runs up to @now, and stops at each flow that starts. False if none does. */
bool job_run_take(struct job_run *r, double now, uint32_t *flow, double *start);
/* @when may lie ahead. The end takes effect in job_run_take(). */
void job_run_finish(struct job_run *r, uint32_t flow, double when);

/* When the last step ended, computation included. INFINITY until it has. */
double job_run_end(const struct job_run *r);
/* The same for the steps of one iteration, counted from 1. */
double job_run_iteration_end(const struct job_run *r, uint32_t iteration);

/*
 * Why some steps can never be ready: a cycle, in which each step waits for the
 * next, or else one step that gets fewer ends than it needs.
 */
struct job_block {
	bool cycle;
	uint32_t length; /* of the whole chain */
	uint32_t chain[32]; /* its first steps */
};

bool job_is_blocked(const struct job *job, struct job_block *block);

#endif
