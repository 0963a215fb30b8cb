// SPDX-License-Identifier: GPL-2.0
#include "sim/flow/workload.h"

#include <errno.h>
#include <stdlib.h>

void workload_init(struct workload *w, uint32_t hosts)
{
	*w = (struct workload){ .hosts = hosts };
	idmap_init(&w->known);
}

void workload_destroy(struct workload *w)
{
	idmap_destroy(&w->known);
	free(w->flows);
	free(w->ends);
}

uint32_t workload_find(const struct workload *w, uint32_t src, uint32_t dst)
{
	const struct idmap_slot *slot = idmap_find(&w->known, src, dst);

	return slot ? slot->value - 2 + (src > dst) : FLOW_NO_PAIR;
}

static uint32_t add_pair(struct workload *w, uint32_t src, uint32_t dst)
{
	struct idmap_slot *slot = idmap_insert(&w->known, idmap_key(src, dst));

	if (!slot->value) {
		w->ends[w->pairs++] = MIN(src, dst);
		w->ends[w->pairs++] = MAX(src, dst);
		slot->value = w->pairs;
	}
	return slot->value - 2 + (src > dst);
}

int workload_add(struct workload *w, uint32_t src, uint32_t dst, double start,
		 uint64_t bytes, struct error *err)
{
	if (w->count == WORKLOAD_MAX_FLOWS)
		return error_set(err, E2BIG,
				 "at most %d flows can be simulated",
				 WORKLOAD_MAX_FLOWS);
	if (bytes > INT64_MAX - w->bytes)
		return error_set(
			err, E2BIG,
			"the flows' sizes add up to more than 2^63 bytes");
	if (w->count == w->room) {
		w->room = 2 * w->room + 64;
		w->flows = xreallocarray(w->flows, w->room, sizeof(*w->flows));
		w->ends = xreallocarray(w->ends, w->room, 2 * sizeof(*w->ends));
	}
	w->flows[w->count] = (struct flow){ w->job ? 0 : start, bytes,
					    add_pair(w, src, dst), w->count };
	w->count++;
	w->bytes += bytes;
	return 0;
}

static int by_start(const void *left, const void *right)
{
	const struct flow *a = left, *b = right;

	if (a->start != b->start)
		return a->start < b->start ? -1 : 1;
	return a->number < b->number ? -1 : 1;
}

void workload_finish(struct workload *w)
{
	if (w->job)
		return;
	qsort(w->flows, w->count, sizeof(*w->flows), by_start);
	for (uint32_t i = w->count; i--;)
		w->flows[i].start -= w->flows[0].start;
}
