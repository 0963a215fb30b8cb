/* SPDX-License-Identifier: GPL-2.0 */
/* How a trace was read, for its user to check. */
#ifndef RENET_TRACE_SUMMARY_H
#define RENET_TRACE_SUMMARY_H

#include <jansson.h>
#include <stdio.h>

#include "trace/trace.h"

void trace_print(const struct trace *t, const char *name, FILE *out);
/* Adds "input" and "skipped" to @object. */
void trace_add_json(const struct trace *t, json_t *object);

#endif
