/* SPDX-License-Identifier: GPL-2.0 */
/* A distribution of flow sizes: rows of a size and the share up to that size. */
#ifndef RENET_TRACE_SIZES_H
#define RENET_TRACE_SIZES_H

#include "trace/lines.h"

#define SIZES_MAX_POINTS 100000

struct size_point {
	double bytes;
	double share;
};

struct sizes {
	struct size_point *points; /* the last share is 1 */
	size_t count;
	bool interpolate; /* between the points, rather than take steps */
	struct error warning; /* of a unit that is unclear, or "" */
};

/* Whether a file that was given as a trace looks like a distribution. */
bool sizes_fit(struct lines *s);
/* Fills in the points of a zeroed @sizes. Free them even on failure. */
int sizes_load(struct sizes *sizes, const char *path, struct error *err);
double sizes_mean(const struct sizes *sizes);
/* The size at @share, from 0 up to 1. It is at least 1. */
uint64_t sizes_at(const struct sizes *sizes, double share);

#endif
