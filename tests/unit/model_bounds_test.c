// SPDX-License-Identifier: GPL-2.0
/* What keeps a round of planning short, however large the network is. */
#include <math.h>

#include "plan_bed.h"

/* Each host reports so many partners. Returns the time until the next round. */
static double round_with(struct bed *b, uint32_t partners)
{
	double now = b->now;

	for (uint32_t src = 0; src < b->hosts; src++)
		for (uint32_t i = 1; i <= partners; i++)
			net_observe(b->net, src, (src + i) % b->hosts, 1000, 0);
	b->now = net_plan(b->net, now);
	return b->now - now;
}

static void only_the_busiest_pairs_are_remembered(void **state)
{
	struct bed *b = bed_up(600, 4);

	round_with(b, 100);
	round_with(b, 100);
	assert_in_range(net_stats(b->net)->pairs, 16 * 600, (16 + 2) * 600);
	bed_down(b);
}

static void small_network_remembers_all_its_pairs(void **state)
{
	struct bed *b = bed_up(128, 4);

	round_with(b, 64);
	round_with(b, 64);
	assert_int_equal(net_stats(b->net)->pairs, 128 * 127 / 2);
	bed_down(b);
}

static void rounds_are_rarer_with_many_pairs(void **state)
{
	struct bed *b = bed_up(600, 4);

	assert_float_equal(round_with(b, 1), BED_INTERVAL, 1e-6);
	assert_true(round_with(b, 16) > 2 * BED_INTERVAL);
	bed_down(b);
}

static void rounds_are_rarer_with_many_hosts(void **state)
{
	struct bed *b = bed_up(1200, 2);

	assert_true(round_with(b, 1) > 2 * BED_INTERVAL);
	bed_down(b);
}

static void mesh_takes_circuits_back_a_few_at_a_time(void **state)
{
	struct bed *b = bed_up(64, 8);
	uint64_t most = 0, all = 0;

	for (uint32_t host = 0; host < 64; host += 2)
		b->flows[host][host + 1] = 16;
	bed_run(b, 2);
	bed_stop(b);
	for (int round = 0; round < 60; round++) {
		uint64_t before = bed_changes(b);

		round_with(b, 0);
		b->now = isinf(b->now) ? 100 : b->now;
		most = MAX(most, bed_changes(b) - before);
		all += bed_changes(b) - before;
	}
	assert_in_range(most, 1, 4 * 32);
	assert_true(all > 2 * most);
	bed_down(b);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(only_the_busiest_pairs_are_remembered),
		cmocka_unit_test(small_network_remembers_all_its_pairs),
		cmocka_unit_test(rounds_are_rarer_with_many_pairs),
		cmocka_unit_test(rounds_are_rarer_with_many_hosts),
		cmocka_unit_test(mesh_takes_circuits_back_a_few_at_a_time),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
