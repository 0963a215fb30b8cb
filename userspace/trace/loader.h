/* SPDX-License-Identifier: GPL-2.0 */
/* What the readers of text and of captures share while a trace is loaded. */
#ifndef RENET_TRACE_LOADER_H
#define RENET_TRACE_LOADER_H

#include "trace/ids.h"
#include "trace/input.h"
#include "trace/trace.h"

struct loader {
	struct trace *trace;
	const struct trace_options *options;
	struct input *input;
	struct demand *demand;
	struct error *err;
	uint32_t pair; /* of the last request; PAIR_NONE after a self-pair */
};

struct named_request {
	struct id src;
	struct id dst;
	uint64_t weight;
};

int loader_append(struct loader *l, const struct named_request *r);
/* Appends a request of a pair that has been seen, in a trace without weights. */
int loader_repeat(struct loader *l, uint32_t pair);
/* For a first row that only the end of the file shows to be a request. */
void loader_prepend(struct loader *l, const struct named_request *r);

int table_read(struct loader *l);
bool capture_detect(const struct input *in);
int capture_read(struct loader *l);

#endif
