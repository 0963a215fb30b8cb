// SPDX-License-Identifier: GPL-2.0
/* Our readings of Algorithms 1 to 4, one case each. At degree 24, theta is 4. */
#include <errno.h>
#include <stdlib.h>

#include "model_knows.h"
#include "model_rig.h"
#include "common/rng.h"

static struct net *splay_alloc(uint32_t nodes, unsigned int virtual_roots)
{
	struct params params = model_params("splay", 24);

	params.virtual_roots = virtual_roots;
	return model_alloc(&params, nodes);
}

static void talk(struct net *net, uint32_t hub, uint32_t first, uint32_t count)
{
	while (count--)
		net_request(net, hub, first++, 1);
}

static uint32_t hops(const struct net *net, uint32_t src, uint32_t dst)
{
	struct net_route route = net_walk(net, src, dst, NULL, 0);

	assert_false(route.fixed);
	return route.hops;
}

static uint32_t host_of(const struct net *net, uint32_t owner, uint32_t partner)
{
	uint32_t host = NODE_NONE;
	unsigned int count;
	struct net_position *tree = net_tree(net, owner, &count);

	while (count--)
		if (tree[count].partner == partner)
			host = tree[count].host;
	free(tree);
	return host;
}

static void settings_follow_the_paper_or_are_refused(void **state)
{
	static const char *const bad[][2] = {
		{ "policy", "best" },	   { "degree", "0" },
		{ "degree", "1025" },	   { "sparsity", "0" },
		{ "sparsity", "nan" },	   { "sparsity", "43" },
		{ "change-cost", "" },	   { "change-cost", "1,5" },
		{ "virtual-roots", "-1" },
	};
	struct params p = { POLICY_SPLAY, .sparsity = 2, .degree = 48 };
	struct error err;

	for (size_t i = 0; i < ARRAY_SIZE(bad); i++)
		assert_int_equal(params_set(&p, bad[i][0], bad[i][1], &err),
				 -EINVAL);
	assert_int_equal(params_set(&p, "colour", "1", &err), -ENOENT);
	assert_int_equal(params_finish(&p, &err), -EINVAL);
	p.degree = 0;
	assert_int_equal(params_finish(&p, &err), 0);
	assert_true(p.theta == 8 && p.degree == 48 && p.max_entries == 48);
	assert_int_equal(model_params("splay", 35).theta, 4);

	p = (struct params){ POLICY_SPLAY, .degree = 11 };
	assert_int_equal(params_finish(&p, &err), -EINVAL);
	p = (struct params){ POLICY_SPLAY, .virtual_roots = 24 };
	assert_int_equal(params_finish(&p, &err), -EINVAL);
}

static void a_node_turns_large_past_theta(void **state)
{
	struct net *net = splay_alloc(16, 0);

	talk(net, 0, 1, 4);
	assert_false(net_node(net, 0).large);
	assert_int_equal(hops(net, 0, 1), 1);
	talk(net, 0, 5, 1);
	assert_true(net_node(net, 0).large);
	assert_int_equal(net_node(net, 0).links, 1);
	assert_int_equal(hops(net, 0, 5), 1);
	assert_int_equal(hops(net, 1, 0), 5);
	net_request(net, 1, 0, 1);
	assert_int_equal(hops(net, 1, 0), 1);
	net_release(net);
}

static void a_helper_joins_large_nodes_and_hands_over(void **state)
{
	struct net *net = splay_alloc(32, 0);
	uint32_t helper;

	talk(net, 30, 10, 5);
	net_request(net, 30, 31, 1);
	talk(net, 31, 15, 4);
	helper = host_of(net, 30, 31);
	assert_int_equal(host_of(net, 31, 30), helper);
	assert_int_equal(net_node(net, helper).helps, 1);
	net_request(net, 30, 31, 1);
	assert_int_equal(hops(net, 31, 30), 2);

	talk(net, helper, 20, 5);
	assert_int_equal(net_node(net, helper).helps, 0);
	assert_int_not_equal(host_of(net, 30, 31), helper);
	assert_int_equal(hops(net, 30, 31), 2);
	net_release(net);
}

static void a_full_network_resets_before_the_next_pair(void **state)
{
	struct net *net = splay_alloc(8, 0);

	talk(net, 0, 1, 7);
	net_request(net, 1, 2, 1);
	net_request(net, 0, 1, 1);
	assert_int_equal(net_stats(net)->resets, 0);
	net_request(net, 3, 4, 1);
	assert_int_equal(net_stats(net)->resets, 1);
	assert_int_equal(net_stats(net)->links, 1);
	assert_false(net_node(net, 0).large);
	net_release(net);
}

static void virtual_roots_are_hit_without_a_splay(void **state)
{
	struct net *net = splay_alloc(16, 2);
	uint64_t changes;

	talk(net, 0, 1, 10);
	talk(net, 0, 1, 2);
	changes = net_stats(net)->table_changes;
	net_request(net, 1, 0, 1);
	assert_int_equal(net_stats(net)->table_changes, changes);
	net_request(net, 0, 7, 1);
	assert_int_equal(hops(net, 0, 1), 1);
	assert_true(hops(net, 0, 2) > 1);
	net_release(net);
}

static void a_restart_relearns_every_pair(void **state)
{
	struct net *old = splay_alloc(32, 0), *net = splay_alloc(32, 0);

	talk(old, 0, 1, 12);
	talk(old, 1, 8, 8);
	talk(old, 20, 21, 2);
	for (uint32_t node = 0; node < 32; node++) {
		unsigned int count;
		const struct renet_entry *entries =
			net_table(old, node, &count);

		net_restore(net, node, entries, count);
	}
	for (uint32_t u = 0; u < 32; u++)
		for (uint32_t v = 0; v < u; v++)
			assert_int_equal(net_knows(net, u, v),
					 net_knows(old, u, v));
	net_release(old);
	net_release(net);
}

static void a_very_deep_tree_needs_no_stack(void **state)
{
	const uint32_t depth = 200000;
	struct net *net = splay_alloc(depth + 1, 0);

	talk(net, 0, 1, depth);
	assert_int_equal(hops(net, 0, 1), depth);
	assert_int_equal(host_of(net, 0, 1), 1);
	net_leave(net, 0);
	assert_int_equal(net_stats(net)->links, 0);
	net_release(net);
}

static void the_order_of_joins_makes_no_difference(void **state)
{
	const uint32_t nodes = 128;

	for (int splay = 0; splay < 2; splay++) {
		struct params params =
			model_params(splay ? "splay" : "weighted", 12);
		struct net *up = model_alloc(&params, nodes);
		struct net *down = model_alloc(&params, 0);
		struct cost a = { 0 }, b = { 0 };
		struct rng rng = { 1 };

		for (uint32_t i = nodes; i; i--)
			net_join(down, (struct renet_key){ 0, i });
		for (int i = 0; i < 5000; i++) {
			uint32_t src = rng_below(&rng, 4);
			uint32_t dst = src + 1 + rng_below(&rng, nodes - 4);

			model_serve(up, &a, src, dst, 1);
			model_serve(down, &b, nodes - 1 - src, nodes - 1 - dst,
				    1);
			assert_true(a.hops == b.hops &&
				    a.link_changes == b.link_changes);
		}
		net_release(up);
		net_release(down);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(settings_follow_the_paper_or_are_refused),
		cmocka_unit_test(a_node_turns_large_past_theta),
		cmocka_unit_test(a_helper_joins_large_nodes_and_hands_over),
		cmocka_unit_test(a_full_network_resets_before_the_next_pair),
		cmocka_unit_test(virtual_roots_are_hit_without_a_splay),
		cmocka_unit_test(a_restart_relearns_every_pair),
		cmocka_unit_test(a_very_deep_tree_needs_no_stack),
		cmocka_unit_test(the_order_of_joins_makes_no_difference),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
