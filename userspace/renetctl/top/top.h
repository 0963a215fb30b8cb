/* SPDX-License-Identifier: GPL-2.0 */
/* One frame of `top`: what changed between two samples. */
#ifndef RENET_RENETCTL_TOP_TOP_H
#define RENET_RENETCTL_TOP_TOP_H

#include "renetctl/cli/feed.h"

struct top_sample {
	long long time; /* from clock_ms() */
	struct kernel_status status;
	json_t *counters;
	json_t *table; /* NULL on a host with no circuit ports */
	json_t *network; /* NULL with no answer from the coordinator */
	struct error problem; /* why not */
};

/* Adds @request to @pairs, an object that holds one interval's demand. */
void top_count_request(json_t *pairs, const struct feed_request *request);
/* The frame as --json prints it, with the @limit busiest of @pairs. */
json_t *top_frame(const struct top_sample *before, const struct top_sample *now,
		  json_t *pairs, size_t limit);
/* Prints what fits in @rows and @columns. */
void top_print(FILE *out, const json_t *frame, int rows, int columns);

#endif
