// SPDX-License-Identifier: GPL-2.0
/* A trace is refused with a printable reason, or replays as it was counted. */
#include <jansson.h>
#include <math.h>
#include <sys/mman.h>
#include <unistd.h>

#include "fuzz.h"
#include "trace/trace.h"

static void check_printable(const char *text)
{
	json_t *utf8 = json_string(text);

	assert(*text && utf8);
	json_decref(utf8);
	for (; *text; text++)
		assert((uint8_t)*text >= ' ');
}

static void check_trace(const struct trace *t)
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

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const struct trace_options options[] = {
		{ 0 },
		{ .weight = "bytes" },
		{ .flows = true },
		{ .columns = "src,dst,time" },
		{ .flows = true, .skip_bad_rows = true },
		{ .src = "2", .dst = "1", .header = TRACE_HEADER_YES },
		{ .header = TRACE_HEADER_NO, .skip_bad_rows = true },
	};
	struct trace_options o = options[size % ARRAY_SIZE(options)];
	int fd = memfd_create("trace", 0);
	ssize_t written = pwrite(fd, data, size, 0);
	struct error err;
	struct trace *t;

	assert(written == (ssize_t)size);
	o.format = getenv("RENET_FUZZ_FORMAT");
	t = trace_load_fd(fd, "trace", &o, &err);
	if (t)
		check_trace(t);
	else
		check_printable(err.text);
	trace_release(t);
	close(fd);
	return 0;
}
