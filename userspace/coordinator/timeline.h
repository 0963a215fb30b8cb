/* SPDX-License-Identifier: GPL-2.0 */
/* The last hour, so that a chart is full as soon as somebody looks. */
#ifndef RENET_COORDINATOR_TIMELINE_H
#define RENET_COORDINATOR_TIMELINE_H

#include <jansson.h>
#include <stdint.h>

/* An hour's, as they come at most once a second. */
#define TIMELINE_SAMPLES 3600

/* Means since the sample before. Rates are in bit/s. */
struct moment {
	uint64_t time; /* ms, by the coordinator's own clock */
	double delivered;
	double by_fixed; /* the part that came by the fixed network */
	double fixed_alone; /* what that would have delivered; 0 if unknown */
	double hops;
	double link_changes; /* a second */
};

/* Zeroed is empty. */
struct timeline {
	uint64_t count; /* ever added */
	struct moment at[TIMELINE_SAMPLES];
};

void timeline_record(struct timeline *t, const struct moment *sample);
/* The samples later than @after, oldest first, each an array of its fields. */
json_t *timeline_json(const struct timeline *t, uint64_t after);

#endif
