// SPDX-License-Identifier: GPL-2.0
#include "trace/gen/requests.h"

#include <math.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

#include "common/rng.h"

#define CONCURRENT_BURSTS 8

struct ends {
	uint32_t src;
	uint32_t dst;
};

struct zipf {
	double *sums;
	size_t count;
};

struct generator {
	struct generator_options options;
	const struct pattern *pattern;
	struct rng rng;
	uint64_t done;
	/* Patterns deal in places, so that a node's number says nothing. */
	uint32_t *node_at;
	uint32_t width;
	struct zipf zipf;
	struct ends *pairs;
};

struct pattern {
	const char *name;
	void (*init)(struct generator *g);
	struct ends (*next)(struct generator *g);
};

static struct zipf zipf_make(size_t count, double skew)
{
	struct zipf z = { xcalloc(count, sizeof(*z.sums)), count };
	double sum = 0;

	for (size_t i = 0; i < count; i++) {
		sum += pow(i + 1, -skew);
		z.sums[i] = sum;
	}
	return z;
}

static uint32_t zipf_draw(const struct zipf *z, struct rng *rng)
{
	double x = rng_real(rng) * z->sums[z->count - 1];
	size_t low = 0, high = z->count - 1;

	while (low < high) {
		size_t middle = (low + high) / 2;

		if (z->sums[middle] > x)
			high = middle;
		else
			low = middle + 1;
	}
	return low;
}

static struct ends either_way(struct generator *g, uint32_t a, uint32_t b)
{
	return rng_below(&g->rng, 2) ? (struct ends){ a, b } :
				       (struct ends){ b, a };
}

static struct ends uniform_next(struct generator *g)
{
	uint32_t src = rng_below(&g->rng, g->options.nodes);
	uint32_t dst = rng_below(&g->rng, g->options.nodes - 1);

	return (struct ends){ src, dst + (dst >= src) };
}

static void grid_init(struct generator *g)
{
	g->width = ceil(sqrt(g->options.nodes));
}

static struct ends grid_next(struct generator *g)
{
	for (;;) {
		uint32_t a = rng_below(&g->rng, g->options.nodes);
		bool down = !rng_below(&g->rng, 2);
		uint32_t step = down ? g->width : 1;

		if (a + step < g->options.nodes &&
		    (down || a % g->width + 1 < g->width))
			return either_way(g, a, a + step);
	}
}

static struct ends changing_grids_next(struct generator *g)
{
	const struct generator_options *o = &g->options;

	if (g->done && g->done % howmany(o->requests, o->phases) == 0)
		rng_shuffle(&g->rng, g->node_at, o->nodes);
	return grid_next(g);
}

static void star_init(struct generator *g)
{
	g->zipf = zipf_make(g->options.nodes - 1, g->options.skew);
}

static struct ends star_next(struct generator *g)
{
	return (struct ends){ 0, 1 + zipf_draw(&g->zipf, &g->rng) };
}

/* Each node in turn picks a partner by popularity, which makes hubs. */
static void sparse_init(struct generator *g)
{
	const struct generator_options *o = &g->options;
	struct zipf popularity = zipf_make(o->nodes - 1, o->skew);

	g->pairs = xcalloc(o->pairs, sizeof(*g->pairs));
	for (uint32_t i = 0, a = 0; i < o->pairs; i++) {
		uint32_t b = zipf_draw(&popularity, &g->rng);
		uint32_t rank = rng_below(&g->rng, i + 1);

		g->pairs[i] = g->pairs[rank];
		g->pairs[rank] = either_way(g, a, b + (b >= a));
		a = a + 1 < o->nodes ? a + 1 : 0;
	}
	free(popularity.sums);
	g->zipf = zipf_make(o->pairs, o->skew);
}

static struct ends sparse_next(struct generator *g)
{
	return g->pairs[zipf_draw(&g->zipf, &g->rng)];
}

static void bursty_init(struct generator *g)
{
	g->pairs = xcalloc(CONCURRENT_BURSTS, sizeof(*g->pairs));
	for (size_t i = 0; i < CONCURRENT_BURSTS; i++)
		g->pairs[i] = uniform_next(g);
}

static struct ends bursty_next(struct generator *g)
{
	struct ends *burst = &g->pairs[rng_below(&g->rng, CONCURRENT_BURSTS)];

	if (!rng_below(&g->rng, g->options.burst))
		*burst = uniform_next(g);
	return *burst;
}

static const struct pattern patterns[] = {
	{ "grid", grid_init, grid_next },
	{ "changing-grids", grid_init, changing_grids_next },
	{ "star", star_init, star_next },
	{ "sparse", sparse_init, sparse_next },
	{ "bursty", bursty_init, bursty_next },
	{ "uniform", NULL, uniform_next },
};

struct generator *generator_alloc(const struct generator_options *options)
{
	const struct pattern *pattern = patterns;
	struct generator *g;

	while (strcmp(pattern->name, options->pattern) != 0)
		if (++pattern == patterns + ARRAY_SIZE(patterns))
			return NULL;

	g = xcalloc(1, sizeof(*g));
	g->options = *options;
	g->pattern = pattern;
	g->rng.state = options->seed;
	g->node_at = xcalloc(options->nodes, sizeof(*g->node_at));
	for (uint32_t i = 0; i < options->nodes; i++)
		g->node_at[i] = i;
	rng_shuffle(&g->rng, g->node_at, options->nodes);
	if (pattern->init)
		pattern->init(g);
	return g;
}

void generator_release(struct generator *g)
{
	free(g->node_at);
	free(g->zipf.sums);
	free(g->pairs);
	free(g);
}

void generator_next(struct generator *g, uint32_t *src, uint32_t *dst)
{
	struct ends places = g->pattern->next(g);

	*src = g->node_at[places.src];
	*dst = g->node_at[places.dst];
	g->done++;
}
