// SPDX-License-Identifier: GPL-2.0
/* The throughput policy's plans, from reports alone. */
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/mix.h"
#include "core/net.h"

#define MAX_HOSTS 48
#define INTERVAL 0.1
#define RATE 1000000

struct bed {
	struct net *net;
	struct params params;
	uint32_t hosts;
	bool gone[MAX_HOSTS];
	uint8_t flows[MAX_HOSTS][MAX_HOSTS];
	double now;
};

static struct renet_key key_of(uint32_t host)
{
	return (struct renet_key){ 0, 10 + 2 * host };
}

static struct bed *bed_up(uint32_t hosts, unsigned int degree)
{
	struct bed *b = xcalloc(1, sizeof(*b));
	struct error err;

	b->hosts = hosts;
	b->params = (struct params){ .policy = POLICY_THROUGHPUT,
				     .degree = degree };
	assert_int_equal(params_finish(&b->params, &err), 0);
	b->net = net_alloc(&b->params, (struct renet_key){ 0, 0 },
			   (struct renet_key){ 0, 999 });
	for (uint32_t host = 0; host < hosts; host++)
		net_set_rates(b->net, net_join(b->net, key_of(host)),
			      (struct net_rates){ .port = RATE,
						  .fixed = RATE });
	return b;
}

static void bed_down(struct bed *b)
{
	net_release(b->net);
	free(b);
}

static unsigned int lanes(const struct bed *b, uint32_t from, uint32_t to)
{
	unsigned int entries, count, most = 0;

	net_table(b->net, from, &entries);
	for (unsigned int e = 0; e < entries; e++) {
		const struct net_way *ways = net_ways(b->net, from, e, &count);

		for (unsigned int i = 0; i < count; i++)
			if (ways[i].link == to)
				most = MAX(most, ways[i].lane + 1U);
	}
	return most;
}

/* The longest path, over every choice of ways. */
static unsigned int longest(const struct bed *b, uint32_t at, uint32_t src,
			    uint32_t dst, unsigned int hops)
{
	int entry = at == dst ? -1 : net_decide(b->net, at, src, dst);
	unsigned int count = 0, most = hops;
	const struct net_way *ways =
		entry < 0 ? NULL : net_ways(b->net, at, entry, &count);

	assert_true(hops <= 16);
	for (unsigned int i = 0; i < count; i++) {
		unsigned int length;

		if (ways[i].link == RENET_FIXED || ways[i].lane)
			continue;
		length = longest(b, ways[i].link, src, dst, hops + 1);
		most = MAX(most, length);
	}
	return most;
}

static void check_host(const struct bed *b, uint32_t host)
{
	unsigned int count, ports = 0;
	const struct renet_entry *entries = net_table(b->net, host, &count);

	assert_true(count <= b->params.max_entries);
	for (unsigned int i = 0; i < count; i++)
		for (unsigned int j = 0; j < i; j++)
			assert_int_not_equal(renet_entry_cmp(&entries[i],
							     &entries[j]),
					     0);
	for (uint32_t other = 0; other < b->hosts; other++) {
		ports += lanes(b, host, other);
		assert_int_equal(lanes(b, host, other),
				 b->gone[other] ? 0 : lanes(b, other, host));
		if (!b->gone[other])
			longest(b, host, host, other, 0);
	}
	assert_int_equal(ports, net_node(b->net, host).links);
	assert_true(ports <= b->params.degree);
}

static void check(const struct bed *b)
{
	for (uint32_t host = 0; host < b->hosts; host++)
		if (!b->gone[host])
			check_host(b, host);
}

static void run(struct bed *b, double seconds)
{
	for (long round = lround(seconds / INTERVAL); round; round--) {
		for (uint32_t src = 0; src < b->hosts; src++)
			for (uint32_t dst = 0; dst < b->hosts; dst++)
				if (b->flows[src][dst] && !b->gone[src] &&
				    !b->gone[dst])
					net_observe(b->net, src, dst, RATE,
						    b->flows[src][dst]);
		b->now += INTERVAL * 1.001;
		net_plan(b->net, b->now);
	}
	check(b);
}

static void ring(struct bed *b, uint32_t step)
{
	memset(b->flows, 0, sizeof(b->flows));
	for (uint32_t host = 0; host < b->hosts; host++)
		b->flows[host][(host + step) % b->hosts] = 8;
}

static void ring_gets_parallel_circuits_however_it_starts(void **state)
{
	struct bed *b = bed_up(8, 4);

	for (uint32_t host = 0; host < 8; host += 2)
		b->flows[host][host + 1] = 8;
	run(b, 2);
	assert_int_equal(lanes(b, 0, 1), 4);
	ring(b, 1);
	run(b, 2);
	for (uint32_t host = 0; host < 8; host++)
		assert_int_equal(lanes(b, host, (host + 1) % 8), 2);
	bed_down(b);
}

static void one_flow_gets_one_circuit_and_keeps_the_fixed_network(void **state)
{
	struct bed *b = bed_up(2, 4);
	const struct net_way *ways;
	unsigned int count;

	net_set_rates(b->net, 0,
		      (struct net_rates){ .port = 500, .fixed = 2000 });
	b->flows[0][1] = 1;
	for (int i = 0; i < 20; i++) {
		net_observe(b->net, 0, 1, 25000, 1);
		net_plan(b->net, i * 0.101);
	}
	ways = net_ways(b->net, 0, net_decide(b->net, 0, 0, 1), &count);
	assert_int_equal(count, 2);
	assert_int_equal(ways[0].weight, 500);
	assert_int_equal(ways[1].link, RENET_FIXED);
	assert_int_equal(ways[1].weight, 2000);
	bed_down(b);
}

static void one_port_makes_a_matching(void **state)
{
	struct bed *b = bed_up(8, 1);

	for (uint32_t host = 0; host < 4; host++) {
		b->flows[host][host + 4] = 4;
		b->flows[host][(host + 1) % 4] = host == 0;
	}
	run(b, 2);
	for (uint32_t host = 0; host < 4; host++)
		assert_int_equal(lanes(b, host, host + 4), 1);
	bed_down(b);
}

static void hub_reaches_the_rest_by_its_ego_tree(void **state)
{
	struct bed *b = bed_up(41, 3);
	unsigned int on_links = 0;

	for (uint32_t host = 1; host < 41; host++)
		b->flows[host][0] = 1;
	run(b, 3);
	assert_true(net_node(b->net, 0).large);
	for (uint32_t host = 1; host < 41; host++)
		on_links += !net_walk(b->net, host, 0, NULL, 0).fixed &&
			    !net_walk(b->net, 0, host, NULL, 0).fixed;
	/* Three ports beside one card as fast: three quarters. */
	assert_in_range(on_links, 29, 40);
	bed_down(b);
}

static void idle_circuits_relay(void **state)
{
	struct bed *b = bed_up(6, 2);

	ring(b, 1);
	b->flows[3][1] = 1;
	run(b, 2);
	assert_int_equal(net_walk(b->net, 3, 1, NULL, 0).hops, 2);
	assert_false(net_walk(b->net, 3, 1, NULL, 0).fixed);
	bed_down(b);
}

static uint64_t changes_after_a_burst(double dark)
{
	struct bed *b = bed_up(8, 2);
	uint64_t changes;

	net_set_dark_time(b->net, dark);
	ring(b, 1);
	run(b, 40);
	changes = net_stats(b->net)->link_changes;
	for (uint32_t host = 0; host < 8; host++) {
		b->flows[host][(host + 1) % 8] = 0;
		net_observe(b->net, host, (host + 1) % 8, 1, 0);
		b->flows[host][(host + 3) % 8] = 8;
	}
	run(b, 1);
	changes = net_stats(b->net)->link_changes - changes;
	run(b, 90);
	assert_int_equal(lanes(b, 0, 3), 1);
	bed_down(b);
	return changes;
}

static void slow_switch_moves_only_for_lasting_traffic(void **state)
{
	assert_int_equal(changes_after_a_burst(5), 0);
	assert_true(changes_after_a_burst(0.01) > 0);
}

static void match(struct bed *b, uint32_t mask)
{
	for (uint32_t src = 0; src < b->hosts; src++) {
		for (uint32_t dst = 0; dst < b->hosts; dst++) {
			if (b->flows[src][dst])
				net_observe(b->net, src, dst, 1, 0);
			b->flows[src][dst] = dst == (src ^ mask) ? 3 : 0;
		}
	}
}

/* The partners change in a cycle of three. Counts the changes of the last four. */
static uint64_t changes_in_cycles(unsigned int ports, double dark, double burst)
{
	struct bed *b = bed_up(4, ports);
	uint64_t changes = 0;

	net_set_dark_time(b->net, dark);
	for (uint32_t i = 0; i < 3 * 8; i++) {
		if (i == 3 * 4)
			changes = net_stats(b->net)->link_changes;
		match(b, 1 + i % 3);
		run(b, burst);
	}
	changes = net_stats(b->net)->link_changes - changes;
	for (uint32_t mask = 1; mask <= 3; mask++) {
		match(b, mask);
		run(b, 1 + 8 * dark);
		assert_int_not_equal(lanes(b, 0, mask), 0);
	}
	bed_down(b);
	return changes;
}

static void bursts_are_chased_only_if_circuits_would_pay(void **state)
{
	for (unsigned int ports = 1; ports <= 2; ports++) {
		assert_int_equal(changes_in_cycles(ports, 5, 6), 0);
		assert_int_equal(changes_in_cycles(ports, 5, 12), 0);
		assert_int_equal(changes_in_cycles(ports, 0.12, 0.3), 0);
		assert_true(changes_in_cycles(ports, 5, 30) > 0);
		assert_true(changes_in_cycles(ports, 0.12, 3) > 0);
	}
}

static void restored_circuits_stay(void **state)
{
	struct renet_entry rows[3] = { { .first = key_of(1),
					 .last = key_of(1),
					 .link = 1,
					 .kind = RENET_KIND_ANY } };
	struct bed *b = bed_up(3, 4);

	rows[1] = rows[0];
	rows[2] = rows[0];
	net_restore(b->net, 0, rows, 3);
	b->flows[0][2] = 8;
	run(b, 0.5);
	assert_int_equal(lanes(b, 0, 1), 3);
	run(b, 2);
	assert_int_equal(lanes(b, 0, 2), 4);
	bed_down(b);
}

static uint32_t draw(uint64_t *seed, uint32_t bound)
{
	return mix_bits(++*seed) % bound;
}

static void draw_traffic(struct bed *b, uint64_t *seed)
{
	uint32_t hubs = 1 + draw(seed, 3);

	memset(b->flows, 0, sizeof(b->flows));
	for (uint32_t pairs = 1 + draw(seed, 4 * b->hosts); pairs; pairs--) {
		uint32_t a = draw(seed, draw(seed, 2) ? hubs : b->hosts);
		uint32_t z = (a + 1 + draw(seed, b->hosts - 1)) % b->hosts;

		if (draw(seed, 2))
			b->flows[a][z] = 1 + draw(seed, 4);
		else
			b->flows[z][a] = 1 + draw(seed, 4);
	}
}

static void any_traffic_keeps_the_limits_and_settles(void **state)
{
	for (uint64_t trial = 0; trial < 60; trial++) {
		uint64_t seed = trial << 32, before;
		uint32_t hosts = 4 + draw(&seed, MAX_HOSTS - 4),
			 leaver = draw(&seed, hosts);
		struct bed *b = bed_up(hosts, 1 + draw(&seed, 8));

		for (int phase = 0; phase < 4; phase++) {
			draw_traffic(b, &seed);
			for (int i = 0; i < 3; i++)
				run(b, 0.2);
		}
		net_leave(b->net, leaver);
		b->gone[leaver] = true;
		check(b);
		run(b, 30);
		before = net_stats(b->net)->link_changes;
		run(b, 20);
		assert_int_equal(net_stats(b->net)->link_changes, before);
		bed_down(b);
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(ring_gets_parallel_circuits_however_it_starts),
		cmocka_unit_test(
			one_flow_gets_one_circuit_and_keeps_the_fixed_network),
		cmocka_unit_test(one_port_makes_a_matching),
		cmocka_unit_test(hub_reaches_the_rest_by_its_ego_tree),
		cmocka_unit_test(idle_circuits_relay),
		cmocka_unit_test(slow_switch_moves_only_for_lasting_traffic),
		cmocka_unit_test(bursts_are_chased_only_if_circuits_would_pay),
		cmocka_unit_test(restored_circuits_stay),
		cmocka_unit_test(any_traffic_keeps_the_limits_and_settles),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
