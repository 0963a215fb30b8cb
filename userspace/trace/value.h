/* SPDX-License-Identifier: GPL-2.0 */
/* Fields as numbers and as times. */
#ifndef RENET_TRACE_VALUE_H
#define RENET_TRACE_VALUE_H

#include <stdint.h>

#include "trace/row.h"

/* Holds the nanoseconds of a date. */
typedef long double wide_real;

/* A finite decimal number. */
bool value_real(struct field f, wide_real *value);
/* Digits only. */
bool value_whole(struct field f, uint64_t *value);
/* A date, a time of day or both, as seconds since 1970. The usual zone is UTC. */
bool value_date(struct field f, wide_real *seconds);
/* Whether the fields from @first on are all numbers. */
bool values_are_real(const struct row *row, unsigned int first);

#endif
