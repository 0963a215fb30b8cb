// SPDX-License-Identifier: GPL-2.0
#include "coordinator/timeline.h"

#include <math.h>
#include <sys/param.h>

void timeline_record(struct timeline *t, const struct moment *sample)
{
	t->at[t->count++ % TIMELINE_SAMPLES] = *sample;
}

json_t *timeline_json(const struct timeline *t, uint64_t after)
{
	json_t *list = json_array();

	for (uint64_t i = t->count - MIN(t->count, TIMELINE_SAMPLES);
	     i < t->count; i++) {
		const struct moment *s = &t->at[i % TIMELINE_SAMPLES];

		if (s->time > after)
			json_array_append_new(
				list, json_pack("[IIIIff]", (json_int_t)s->time,
						llround(s->delivered),
						llround(s->by_fixed),
						llround(s->fixed_alone),
						s->hops, s->link_changes));
	}
	return list;
}
