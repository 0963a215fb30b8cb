// SPDX-License-Identifier: GPL-2.0
/* The standing mesh, and the routes and weights over it. */
#include <stdlib.h>

#include "plan_bed.h"

static void idle_hosts_are_lit_and_have_routes_to_all(void **state)
{
	for (unsigned int degree = 2; degree <= 8; degree++) {
		struct bed *b = bed_new(20, (struct params){
						    .policy = POLICY_THROUGHPUT,
						    .degree = degree });

		bed_run(b, 0.1);
		assert_int_equal(net_stats(b->net)->links, 10 * degree);
		assert_false(net_is_steady(b->net));
		bed_run(b, 2);
		assert_true(net_is_steady(b->net));
		assert_int_equal(net_node(b->net, 7).entries, 19);
		assert_true(bed_mean_hops(b) < 5.3);
		bed_down(b);
	}
}

/* The mean of a plainly random graph is 3.15. */
static void mesh_has_shorter_paths_than_a_random_graph(void **state)
{
	struct bed *b = bed_up(64, 4);

	assert_true(bed_mean_hops(b) < 3.02);
	bed_down(b);
}

static void hosts_join_and_leave_without_rewiring_the_rest(void **state)
{
	struct bed *b = bed_up(1, 4);

	while (b->hosts < 48) {
		uint64_t before = bed_changes(b);

		bed_join(b);
		bed_run(b, 0.5);
		assert_int_equal(net_stats(b->net)->links, 2 * b->hosts);
		assert_in_range(bed_changes(b) - before, 4, 6);
	}
	assert_true(bed_mean_hops(b) < 3.1);
	for (uint32_t host = 0; host < 8; host++) {
		uint64_t before = bed_changes(b);

		net_leave(b->net, host);
		bed_check(b);
		bed_run(b, 0.5);
		assert_int_equal(net_stats(b->net)->links, 2 * (47 - host));
		assert_in_range(bed_changes(b) - before, 6, 10);
	}
	assert_true(bed_mean_hops(b) < 3);
	bed_down(b);
}

static void hosts_that_join_together_make_no_island(void **state)
{
	struct bed *b = bed_up(16, 4);

	while (b->hosts < 32)
		bed_join(b);
	bed_run(b, 1);
	assert_true(bed_mean_hops(b) < 2.8);
	bed_down(b);
}

static void each_way_tells_its_length(void **state)
{
	struct bed *b = bed_up(32, 4);
	unsigned int longer = 0;

	for (uint32_t dst = 1; dst < 32; dst++) {
		struct net_way ways[RENET_MAX_WAYS];
		unsigned int count = net_lookup(b->net, 0, 0, dst, ways);

		assert_int_equal(ways[count - 1].link, RENET_FIXED);
		for (const struct net_way *w = ways; w < ways + count - 1;
		     w++) {
			assert_int_equal(
				w->relays,
				net_walk(b->net, w->link, dst, NULL, 0).hops);
			longer += w->relays > ways->relays;
		}
	}
	assert_true(longer > 31);
	bed_down(b);
}

static void old_host_gets_only_shortest_ways_and_a_small_table(void **state)
{
	struct bed *b = bed_up(32, 4);
	unsigned int entries, count;

	net_set_abilities(b->net, 0, (struct net_abilities){ 16, false });
	bed_run(b, 0.1);
	net_table(b->net, 0, &entries);
	assert_int_equal(entries, 16);
	assert_int_equal(net_node(b->net, 0).omitted, 15);
	for (unsigned int e = 0; e < entries; e++) {
		const struct net_way *ways = net_ways(b->net, 0, e, &count);

		for (unsigned int i = 0; i < count - 1; i++)
			assert_int_equal(ways[i].relays, ways->relays);
	}
	bed_down(b);
}

static void small_table_has_the_busiest_destinations(void **state)
{
	struct bed *b =
		bed_new(48, (struct params){ .policy = POLICY_THROUGHPUT,
					     .degree = 4,
					     .table_size = 8 });
	uint32_t far = 1;

	net_settle(b->net);
	while (!net_walk(b->net, 0, far, NULL, 0).fixed)
		far++;
	b->trickle[0][far] = 0.01;
	bed_run(b, 1);
	assert_int_equal(bed_lanes(b, 0, far), 0);
	assert_false(net_walk(b->net, 0, far, NULL, 0).fixed);
	assert_int_equal(net_node(b->net, 0).entries +
				 net_node(b->net, 0).omitted,
			 47);
	bed_down(b);
}

static void large_tables_keep_to_the_modules_limits(void **state)
{
	for (uint32_t hosts = 2100; hosts <= 4200; hosts *= 2) {
		struct bed *b = bed_up(hosts, 8);
		unsigned int entries, count, ways = 0;

		net_table(b->net, 5, &entries);
		for (unsigned int e = 0; e < entries; e++) {
			net_ways(b->net, 5, e, &count);
			ways += count;
		}
		assert_int_equal(entries, MIN(hosts - 1, RENET_MAX_ENTRIES));
		assert_int_equal(entries + net_node(b->net, 5).omitted,
				 hosts - 1);
		assert_in_range(ways, 2 * entries, 3 * entries + 8 * 16);
		bed_down(b);
	}
}

static void entry_stays_until_a_rival_has_twice_the_load(void **state)
{
	struct bed *b =
		bed_new(48, (struct params){ .policy = POLICY_THROUGHPUT,
					     .degree = 2,
					     .table_size = 3 });
	uint32_t near[2], count = 0;

	net_settle(b->net);
	for (uint32_t host = 1; host < 48; host++)
		for (uint32_t via = 1; via < 48; via++)
			if (bed_lanes(b, 0, via) && bed_lanes(b, via, host))
				near[count++] = host;
	b->trickle[0][near[0]] = 0.003;
	bed_run(b, 10);
	b->trickle[0][near[1]] = 0.005;
	bed_run(b, 10);
	assert_false(net_walk(b->net, 0, near[0], NULL, 0).fixed);
	b->trickle[0][near[1]] = 0.012;
	bed_run(b, 10);
	assert_false(net_walk(b->net, 0, near[1], NULL, 0).fixed);
	bed_down(b);
}

static void flows_keep_off_long_paths_unless_steered(void **state)
{
	struct bed *b = bed_up(32, 2);

	for (uint32_t dst = 1; dst < 32; dst++) {
		struct net_way ways[RENET_MAX_WAYS];

		net_lookup(b->net, 0, 0, dst, ways);
		assert_int_equal(ways->weight == BED_RATE, ways->relays <= 5);
	}
	bed_down(b);
}

static void host_that_will_not_relay_is_on_no_path(void **state)
{
	struct bed *b = bed_up(16, 4);
	struct net_rates rates = { BED_RATE, BED_RATE, true, 0 };
	uint32_t peers[RENET_MAX_PORTS];

	net_set_rates(b->net, 0, rates);
	bed_run(b, 0.1);
	for (uint32_t src = 1; src < 16; src++)
		for (uint32_t dst = 1; dst < 16; dst++)
			assert_int_equal(bed_weight(b, src, dst, 0), 0);
	assert_true(bed_mean_hops(b) < 2.2);

	rates.relay = 1000;
	net_set_rates(b->net, 0, rates);
	bed_run(b, 0.1);
	net_circuits(b->net, 0, peers);
	assert_int_equal(bed_weight(b, peers[0], peers[1], 0), 1000);
	bed_down(b);
}

static void circuit_that_its_pair_fills_is_closed_to_others(void **state)
{
	struct bed *b = bed_up(16, 4);
	uint32_t peers[RENET_MAX_PORTS];
	unsigned int out = 0, back = 0;

	net_circuits(b->net, 0, peers);
	b->flows[0][*peers] = 1;
	bed_run(b, 1);
	for (uint32_t dst = 1; dst < 16; dst++) {
		out += dst != *peers && bed_weight(b, 0, dst, *peers);
		back += !!bed_weight(b, *peers, dst, 0);
	}
	assert_int_equal(out, 0);
	assert_true(back > 0);
	assert_int_equal(bed_weight(b, 0, *peers, *peers), BED_RATE);

	/* A thin stream of large packets is reported as a bulk flow too. */
	b->flows[0][*peers] = 0;
	net_observe(b->net, 0, *peers, 1200, 1);
	bed_run(b, 0.1);
	for (uint32_t dst = 1; dst < 16; dst++)
		out += dst != *peers && bed_weight(b, 0, dst, *peers);
	assert_true(out > 0);
	bed_down(b);
}

/* Each source has one flow, and would see an empty fixed network. */
static void sources_are_told_of_a_crowd_at_the_far_end(void **state)
{
	struct bed *b = bed_up(25, 4);
	uint64_t tables;

	for (uint32_t host = 1; host < 24; host++)
		b->flows[host][0] = 1;
	bed_run(b, 2);
	for (uint32_t host = 1; host < 24; host++)
		assert_true(bed_weight(b, host, 0, RENET_FIXED) < BED_RATE / 8);

	tables = net_stats(b->net)->table_changes;
	for (int i = 0; i < 10; i++) {
		b->trickle[24][0] = 0.01 * i;
		bed_run(b, 0.1);
	}
	assert_int_equal(net_stats(b->net)->table_changes, tables);
	bed_down(b);
}

static void hub_is_reached_by_its_ego_tree(void **state)
{
	struct bed *b = bed_up(41, 3);
	struct net_position *tree;
	unsigned int count;

	for (uint32_t host = 1; host < 41; host++)
		b->trickle[host][0] = 0.1;
	bed_run(b, 5);
	assert_true(net_node(b->net, 0).large);
	assert_false(net_node(b->net, 1).large);
	tree = net_tree(b->net, 0, &count);
	assert_int_equal(count, 40);
	for (unsigned int i = 0; i < count; i++)
		assert_int_equal(net_walk(b->net, tree[i].host, 0, NULL, 0).hops,
				 tree[i].depth);
	free(tree);
	bed_down(b);
}

static void restore(struct bed *to, const struct bed *from, uint32_t host)
{
	static struct renet_entry rows[BED_HOSTS * RENET_MAX_WAYS];
	unsigned int entries, width, count = 0;
	const struct renet_entry *table = net_table(from->net, host, &entries);

	for (unsigned int e = 0; e < entries; e++) {
		const struct net_way *ways =
			net_ways(from->net, host, e, &width);

		for (unsigned int i = 0; i < width; i++) {
			rows[count] = table[e];
			rows[count++].link = ways[i].link;
		}
	}
	net_restore(to->net, host, rows, count);
}

static void restart_rewires_nothing(void **state)
{
	struct bed *old = bed_up(24, 4);
	struct bed *b = bed_new(24, old->params);
	struct net_move move;

	old->flows[0][1] = 8;
	old->flows[0][2] = 1;
	bed_run(old, 3);
	for (uint32_t host = 0; host < 24; host++)
		restore(b, old, host);
	/* A burst comes before the reports that tell what the circuits are for. */
	b->flows[0][2] = 4;
	bed_run(b, 0.5);
	b->flows[0][2] = 1;
	b->flows[0][1] = 8;
	bed_run(b, 10);
	assert_false(net_pop_move(b->net, &move));
	for (uint32_t i = 0; i < 24 * 24; i++)
		assert_int_equal(bed_lanes(b, i / 24, i % 24),
				 bed_lanes(old, i / 24, i % 24));
	bed_down(b);
	bed_down(old);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(idle_hosts_are_lit_and_have_routes_to_all),
		cmocka_unit_test(mesh_has_shorter_paths_than_a_random_graph),
		cmocka_unit_test(
			hosts_join_and_leave_without_rewiring_the_rest),
		cmocka_unit_test(hosts_that_join_together_make_no_island),
		cmocka_unit_test(each_way_tells_its_length),
		cmocka_unit_test(
			old_host_gets_only_shortest_ways_and_a_small_table),
		cmocka_unit_test(small_table_has_the_busiest_destinations),
		cmocka_unit_test(large_tables_keep_to_the_modules_limits),
		cmocka_unit_test(entry_stays_until_a_rival_has_twice_the_load),
		cmocka_unit_test(flows_keep_off_long_paths_unless_steered),
		cmocka_unit_test(host_that_will_not_relay_is_on_no_path),
		cmocka_unit_test(
			circuit_that_its_pair_fills_is_closed_to_others),
		cmocka_unit_test(sources_are_told_of_a_crowd_at_the_far_end),
		cmocka_unit_test(hub_is_reached_by_its_ego_tree),
		cmocka_unit_test(restart_rewires_nothing),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
