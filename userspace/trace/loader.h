/* SPDX-License-Identifier: GPL-2.0 */
/* What the readers of all formats share while a trace is loaded. */
#ifndef RENET_TRACE_LOADER_H
#define RENET_TRACE_LOADER_H

#include "trace/columns.h"
#include "trace/ids.h"
#include "trace/lines.h"
#include "trace/value.h"

struct loader {
	struct trace *trace;
	const char *name;
	const struct trace_options *options;
	struct input *input; /* NULL for a folder */
	uint64_t other_bytes; /* of all its files, if it has several */
	struct demand *demand;
	struct error *err;
	uint32_t pair; /* of the last request; PAIR_NONE after a self-pair */
	uint64_t idle; /* what has been skipped since that request */

	double heaviest;
	bool fractions; /* among the weights */
	wide_real first_time;
	wide_real last_time;
	uint64_t backwards; /* requests earlier than the one before */
	uint64_t zero_sizes; /* flows that were skipped for that */

	/* Of jobs only. */
	struct job *job; /* until the trace has it */
	struct after *after;
	bool ordered; /* by what waits for what, and not by time */

	/* Of text only. */
	struct lines lines;
	uint64_t line;
	struct columns columns;
	struct row row;
	bool text_ids;
	bool other_ids;
	bool narrowed_ids;
	struct error first_text; /* the warning, should there be both kinds */
	uint64_t no_size; /* rows whose size is marked as missing */
	uint64_t rounded; /* rows whose size is a fraction */
	double reply_bytes;
};

struct named_request {
	struct id src;
	struct id dst;
	double weight;
	uint64_t bytes;
	wide_real time; /* in seconds */
};

/* These count as errors only what must end the reading. */
int loader_append(struct loader *l, const struct named_request *r);
/* Appends a request of a pair that has been seen, and that is all it has. */
int loader_repeat(struct loader *l, uint32_t pair);
/* For a line or a block that holds no request. */
int loader_idle(struct loader *l);
/* The same, and adds one to @count, which is among the trace's skipped. */
int loader_skip(struct loader *l, uint64_t *count);
int loader_bad_row(struct loader *l, const char *fmt, ...) __printf(2, 3);
/* For a first row that only the end of the file shows to be a request. */
void loader_prepend(struct loader *l, const struct named_request *r);

/* The next line, as from lines_next(), whose number later messages give. */
int loader_line(struct loader *l, struct line *line);
/* Fails, naming the line. */
int loader_refuse(struct loader *l, const char *fmt, ...) __printf(2, 3);
/* Continues the sentence of a failure. */
void loader_explain(struct loader *l, const char *fmt, ...) __printf(2, 3);
void loader_warn(struct loader *l, const char *fmt, ...) __printf(2, 3);
void loader_note(struct loader *l, const char *fmt, ...) __printf(2, 3);

#endif
