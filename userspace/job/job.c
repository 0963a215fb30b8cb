// SPDX-License-Identifier: GPL-2.0
#include "job/job.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/array.h"

struct wait {
	uint32_t step;
	uint32_t awaited;
};

struct job *job_alloc(void)
{
	return xcalloc(1, sizeof(struct job));
}

static void *copy_of(const void *array, size_t count, size_t size)
{
	return count ? memcpy(xcalloc(count, size), array, count * size) : NULL;
}

struct job *job_copy(const struct job *job)
{
	struct job *copy = job_alloc();

	copy->steps = copy_of(job->steps, job->count, sizeof(*job->steps));
	copy->count = job->count;
	copy->room = job->count;
	copy->waits = copy_of(job->waits, job->nr_waits, sizeof(*job->waits));
	copy->nr_waits = job->nr_waits;
	copy->wait_room = job->nr_waits;
	return copy;
}

void job_release(struct job *job)
{
	if (!job)
		return;
	free(job->steps);
	free(job->first);
	free(job->followers);
	free(job->step_of);
	free(job->waits);
	free(job);
}

int job_add(struct job *job, const struct step *step, struct error *err)
{
	if (job->count == JOB_MAX_STEPS)
		return error_set(err, E2BIG,
				 "has more than %d flows and computations",
				 JOB_MAX_STEPS);
	job->steps =
		array_grow(job->steps, job->count, &job->room, sizeof(*step));
	job->steps[job->count] = *step;
	return job->count++;
}

int job_wait(struct job *job, uint32_t step, uint32_t awaited,
	     struct error *err)
{
	if (job->nr_waits == JOB_MAX_WAITS)
		return error_set(err, E2BIG, "has more than %d dependencies",
				 JOB_MAX_WAITS);
	job->waits = array_grow(job->waits, job->nr_waits, &job->wait_room,
				sizeof(*job->waits));
	job->waits[job->nr_waits++] = (struct wait){ step, awaited };
	return 0;
}

/* A counting sort, which keeps the order in which a turnstile lets through. */
static void list_followers(struct job *job)
{
	uint32_t *awaits = xcalloc(job->count + 1, sizeof(*awaits));

	job->first = xcalloc(job->count + 1, sizeof(*job->first));
	job->followers = xcalloc(job->nr_waits + 1, sizeof(*job->followers));
	job->in_order = true;
	for (uint32_t i = 0; i < job->nr_waits; i++) {
		job->in_order &= job->waits[i].awaited < job->waits[i].step;
		job->first[job->waits[i].awaited]++;
		awaits[job->waits[i].step]++;
	}
	for (uint32_t s = 0; s < job->count; s++) {
		job->first[s + 1] += job->first[s];
		job->in_order &= !job->steps[s].need &&
				 !job->steps[s].turnstile;
		job->steps[s].need = job->steps[s].need ?: awaits[s];
	}
	for (uint32_t i = job->nr_waits; i--;)
		job->followers[--job->first[job->waits[i].awaited]] =
			job->waits[i].step;
	free(awaits);
}

void job_seal(struct job *job)
{
	list_followers(job);
	free(job->waits);
	job->waits = NULL;
	job->step_of = xcalloc(job->count + 1, sizeof(*job->step_of));
	for (uint32_t s = 0; s < job->count; s++) {
		const struct step *step = &job->steps[s];

		job->processors = MAX(job->processors, step->processor);
		job->iterations =
			MAX(job->iterations, (uint32_t)step->iteration);
		if (step->flow != JOB_NONE) {
			job->step_of[step->flow] = s;
			job->flows++;
		}
	}
}
