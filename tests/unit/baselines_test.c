// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>

#include "sim/baselines/baselines.h"
#include "core/graph/wirer.h"
#include "sim/baselines/paths.h"
#include "traces.h"

#define NODES 60
#define FAR 1000

static void all_distances(const struct graph *g, unsigned int d[NODES][NODES])
{
	for (uint32_t a = 0; a < NODES; a++)
		for (uint32_t b = 0; b < NODES; b++)
			d[a][b] = graph_linked(g, a, b) ? 1 : FAR;
	for (uint32_t via = 0; via < NODES; via++)
		for (uint32_t a = 0; a < NODES; a++)
			for (uint32_t b = 0; b < NODES; b++)
				d[a][b] = MIN(d[a][b], d[a][via] + d[via][b]);
}

/* Degrees 1 and 2 leave nodes that no path joins. */
static void paths_are_shortest(void **state)
{
	for (uint64_t seed = 0; seed < 60; seed++) {
		struct graph g = graph_make(NODES, 1 + seed % 5);
		struct demand_pair pairs[NODES * 20];
		size_t count = 1 + seed * 20;
		struct cost cost, sum = { 0 };
		unsigned int d[NODES][NODES];
		struct rng rng = { seed };

		wirer_fill(&(struct wirer){ .graph = &g, .rng = &rng });
		all_distances(&g, d);
		for (size_t i = 0; i < count; i++) {
			uint32_t a = rng_below(&rng, NODES);
			uint32_t b =
				(a + 1 + rng_below(&rng, NODES - 1)) % NODES;

			pairs[i] = (struct demand_pair){ a, b, i + 1 };
			sum.hops += (i + 1) * (d[a][b] < FAR ? d[a][b] : 6);
			sum.fixed_network += (i + 1) * (d[a][b] == FAR);
		}
		cost = graph_serve(&g, pairs, count, "test");
		assert_int_equal(cost.hops, sum.hops);
		assert_int_equal(cost.fixed_network, sum.fixed_network);
		graph_destroy(&g);
	}
}

static struct trace *generate(const char *pattern, uint64_t nodes, double skew)
{
	return trace_generated(
		(struct generator_options){ pattern, nodes, 30000, .skew = skew,
					    .pairs = 3 * nodes, .burst = 5 });
}

/* Of the 29 others, 24 are neighbours and the rest are two hops away. */
static void an_expander_uses_every_port(void **state)
{
	struct trace *t = generate("uniform", 30, 0);
	struct cost c = expander_serve(t, 24, 1);

	assert_near(cost_mean(&c), 34.0 / 29, 0.003);
	c = expander_serve(t, 1000, 1);
	assert_int_equal(c.hops, t->requests);
	trace_release(t);
}

static int descending(const void *a, const void *b)
{
	return (int)((const struct demand_pair *)b)->count -
	       (int)((const struct demand_pair *)a)->count;
}

/* No network of degree 4 has more than 4 * 3^(d - 1) nodes at distance d. */
static void hindsight_is_optimal_on_a_star_and_a_grid(void **state)
{
	struct trace *t = generate("star", 200, 1);
	struct cost c = hindsight_serve(t, 4, 1);
	uint64_t best = 0, depth = 1, level = 4, end = 4;

	qsort(t->edges, t->nr_edges, sizeof(*t->edges), descending);
	for (uint32_t i = 0; i < t->nr_edges; i++) {
		if (i == end) {
			depth++;
			level *= 3;
			end += level;
		}
		best += depth * t->edges[i].count;
	}
	assert_int_equal(c.hops, best);
	trace_release(t);

	t = generate("grid", 400, 0);
	assert_int_equal(hindsight_serve(t, 4, 1).hops, t->requests);
	trace_release(t);
}

static void baselines_keep_the_degree(void **state)
{
	static const char *const patterns[] = { "sparse", "bursty" };

	for (size_t i = 0; i < ARRAY_SIZE(patterns); i++) {
		struct trace *t = generate(patterns[i], 300, 1);
		struct cost expander = expander_serve(t, 5, 1);
		struct cost hindsight = hindsight_serve(t, 5, 1);

		assert_int_equal(expander.max_degree, 5);
		assert_int_equal(hindsight.max_degree, 5);
		assert_true(hindsight.hops < expander.hops);
		assert_int_equal(splaynet_serve(t, 5, 1).max_degree, 3);
		assert_in_range(matching_serve(t, 5, 1).max_degree, 4, 5);
		trace_release(t);
	}
}

/*
 * The path 0 - 1 - 2 has 1 on top. The first request leaves 0 - 2 - 1, which
 * differs by two links, and the next two then go direct.
 */
static void splaynet_counts_the_links_that_differ(void **state)
{
	struct trace *t = trace_from_text("src,dst\n0,2\n0,2\n2,1\n");
	struct cost c = splaynet_serve(t, 4, 1);

	assert_int_equal(c.hops, 2 + 1 + 1);
	assert_int_equal(c.link_changes, 2);
	trace_release(t);
}

/* With one port, 0-2 must saturate twice: at first it only resets node 0. */
static void b_matching_pays_before_it_links(void **state)
{
	struct trace *t = trace_from_text(
		"src,dst\n0,1\n1,0\n0,1\n0,2\n0,2\n0,1\n0,2\n0,2\n2,0\n0,1\n");
	struct cost c = matching_serve(t, 1, 1);

	assert_int_equal(c.fixed_network, 7);
	assert_int_equal(c.hops, 7 * 2 + 3);
	assert_int_equal(c.link_changes, 3);
	trace_release(t);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(paths_are_shortest),
		cmocka_unit_test(an_expander_uses_every_port),
		cmocka_unit_test(hindsight_is_optimal_on_a_star_and_a_grid),
		cmocka_unit_test(baselines_keep_the_degree),
		cmocka_unit_test(splaynet_counts_the_links_that_differ),
		cmocka_unit_test(b_matching_pays_before_it_links),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
