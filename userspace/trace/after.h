/* SPDX-License-Identifier: GPL-2.0 */
/* Records with the columns "id" and "after", which make a table a job. */
#ifndef RENET_TRACE_AFTER_H
#define RENET_TRACE_AFTER_H

#include "trace/loader.h"

/* Once the columns are chosen. */
void after_begin(struct loader *l);
void after_release(struct after *a);
/* As record_add(). */
int after_add(struct loader *l, const struct field *fields);
/* After the last record. */
int after_end(struct loader *l);

#endif
