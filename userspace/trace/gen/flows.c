// SPDX-License-Identifier: GPL-2.0
#include "trace/gen/flows.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/rng.h"

void poisson_generate(const struct poisson_options *o, struct generator *pairs,
		      flow_sink sink, void *arg)
{
	double gap = sizes_mean(o->sizes) / o->bytes_a_second;
	/* Apart from the sequence that the same seed gives @pairs. */
	struct rng rng = { ~o->seed };
	struct generated_flow f = { 0 };

	for (uint64_t i = 0; i < o->flows; i++) {
		generator_next(pairs, &f.src, &f.dst);
		f.bytes = sizes_at(o->sizes, rng_real(&rng));
		if (!sink(&f, arg))
			return;
		f.time -= gap * log1p(-rng_real(&rng));
	}
}

/* Each node has a place, and sends to the places some steps further on. */
static const struct collective {
	const char *name;
	bool reshuffles; /* for each round */
	bool to_all;
	bool to_first;
} collectives[] = {
	{ "permutation", .reshuffles = true },
	{ .name = "ring" },
	{ "all-to-all", .to_all = true },
	{ "incast", .reshuffles = true, .to_first = true },
};

static const struct collective *find(const char *name)
{
	for (size_t i = 0; i < ARRAY_SIZE(collectives); i++)
		if (!strcmp(collectives[i].name, name))
			return &collectives[i];
	return NULL;
}

static bool send_pair(const struct collective_options *o,
		      struct generated_flow *f, flow_sink sink, void *arg)
{
	for (uint64_t i = 0; i < o->connections; i++) {
		f->bytes = o->bytes / o->connections +
			   (i < o->bytes % o->connections);
		if (!sink(f, arg))
			return false;
	}
	return true;
}

static bool send_round(const struct collective_options *o,
		       const uint32_t *node_at, double time, flow_sink sink,
		       void *arg)
{
	const struct collective *c = find(o->pattern);
	struct generated_flow f = { .time = time };

	for (uint64_t step = 1; step < (c->to_all ? o->nodes : 2); step++) {
		for (uint64_t place = c->to_first; place < o->nodes; place++) {
			f.src = node_at[place];
			f.dst = node_at[c->to_first ? 0 :
						      (place + step) % o->nodes];
			if (!send_pair(o, &f, sink, arg))
				return false;
		}
	}
	return true;
}

void collective_generate(const struct collective_options *o, flow_sink sink,
			 void *arg)
{
	uint32_t *node_at = xcalloc(o->nodes, sizeof(*node_at));
	struct rng rng = { o->seed };

	for (uint32_t i = 0; i < o->nodes; i++)
		node_at[i] = i;
	for (uint64_t round = 0; round < o->rounds; round++) {
		if (!round || find(o->pattern)->reshuffles)
			rng_shuffle(&rng, node_at, o->nodes);
		if (!send_round(o, node_at, round * o->period, sink, arg))
			break;
	}
	free(node_at);
}
