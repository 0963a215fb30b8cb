// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>

#include "core/throughput/state.h"

struct host_pair *pair_get(struct planner *p, uint32_t a, uint32_t b)
{
	struct host_pair *pair = pair_find(p, a, b);
	uint32_t number;

	if (pair)
		return pair;
	p->pairs = pool_take(&p->pool, p->pairs, sizeof(*p->pairs), &number);
	p->pairs[number] =
		(struct host_pair){ .end = { MIN(a, b), MAX(a, b) } };
	idmap_insert(&p->index, idmap_key(a, b))->value = number;
	return &p->pairs[number];
}

void pair_release(struct planner *p, struct host_pair *pair)
{
	idmap_remove(&p->index,
		     idmap_find(&p->index, pair->end[0], pair->end[1]));
	free(pair->from[0].advice);
	free(pair->from[1].advice);
	pair->end[0] = NODE_NONE;
	pool_give(&p->pool, pair - p->pairs);
}
