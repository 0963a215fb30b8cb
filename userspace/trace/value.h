/* SPDX-License-Identifier: GPL-2.0 */
/* Fields as numbers and as times. */
#ifndef RENET_TRACE_VALUE_H
#define RENET_TRACE_VALUE_H

#include <stdint.h>

#include "trace/row.h"

/* A finite decimal number. A long double holds the nanoseconds of a date. */
bool value_real(struct field f, long double *value);
/* Digits only. */
bool value_whole(struct field f, uint64_t *value);
/* An ISO 8601 date and time, as seconds since 1970. Without a zone it is UTC. */
bool value_date(struct field f, long double *seconds);
/* Whether the fields from @first on are all numbers. */
bool values_are_real(const struct row *row, unsigned int first);

#endif
