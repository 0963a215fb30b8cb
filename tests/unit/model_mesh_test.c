// SPDX-License-Identifier: GPL-2.0
/* The weighted policy with an entry for every member, against the expander. */
#include "model_rig.h"
#include "common/rng.h"
#include "sim/baselines/baselines.h"
#include "sim/run.h"
#include "traces.h"

static struct params roomy(unsigned int degree, unsigned int table_size)
{
	struct params params = { .degree = degree, .table_size = table_size };
	struct error err;

	assert_int_equal(params_finish(&params, &err), 0);
	return params;
}

static void assert_keeps_up(struct trace *t)
{
	static const unsigned int degrees[] = { 4, 8, 24 };

	for (size_t i = 0; i < ARRAY_SIZE(degrees); i++) {
		struct run run = { .params = roomy(degrees[i], 4096) };
		struct cost peer = expander_serve(t, degrees[i], 1);

		peer.link_changes = t->nodes * degrees[i] / 2;
		run_trace(&run, t, t->requests, false);
		print_message("degree %2u: %.3f against %.3f, %.2f messages\n",
			      degrees[i], cost_mean(&run.cost),
			      cost_mean(&peer), run_messages(&run));
		assert_true(cost_mean(&run.cost) <= 1.05 * cost_mean(&peer));
		run_destroy(&run);
	}
	trace_release(t);
}

static void keeps_up_on_generated_demands(void **state)
{
	static const struct generator_options demands[] = {
		{ .pattern = "uniform", .nodes = 30, .requests = 3000 },
		{ .pattern = "uniform", .nodes = 300, .requests = 600 },
		{ .pattern = "uniform", .nodes = 300, .requests = 30000 },
		{ .pattern = "bursty",
		  .nodes = 48,
		  .requests = 20000,
		  .burst = 4 },
		{ .pattern = "star",
		  .nodes = 300,
		  .requests = 30000,
		  .skew = 0.3 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(demands); i++)
		assert_keeps_up(trace_generated(demands[i]));
}

static void keeps_up_on_public_traces(void **state)
{
	assert_keeps_up(trace_public("facebook-b-100.csv"));
	assert_keeps_up(trace_public("pfabric-100.csv"));
}

static uint32_t strangers_on_links(struct net *net, uint32_t nodes)
{
	uint32_t count = 0;

	for (uint32_t src = 0; src < nodes; src++)
		for (uint32_t dst = 0; dst < nodes; dst++)
			count += src != dst &&
				 !net_walk(net, src, dst, NULL, 0).fixed;
	return count;
}

static void a_link_that_moves_changes_few_tables(void **state)
{
	const struct params params = roomy(4, 4096);
	struct net *net = model_alloc(&params, 400);
	const struct net_stats *stats = net_stats(net);
	struct rng rng = { 1 };
	uint64_t links, tables;

	for (uint32_t i = 0; i < 8; i++)
		net_request(net, i, i + 1, 1);
	links = stats->link_changes;
	tables = stats->table_changes;
	for (int burst = 0; burst < 200; burst++) {
		uint32_t src = rng_below(&rng, 200);
		uint32_t dst = 200 + rng_below(&rng, 200);

		for (int i = 0; i < 20; i++)
			model_request(net, src, dst, 1);
	}
	links = stats->link_changes - links;
	assert_true(links > 400);
	assert_in_range(stats->table_changes - tables, links, 6 * links);
	assert_int_equal(strangers_on_links(net, 400), 400 * 399);
	net_release(net);
}

static void newcomers_are_reached_while_there_is_room(void **state)
{
	const struct params params = roomy(4, 16 + 40);
	struct net *net = model_alloc(&params, 10);

	net_request(net, 0, 1, 1);
	for (uint32_t nodes = 11; nodes <= 40; nodes++) {
		net_join(net, (struct renet_key){ 0, nodes });
		assert_int_equal(strangers_on_links(net, nodes),
				 nodes * (nodes - 1));
	}
	net_join(net, (struct renet_key){ 0, 41 });
	assert_in_range(strangers_on_links(net, 41), 1, 40 * 4);
	net_release(net);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(keeps_up_on_generated_demands),
		cmocka_unit_test(keeps_up_on_public_traces),
		cmocka_unit_test(a_link_that_moves_changes_few_tables),
		cmocka_unit_test(newcomers_are_reached_while_there_is_room),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
