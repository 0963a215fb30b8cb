// SPDX-License-Identifier: GPL-2.0
/* How traffic takes circuits from the mesh, and gives them back. */
#include "common/rng.h"
#include "plan_bed.h"

static void ring(struct bed *b, uint32_t step)
{
	bed_stop(b);
	for (uint32_t host = 0; host < b->hosts; host++)
		b->flows[host][(host + step) % b->hosts] = 8;
}

/* The first host after @from to which @host has no circuit. */
static uint32_t stranger(const struct bed *b, uint32_t host, uint32_t from)
{
	do
		from = (from + 1) % b->hosts;
	while (from == host || bed_lanes(b, host, from));
	return from;
}

static void ring_gets_parallel_circuits_however_it_starts(void **state)
{
	struct bed *b = bed_up(8, 4);

	for (uint32_t host = 0; host < 8; host += 2)
		b->flows[host][host + 1] = 8;
	bed_run(b, 2);
	assert_int_equal(bed_lanes(b, 0, 1), 4);
	for (uint32_t host = 1; host < 8; host += 2)
		b->flows[host][(host + 1) % 8] = 8;
	bed_run(b, 3);
	for (uint32_t host = 0; host < 8; host++)
		assert_int_equal(bed_lanes(b, host, (host + 1) % 8), 2);
	bed_down(b);
}

static void one_flow_takes_one_circuit_by_one_swap(void **state)
{
	struct bed *b = bed_up(32, 4);
	uint32_t far = stranger(b, 0, 0);
	uint64_t before = bed_changes(b);

	b->flows[0][far] = 1;
	bed_run(b, 2);
	assert_int_equal(bed_lanes(b, 0, far), 1);
	assert_int_equal(bed_changes(b) - before, 4);
	assert_int_equal(net_stats(b->net)->links, 64);
	assert_int_equal(bed_weight(b, 0, far, RENET_FIXED), BED_RATE);

	/* It serves the mesh as well as any other would. */
	bed_stop(b);
	bed_run(b, 20);
	assert_int_equal(bed_changes(b) - before, 4);
	bed_down(b);
}

static uint32_t ring_length(const struct bed *b)
{
	uint32_t from = 0, at = 0, length = 0;

	do {
		uint32_t next = 0;

		while (next < b->hosts &&
		       (next == from || !bed_lanes(b, at, next)))
			next++;
		assert_true(next < b->hosts);
		from = at;
		at = next;
	} while (++length <= b->hosts && at);
	return length;
}

static void ring_of_two_ports_stays_whole_as_circuits_move(void **state)
{
	struct bed *b = bed_up(32, 2);

	for (uint32_t host = 0; host < 16; host++) {
		uint32_t far = stranger(b, host, host + 7);

		bed_stop(b);
		b->flows[host][far] = 1;
		bed_run(b, 0.2);
		assert_int_equal(bed_lanes(b, host, far), 1);
		assert_int_equal(ring_length(b), 32);
	}
	bed_down(b);
}

static void one_port_makes_a_matching(void **state)
{
	struct bed *b = bed_up(8, 1);

	for (uint32_t host = 0; host < 4; host++)
		b->flows[host][host + 4] = 4;
	b->flows[0][1] = 1;
	bed_run(b, 2);
	for (uint32_t host = 0; host < 4; host++)
		assert_int_equal(bed_lanes(b, host, host + 4), 1);
	bed_down(b);
}

static void ring_of_single_ports_leaves_none_idle(void **state)
{
	for (uint32_t start = 0; start < 8; start++) {
		struct bed *b = bed_up(8, 1);
		unsigned int served = 0;

		/* These two circuits leave a host on either side of one of them. */
		b->flows[start][(start + 1) % 8] = 8;
		b->flows[(start + 3) % 8][(start + 4) % 8] = 8;
		bed_run(b, 2);
		ring(b, 1);
		bed_run(b, 4);
		for (uint32_t host = 0; host < 8; host++)
			served += bed_lanes(b, host, (host + 1) % 8);
		assert_int_equal(served, 4);
		bed_down(b);
	}
}

static void ports_go_back_to_the_mesh_but_not_at_once(void **state)
{
	struct bed *b = bed_up(32, 4);
	double hops = bed_mean_hops(b);

	for (uint32_t host = 0; host < 32; host += 2)
		b->flows[host][host + 1] = 8;
	bed_run(b, 2);
	bed_stop(b);
	bed_run(b, 1);
	assert_int_equal(bed_lanes(b, 0, 1), 4);
	bed_run(b, 20);
	assert_true(bed_mean_hops(b) < 1.1 * hops);
	assert_true(net_is_steady(b->net));
	bed_down(b);
}

static void short_flows_get_a_circuit_only_if_they_add_up(void **state)
{
	struct bed *b = bed_up(32, 4);
	uint32_t light = stranger(b, 0, 1), heavy = stranger(b, 1, light);

	b->trickle[0][light] = 0.03;
	b->trickle[1][heavy] = 0.3;
	bed_run(b, 10);
	assert_int_equal(bed_lanes(b, 0, light), 0);
	assert_int_equal(bed_lanes(b, 1, heavy), 1);
	bed_down(b);
}

static void one_burst_that_is_over_moves_nothing(void **state)
{
	struct bed *b = bed_up(32, 4);
	uint64_t before = bed_changes(b);

	net_observe(b->net, 0, stranger(b, 0, 0), 20ULL * BED_BYTES, 0);
	bed_run(b, 5);
	assert_int_equal(bed_changes(b), before);
	bed_down(b);
}

static void reports_from_many_cpus_at_once_are_no_lasting_flow(void **state)
{
	struct bed *b = bed_up(32, 4);
	uint32_t far = stranger(b, 0, 0);

	for (int cpu = 0; cpu < 16; cpu++)
		net_observe(b->net, 0, far, BED_BYTES / 16, 4);
	bed_run(b, 1);
	assert_int_equal(bed_lanes(b, 0, far), 0);
	bed_down(b);
}

static void flows_that_fall_silent_are_gone_and_forgotten(void **state)
{
	struct bed *b = bed_up(16, 2);
	struct net_pair pair;

	b->flows[0][1] = 8;
	bed_run(b, 1);
	b->flows[0][1] = 0;
	bed_run(b, 3);
	for (uint32_t at = 0; net_next_pair(b->net, &at, &pair);)
		assert_true(!pair.from[0].flows);
	bed_run(b, 30);
	assert_true(net_plan(b->net, b->now + 1) > 1e9);
	bed_down(b);
}

static uint64_t changes_after_a_burst(double dark)
{
	struct bed *b = bed_up(8, 2);
	uint64_t changes;

	net_set_dark_time(b->net, dark);
	ring(b, 1);
	bed_run(b, 40);
	changes = bed_changes(b);
	for (uint32_t host = 0; host < 8; host++) {
		b->flows[host][(host + 1) % 8] = 2;
		b->flows[host][(host + 3) % 8] = 1;
	}
	bed_run(b, 1);
	assert_int_equal(bed_changes(b), changes);
	ring(b, 3);
	for (uint32_t host = 0; host < 8; host++)
		b->flows[host][(host + 3) % 8] = 1;
	bed_run(b, 2);
	changes = bed_changes(b) - changes;
	bed_run(b, 90);
	assert_int_equal(bed_lanes(b, 0, 3), 1);
	bed_down(b);
	return changes;
}

static void slow_switch_moves_only_for_lasting_traffic(void **state)
{
	assert_int_equal(changes_after_a_burst(10), 0);
	assert_true(changes_after_a_burst(0.01) > 0);
}

/* The planner learns how long flows last here. */
static void new_flow_waits_where_others_were_brief(void **state)
{
	for (int learnt = 0; learnt < 2; learnt++) {
		struct bed *b = bed_up(32, 4);
		uint32_t far;

		net_set_dark_time(b->net, 1);
		for (uint32_t i = 0; learnt && i < 8; i++) {
			for (uint32_t host = 2; host < 32; host++)
				for (uint32_t to = 2; to < 32; to++)
					b->flows[host][to] =
						bed_lanes(b, host, to);
			bed_run(b, 0.2);
			bed_stop(b);
			bed_run(b, 0.1);
		}
		bed_run(b, 60);
		far = stranger(b, 0, 0);
		b->flows[0][far] = 1;
		bed_run(b, 0.2);
		assert_int_equal(bed_lanes(b, 0, far), !learnt);
		bed_down(b);
	}
}

/* Two reports show it, and what is left then is less than the reports' lag. */
static void burst_like_the_brief_ones_before_gets_no_circuit(void **state)
{
	struct bed *b = bed_up(32, 4);
	uint32_t far = stranger(b, 0, 0);

	net_set_dark_time(b->net, 0.12);
	for (uint32_t i = 0; i < 8; i++) {
		for (uint32_t host = 2; host < 32; host++)
			for (uint32_t to = 2; to < 32; to++)
				b->flows[host][to] = i % 4 == host % 4 &&
						     bed_lanes(b, host, to);
		bed_run(b, 0.2);
		bed_stop(b);
		bed_run(b, 0.1);
	}
	b->flows[0][far] = 1;
	bed_run(b, 0.2);
	assert_int_equal(bed_lanes(b, 0, far), 0);
	bed_run(b, 1);
	assert_int_equal(bed_lanes(b, 0, far), 1);
	bed_down(b);
}

static void match(struct bed *b, uint32_t mask)
{
	bed_stop(b);
	for (uint32_t src = 0; src < b->hosts; src++)
		b->flows[src][src ^ mask] = 3;
}

/* The partners change in a cycle of three. Counts the changes of the last four. */
static uint64_t changes_in_cycles(unsigned int ports, double dark, double burst)
{
	struct bed *b = bed_up(4, ports);
	uint64_t changes = 0;

	net_set_dark_time(b->net, dark);
	for (uint32_t i = 0; i < 3 * 8; i++) {
		if (i == 3 * 4)
			changes = bed_changes(b);
		match(b, 1 + i % 3);
		bed_run(b, burst);
	}
	changes = bed_changes(b) - changes;
	for (uint32_t mask = 1; mask <= 3; mask++) {
		match(b, mask);
		bed_run(b, 2 + burst + 8 * dark);
		assert_int_not_equal(bed_lanes(b, 0, mask), 0);
	}
	bed_down(b);
	return changes;
}

static void bursts_are_chased_only_if_circuits_would_pay(void **state)
{
	for (unsigned int ports = 1; ports <= 2; ports++) {
		assert_int_equal(changes_in_cycles(ports, 5, 6), 0);
		assert_int_equal(changes_in_cycles(ports, 0.12, 0.3), 0);
		assert_true(changes_in_cycles(ports, 5, 60) > 0);
		assert_true(changes_in_cycles(ports, 0.12, 3) > 0);
	}
}

static void equal_pairs_do_not_take_turns(void **state)
{
	struct bed *b = bed_up(3, 1);
	uint64_t before = 0;

	net_set_dark_time(b->net, 0.001);
	for (int i = 0; i < 20; i++) {
		b->trickle[0][1] = i % 2 ? 0.5 : 0.6;
		b->trickle[0][2] = i % 2 ? 0.6 : 0.5;
		bed_run(b, 2);
		before = i ? before : bed_changes(b);
	}
	assert_int_equal(bed_changes(b), before);
	bed_down(b);
}

static void equal_senders_to_one_host_move_only_its_ports(void **state)
{
	struct bed *b = bed_up(32, 2);
	uint64_t before = bed_changes(b);

	for (uint32_t host = 1; host < 32; host++)
		b->flows[host][0] = !bed_lanes(b, host, 0);
	bed_run(b, 2);
	assert_in_range(bed_changes(b) - before, 4, 8);
	bed_down(b);
}

static void draw_traffic(struct bed *b, struct rng *rng)
{
	uint32_t hubs = 1 + rng_below(rng, 3);

	bed_stop(b);
	for (uint32_t n = 1 + rng_below(rng, 4ULL * b->hosts); n; n--) {
		uint32_t a =
			rng_below(rng, rng_below(rng, 2) ? hubs : b->hosts);
		uint32_t z = (a + 1 + rng_below(rng, b->hosts - 1)) % b->hosts;

		if (rng_below(rng, 2))
			b->flows[a][z] = 1 + rng_below(rng, 4);
		else
			b->flows[z][a] = 1 + rng_below(rng, 4);
	}
}

static void any_traffic_keeps_the_limits_and_settles(void **state)
{
	for (uint64_t trial = 0; trial < 40; trial++) {
		struct rng rng = { trial };
		uint32_t hosts = 4 + rng_below(&rng, 36);
		unsigned int degree = 1 + rng_below(&rng, 8);
		struct bed *b =
			bed_new(hosts,
				(struct params){
					.policy = POLICY_THROUGHPUT,
					.degree = degree,
					.table_size = trial % 2 ? 3 * degree :
								  0 });
		uint64_t before;

		for (int phase = 0; phase < 4; phase++) {
			draw_traffic(b, &rng);
			for (int i = 0; i < 3; i++)
				bed_run(b, 0.2);
		}
		net_leave(b->net, rng_below(&rng, hosts));
		bed_check(b);
		bed_run(b, 30);
		before = bed_changes(b);
		bed_run(b, 10);
		assert_int_equal(bed_changes(b), before);
		bed_down(b);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(ring_gets_parallel_circuits_however_it_starts),
		cmocka_unit_test(one_flow_takes_one_circuit_by_one_swap),
		cmocka_unit_test(
			ring_of_two_ports_stays_whole_as_circuits_move),
		cmocka_unit_test(one_port_makes_a_matching),
		cmocka_unit_test(ring_of_single_ports_leaves_none_idle),
		cmocka_unit_test(ports_go_back_to_the_mesh_but_not_at_once),
		cmocka_unit_test(short_flows_get_a_circuit_only_if_they_add_up),
		cmocka_unit_test(one_burst_that_is_over_moves_nothing),
		cmocka_unit_test(
			reports_from_many_cpus_at_once_are_no_lasting_flow),
		cmocka_unit_test(flows_that_fall_silent_are_gone_and_forgotten),
		cmocka_unit_test(slow_switch_moves_only_for_lasting_traffic),
		cmocka_unit_test(new_flow_waits_where_others_were_brief),
		cmocka_unit_test(bursts_are_chased_only_if_circuits_would_pay),
		cmocka_unit_test(
			burst_like_the_brief_ones_before_gets_no_circuit),
		cmocka_unit_test(equal_pairs_do_not_take_turns),
		cmocka_unit_test(equal_senders_to_one_host_move_only_its_ports),
		cmocka_unit_test(any_traffic_keeps_the_limits_and_settles),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
