// SPDX-License-Identifier: GPL-2.0
#include "trace/gen/flows.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "trace/trace.h"

static double draw_exponential(struct rng *rng, double shape)
{
	return -log1p(-rng_real(rng));
}

/* By Box and Muller. The shape is the deviation of the size's logarithm. */
static double draw_lognormal(struct rng *rng, double shape)
{
	double radius = sqrt(2 * draw_exponential(rng, 0));

	return exp(shape * radius * cos(2 * M_PI * rng_real(rng)) -
		   shape * shape / 2);
}

static double draw_pareto(struct rng *rng, double shape)
{
	return (shape - 1) / shape * exp(draw_exponential(rng, 0) / shape);
}

static double draw_uniform(struct rng *rng, double shape)
{
	return 2 * rng_real(rng);
}

static double draw_fixed(struct rng *rng, double shape)
{
	return 1;
}

const struct size_law *size_law_find(const char *name)
{
	/* With either default, a tenth of the flows has over half the bytes. */
	static const struct size_law laws[] = {
		{ "lognormal", 1.5, 0, 5, draw_lognormal },
		{ "pareto", 1.3, 1.01, 100, draw_pareto },
		{ "exponential", .draw = draw_exponential },
		{ "uniform", .draw = draw_uniform },
		{ "fixed", .draw = draw_fixed },
	};

	for (size_t i = 0; i < ARRAY_SIZE(laws); i++)
		if (!strcmp(laws[i].name, name))
			return &laws[i];
	return NULL;
}

static uint64_t draw_size(const struct poisson_options *o, struct rng *rng)
{
	double bytes;

	if (o->sizes)
		return sizes_at(o->sizes, rng_real(rng));
	bytes = o->mean * o->law->draw(rng, o->shape);
	return llround(MAX(1, MIN(bytes, TRACE_MAX_WEIGHT)));
}

void poisson_generate(const struct poisson_options *o, struct generator *pairs,
		      flow_sink sink, void *arg)
{
	double mean = o->sizes ? sizes_mean(o->sizes) : o->mean;
	double gap = mean / o->bytes_a_second;
	/* Apart from the sequence that the same seed gives @pairs. */
	struct rng rng = { ~o->seed };
	struct generated_flow f = { 0 };

	for (uint64_t i = 0; i < o->flows; i++) {
		generator_next(pairs, &f.src, &f.dst);
		f.bytes = draw_size(o, &rng);
		if (!sink(&f, arg))
			return;
		f.time += gap * draw_exponential(&rng, 0);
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
