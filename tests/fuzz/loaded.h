/* SPDX-License-Identifier: GPL-2.0 */
/* What must hold of whatever a reader of traces returns. */
#ifndef RENET_TESTS_FUZZ_LOADED_H
#define RENET_TESTS_FUZZ_LOADED_H

#include <jansson.h>
#include <math.h>
#include <sys/mman.h>
#include <unistd.h>

#include "fuzz.h"
#include "job/run.h"
#include "trace/trace.h"

static inline void check_printable(const char *text)
{
	json_t *utf8 = json_string(text);

	assert(*text && utf8);
	json_decref(utf8);
	for (; *text; text++)
		assert((uint8_t)*text >= ' ');
}

/* Each flow starts once, time never runs backwards, and the job ends. */
static inline void check_job(const struct trace *t)
{
	struct job_run *run = job_run_alloc(t->job, 1);
	bool *started = xcalloc(t->requests, sizeof(*started));
	double now = 0, start;
	uint64_t count = 0;
	uint32_t flow;

	assert(t->job->flows == t->requests);
	for (; job_run_take(run, INFINITY, &flow, &start); count++) {
		assert(flow < t->requests && !started[flow] && start >= now);
		started[flow] = true;
		now = start;
		job_run_finish(run, flow, start + flow % 3);
	}
	assert(count == t->requests && isfinite(job_run_end(run)));
	for (uint32_t i = 1; i <= t->job->iterations; i++)
		assert(job_run_iteration_end(run, i) <= job_run_end(run));
	job_run_release(run);
	free(started);
}

static inline void check_trace(const struct trace *t)
{
	uint64_t *counts = xcalloc(t->nr_pairs, sizeof(*counts));
	struct trace_cursor *cursor = trace_cursor_alloc(t);
	uint64_t bytes = 0;
	struct request r;

	while (trace_next(cursor, &r)) {
		assert(r.src != r.dst && r.src < t->nodes && r.dst < t->nodes);
		assert(r.weight && r.weight <= TRACE_MAX_WEIGHT);
		if (t->flows) {
			assert(r.bytes && isfinite(r.time));
			bytes += r.bytes;
		}
		counts[r.pair]++;
	}
	for (uint32_t i = 0; i < t->nr_pairs; i++)
		assert(counts[i] == t->pairs[i].count);
	for (uint32_t i = 0; i < t->nodes; i++) {
		char *name = trace_node_name(t, i);

		check_printable(name);
		free(name);
	}
	assert(!t->flows || bytes == t->bytes);
	for (unsigned int i = 0; i < t->warnings.count; i++)
		check_printable(t->warnings.list[i].text);
	for (unsigned int i = 0; i < t->notes.count; i++)
		check_printable(t->notes.list[i].text);
	trace_cursor_release(cursor);
	free(counts);
}

/* Releases @t, which is NULL if @err says why. */
static inline void check_loaded(struct trace *t, const struct error *err)
{
	if (!t) {
		check_printable(err->text);
		return;
	}
	check_trace(t);
	if (t->job)
		check_job(t);
	trace_release(t);
}

static inline int file_of(const uint8_t *data, size_t size)
{
	int fd = memfd_create("input", 0);
	ssize_t written = pwrite(fd, data, size, 0);

	assert(written == (ssize_t)size);
	return fd;
}

static inline void check_input(const uint8_t *data, size_t size,
			       struct trace_options options)
{
	int fd = file_of(data, size);
	struct error err;

	options.format = getenv("RENET_FUZZ_FORMAT");
	check_loaded(trace_load_fd(fd, "trace", &options, &err), &err);
	close(fd);
}

#endif
