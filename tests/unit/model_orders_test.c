// SPDX-License-Identifier: GPL-2.0
/* Pins, ports out of use, announced traffic, and wirings of the user's. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "core/cables.h"
#include "plan_bed.h"

static unsigned int moves_for(const struct bed *b, enum net_reason reason,
			      bool made)
{
	unsigned int count = 0;
	struct net_move move;

	while (net_pop_move(b->net, &move))
		count += move.reason == reason && move.made == made;
	return count;
}

static void pin_is_made_at_once_and_holds_against_traffic(void **state)
{
	struct bed *b = bed_up(16, 4);
	unsigned int had = bed_lanes(b, 0, 1);

	bed_run(b, 1);
	net_pin(b->net, 1, 0, 3);
	assert_false(net_is_steady(b->net));
	net_plan(b->net, b->now);
	assert_int_equal(bed_lanes(b, 0, 1), 3);
	assert_int_equal(moves_for(b, NET_FOR_PIN, true), 3 - had);
	b->flows[0][2] = 8;
	bed_run(b, 10);
	assert_int_equal(bed_lanes(b, 0, 1), 3);
	net_pin(b->net, 0, 1, 0);
	bed_run(b, 1);
	assert_int_equal(bed_lanes(b, 0, 2), 4);
	bed_down(b);
}

static void ports_leave_and_return(void **state)
{
	struct bed *b = bed_up(16, 4);
	uint32_t peers[RENET_MAX_PORTS];

	net_circuits(b->net, 0, peers);
	net_set_ports(b->net, 0, 3, peers[2]);
	bed_run(b, 1);
	assert_int_equal(bed_lanes(b, 0, peers[2]), 0);
	assert_int_equal(moves_for(b, NET_FOR_PORT, false), 1);
	net_set_ports(b->net, 0, 0, NODE_NONE);
	bed_run(b, 1);
	assert_int_equal(net_stats(b->net)->links, 30);
	net_set_ports(b->net, 0, 4, NODE_NONE);
	bed_run(b, 1);
	assert_int_equal(net_stats(b->net)->links, 32);
	bed_down(b);
}

static void avoided_pair_gets_no_circuit(void **state)
{
	struct bed *b = bed_up(8, 4);

	b->flows[0][1] = 8;
	bed_run(b, 1);
	net_avoid(b->net, 0, 1, true);
	bed_run(b, 1);
	assert_int_equal(bed_lanes(b, 0, 1), 0);
	assert_int_equal(net_stats(b->net)->links, 16);
	net_avoid(b->net, 0, 1, false);
	bed_run(b, 1);
	assert_int_equal(bed_lanes(b, 0, 1), 4);
	bed_down(b);
}

static void announced_job_is_wired_before_it_sends(void **state)
{
	struct bed *b = bed_up(16, 4);
	struct net_move move;
	double gain = 0;

	net_set_dark_time(b->net, 5);
	for (uint32_t host = 0; host < 6; host++)
		net_announce(b->net, host, (host + 1) % 6, 4 * BED_RATE, 0);
	bed_run(b, 0.1);
	for (uint32_t host = 0; host < 6; host++)
		assert_int_equal(bed_lanes(b, host, (host + 1) % 6), 2);
	while (net_pop_move(b->net, &move))
		if (move.reason == NET_FOR_RESERVATION)
			gain = MAX(gain, move.gain);
	assert_true(gain == BED_RATE);
	assert_false(net_is_steady(b->net));
	bed_run(b, 300);
	assert_true(net_is_steady(b->net));
	assert_int_equal(bed_lanes(b, 0, 1), 2);
	for (uint32_t host = 0; host < 6; host++)
		net_announce(b->net, host, (host + 1) % 6, 0, 0);
	bed_run(b, 120);
	assert_true(bed_mean_hops(b) < 2.1);
	bed_down(b);
}

static void cap_on_changes_holds_the_mesh_back(void **state)
{
	struct bed *b =
		bed_new(16, (struct params){ .policy = POLICY_THROUGHPUT,
					     .degree = 4 });

	net_limit_changes(b->net, 5);
	bed_run(b, 1);
	assert_int_equal(bed_changes(b), 5);
	net_limit_changes(b->net, UINT64_MAX);
	bed_run(b, 1);
	assert_int_equal(net_stats(b->net)->links, 32);
	bed_down(b);
}

static void static_wiring_follows_members_and_not_traffic(void **state)
{
	const struct net_cable cables[] = {
		{ { bed_key(0), bed_key(1) }, 2 },
		{ { bed_key(2), bed_key(1) }, 1 },
		{ { bed_key(3), bed_key(4) }, 1 },
	};
	struct bed *b = bed_new(4, (struct params){ .policy = POLICY_STATIC,
						    .degree = 3 });

	net_set_wiring(b->net, cables, ARRAY_SIZE(cables));
	b->flows[0][3] = 8;
	bed_run(b, 5);
	assert_int_equal(bed_changes(b), 3);
	assert_int_equal(net_walk(b->net, 0, 2, NULL, 0).hops, 2);
	bed_join(b);
	net_pin(b->net, 1, 3, 1);
	bed_run(b, 1);
	assert_int_equal(bed_lanes(b, 3, 4), 1);
	assert_int_equal(bed_lanes(b, 1, 3), 1);
	net_pin(b->net, 1, 3, 0);
	bed_run(b, 1);
	assert_int_equal(bed_lanes(b, 0, 1) + bed_lanes(b, 1, 2), 3);
	bed_down(b);
}

static int find_host(void *context, const char *name, struct renet_key *key,
		     struct error *err)
{
	if (strlen(name) != 2 || *name != 'h')
		return error_set(err, 1, "there is no host %s", name);
	*key = bed_key(name[1] - '0');
	return 0;
}

static int read_text(const char *text, struct cables *cables, struct error *err)
{
	char path[] = "/tmp/cables-XXXXXX";
	int fd = mkstemp(path), ret;

	assert_int_equal(write(fd, text, strlen(text)), strlen(text));
	close(fd);
	ret = cables_read(cables, path, 4, find_host, NULL, err);
	unlink(path);
	return ret;
}

static void wiring_file_is_read_however_it_was_saved(void **state)
{
	static const char *const texts[] = {
		"h0 h1 3\nh1 h2\n",
		"# Rack 1\nh1\th0\t2\n\nh2 h1 # spare\nh0 h1",
		"\xef\xbb\xbfsrc;dst;circuits\r\n\"h0\";\"h1\";3\r\nh1;h2;\r\n;;\r\n",
	};
	struct cables cables;
	struct error err;

	for (size_t i = 0; i < ARRAY_SIZE(texts); i++) {
		assert_int_equal(read_text(texts[i], &cables, &err), 0);
		assert_int_equal(cables.count, 2);
		assert_int_equal(cables.at[0].count, 3);
		assert_true(renet_key_eq(cables.at[1].ends[1], bed_key(2)));
		free(cables.at);
	}
}

static void bad_wiring_file_is_refused_with_its_line(void **state)
{
	static const char *const cases[][2] = {
		{ "", "lists no circuit" },
		{ "h0 h1\nh0\n", ":2: a line must have two hosts" },
		{ "h0,,h1\n", ":1: a line must have two hosts" },
		{ "h0 h0\n", "the same host" },
		{ "h0 nobody\n", ":1: there is no host nobody" },
		{ "h0 h1 0\n", "from 1 to 15" },
		{ "h0 h1 3\nh2 h3\nh2 h1 2\n", ":3: this gives a host 5" },
	};
	struct cables cables;
	struct error err;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_true(read_text(cases[i][0], &cables, &err) < 0);
		assert_non_null(strstr(err.text, cases[i][1]));
	}
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(pin_is_made_at_once_and_holds_against_traffic),
		cmocka_unit_test(ports_leave_and_return),
		cmocka_unit_test(avoided_pair_gets_no_circuit),
		cmocka_unit_test(announced_job_is_wired_before_it_sends),
		cmocka_unit_test(cap_on_changes_holds_the_mesh_back),
		cmocka_unit_test(static_wiring_follows_members_and_not_traffic),
		cmocka_unit_test(wiring_file_is_read_however_it_was_saved),
		cmocka_unit_test(bad_wiring_file_is_refused_with_its_line),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
