// SPDX-License-Identifier: GPL-2.0
#include "traces.h"

#include <unistd.h>
#include <limits.h>
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

static struct trace *load(FILE *file, const struct trace_options *options,
			  struct error *err)
{
	struct trace *t;

	rewind(file);
	t = trace_load_fd(fileno(file), "test", options, err);
	fclose(file);
	return t;
}

static struct trace *must_load(FILE *file)
{
	struct error err;
	struct trace *t = load(file, &(struct trace_options){ 0 }, &err);

	if (!t)
		fail_msg("%s", err.text);
	return t;
}

static FILE *file_of(const void *data, size_t size)
{
	FILE *file = tmpfile();

	assert_non_null(file);
	assert_int_equal(fwrite(data, 1, size, file), size);
	return file;
}

struct trace *trace_from_bytes(const void *data, size_t size,
			       const struct trace_options *options,
			       struct error *err)
{
	return load(file_of(data, size), options, err);
}

struct trace *trace_from_text(const char *text)
{
	return must_load(file_of(text, strlen(text)));
}

struct trace *trace_generated(struct generator_options options)
{
	struct generator *g = generator_alloc(&options);
	FILE *file = file_of("src,dst\n", 8);
	uint32_t src, dst;

	for (uint64_t i = 0; i < options.requests; i++) {
		generator_next(g, &src, &dst);
		fprintf(file, "%u,%u\n", src, dst);
	}
	generator_release(g);
	return must_load(file);
}

static void print_requests(FILE *out, const struct trace *t)
{
	struct trace_cursor *cursor = trace_cursor_alloc(t);
	struct request r;

	for (const char *gap = ""; trace_next(cursor, &r); gap = " ") {
		char *src = trace_node_name(t, r.src);
		char *dst = trace_node_name(t, r.dst);

		fprintf(out, "%s%s>%s", gap, src, dst);
		if (t->weighted)
			fprintf(out, "*%" PRIu64, r.weight);
		free(src);
		free(dst);
	}
	trace_cursor_release(cursor);
}

void assert_requests(struct trace *t, const char *requests)
{
	size_t size;
	char *text;
	FILE *out = open_memstream(&text, &size);

	assert_non_null(t);
	print_requests(out, t);
	fclose(out);
	assert_string_equal(text, requests);
	free(text);
	trace_release(t);
}

void assert_near(double value, double expected, double tolerance)
{
	if (!(fabs(value - expected) <= tolerance))
		fail_msg("%.6f is not within %g of %.6f", value, tolerance,
			 expected);
}

struct trace *trace_public(const char *file)
{
	struct error err;
	char path[PATH_MAX];
	struct trace *t;

	snprintf(path, sizeof(path), "%s/%s",
		 getenv("RENET_TRACES") ?: "../shared/traces", file);
	if (access(path, F_OK)) {
		print_message("%s is absent; set RENET_TRACES\n", path);
		skip();
	}
	t = trace_load(path, &(struct trace_options){ 0 }, &err);
	if (!t || t->warnings.count)
		fail_msg("%s", t ? t->warnings.list->text : err.text);
	return t;
}
