/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_TRACE_DOUBTS_H
#define RENET_TRACE_DOUBTS_H

#include "trace/loader.h"

/* Adds the notes and warnings that only a whole trace can give. */
void doubt_trace(struct loader *l);

#endif
