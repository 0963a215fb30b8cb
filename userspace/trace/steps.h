/* SPDX-License-Identifier: GPL-2.0 */
/* What the readers of all forms of jobs share: the steps beside the trace. */
#ifndef RENET_TRACE_STEPS_H
#define RENET_TRACE_STEPS_H

#include "trace/loader.h"

#define STEP_NAME_SIZE 96

/* Leaves @name empty for a step that the file does not show. */
typedef void (*step_namer)(const void *reader, uint32_t step,
			   char name[STEP_NAME_SIZE]);

/* Starts the job of a format that has no columns: sized, and without times. */
void steps_begin(struct loader *l);
/* Returns the number of a new step that only waits, or an error. */
int steps_add(struct loader *l, double delay);
int steps_wait(struct loader *l, uint32_t step, uint32_t awaited);
/* Appends @r to the trace. @step becomes that flow, unless it is skipped. */
int steps_send(struct loader *l, uint32_t step, const struct named_request *r);
/* The same, between two ranks. */
int steps_send_ranks(struct loader *l, uint32_t step, uint32_t src,
		     uint32_t dst, uint64_t bytes);
/* Refuses a job that could never end, and otherwise gives it to the trace. */
int steps_end(struct loader *l, step_namer namer, const void *reader);

static inline struct step *step_at(const struct loader *l, uint32_t step)
{
	return &l->job->steps[step];
}

#endif
