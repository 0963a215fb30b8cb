/* SPDX-License-Identifier: GPL-2.0 */
/* Traces for the tests of the simulator. */
#ifndef RENET_TESTS_TRACES_H
#define RENET_TESTS_TRACES_H

#include "sample.h"
#include "trace/gen/requests.h"
#include "trace/trace.h"

/* NULL, with @err set, if the trace is refused. */
struct trace *trace_from_bytes(const void *data, size_t size,
			       const struct trace_options *options,
			       struct error *err);
struct trace *trace_from_text(const char *text);
/* One of $RENET_TRACES; skips the test if it is absent. */
struct trace *trace_public(const char *file);
struct trace *trace_generated(struct generator_options options);

/* Checks and releases @t. @requests reads "a>b c>d", or "a>b*3" if weighted. */
void assert_requests(struct trace *t, const char *requests);
void assert_near(double value, double expected, double tolerance);

#endif
