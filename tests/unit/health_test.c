// SPDX-License-Identifier: GPL-2.0
/* The coordinator finds bad ports, keeps circuits off them, and tries them again. */
#include <stdlib.h>
#include <string.h>

#include "coordinator/state.h"
#include "steward.h"

#define HOSTS 8
#define SECOND 1000

static struct coordinator *coordinator(const struct world *w)
{
	return w->sites[0].coordinator;
}

/* The number of the only port that is blamed for certain, or -1. */
static int culprit(const struct world *w, const char *fault)
{
	json_t *ports = health_describe(coordinator(w));
	json_t *port = json_array_get(ports, 0);
	int found = -1;

	if (json_array_size(ports) == 1 &&
	    json_is_true(json_object_get(port, "certain")) &&
	    !strcmp(json_string_value(json_object_get(port, "fault")), fault))
		found = (int)strtol(json_string_value(
					    json_object_get(port, "port")),
				    NULL, 10);
	json_decref(ports);
	return found;
}

static bool none_is_blamed(const struct world *w)
{
	json_t *ports = health_describe(coordinator(w));
	bool none = !json_array_size(ports);

	json_decref(ports);
	return none;
}

static uint64_t rests(const struct world *w)
{
	return coordinator(w)->counters[COORD_PORT_FAULTS];
}

static void a_missing_carrier_names_the_port(void **state)
{
	struct world *w = steward_start(HOSTS, *state);
	int port = __builtin_ctzll(steward_linked(w, 2));

	w->hosts[2].dark = 1 << port;
	w->hosts[2].no_carrier = 1 << port;
	steward_await(w, 5 * SECOND,
		      culprit(w, "dark") == 2 * WORLD_PORTS + port);
	steward_await(w, SECOND, !(steward_linked(w, 2) >> port & 1));
	assert_int_equal(rests(w), 1);
	assert_int_equal(steward_events(w, "failed", "dark"), 1);

	w->hosts[2].dark = 0;
	w->hosts[2].no_carrier = 0;
	steward_await(w, 2 * SECOND, !coordinator(w)->faults.resting);
	world_release(w);
}

/* Whichever end is guessed first, and whether it is dark or merely bad. */
static void new_partners_tell_the_end_at_fault(void **state)
{
	for (unsigned int run = 0; run < 2 * HOSTS; run++) {
		struct world *w = steward_start(HOSTS, "throughput");
		struct sim_host *h = &w->hosts[run / 2];
		int port, bad;

		/* With one port idle, a partner may have to be waited for. */
		w->hosts[(run / 2 + 3) % HOSTS].identity.ports[3].mac[0] =
			CIRCUIT_MISSING;
		steward_run(w, 5 * SECOND);
		port = __builtin_ctzll(steward_linked(w, run / 2));
		bad = (int)(run / 2 * WORLD_PORTS) + port;
		*(run % 2 ? &h->lossy : &h->dark) = 1 << port;
		steward_await(w, 120 * SECOND,
			      culprit(w, run % 2 ? "lossy" : "dark") == bad);
		world_release(w);
	}
}

static void a_port_is_tried_less_and_less_until_it_mends(void **state)
{
	struct world *w = steward_start(2, "throughput");

	w->hosts[1].dark = 1;
	w->hosts[1].no_carrier = 1;
	steward_run(w, 100 * SECOND);
	/* It has rested for 5, 10, 20 and 40 s, and is at its fifth. */
	assert_int_equal(rests(w), 5);
	assert_int_equal(steward_linked(w, 1), 0xe);
	assert_int_equal(steward_events(w, "retried", NULL), 4);

	w->hosts[1].dark = 0;
	steward_await(w, 90 * SECOND, none_is_blamed(w));
	assert_int_equal(steward_linked(w, 1), 0xf);
	assert_int_equal(steward_events(w, "mended", NULL), 1);
	world_release(w);
}

static void faults_of_a_host_or_of_all_move_nothing(void **state)
{
	struct world *w = steward_start(HOSTS, *state);

	w->hosts[3].lossy = 0xf;
	steward_run(w, 30 * SECOND);
	for (unsigned int i = 0; i < HOSTS; i++)
		w->hosts[i].lossy = 0xf;
	steward_run(w, 30 * SECOND);
	assert_int_equal(rests(w), 0);
	world_release(w);
}

static void ports_return_soon_after_a_long_outage(void **state)
{
	struct world *w = steward_start(HOSTS, "throughput");

	for (unsigned int i = 0; i < HOSTS; i++)
		w->hosts[i].dark = 0xf;
	steward_run(w, 600 * SECOND);
	for (unsigned int i = 0; i < HOSTS; i++)
		w->hosts[i].dark = 0;
	steward_run(w, 15 * SECOND);
	for (unsigned int i = 0; i < HOSTS; i++)
		assert_int_equal(steward_linked(w, i), 0xf);
	world_release(w);
}

static unsigned int circuits_to(const struct world *w, unsigned int host)
{
	unsigned int count = 0;

	for (unsigned int i = 0; i < w->host_count; i++)
		count += steward_circuits(w, i, host);
	return count;
}

/* Long before its table has expired, or its connection timed out. */
static void a_dead_peer_keeps_no_port(void **state)
{
	for (unsigned int timeout = 3000; timeout <= 30000; timeout *= 10) {
		struct world *w = steward_start(HOSTS, "throughput");

		w->options.timeout = timeout;
		steward_run(w, 2 * SECOND);
		world_power_off(&w->hosts[5]);
		steward_await(w, 9 * SECOND, !circuits_to(w, 5));
		world_start_agent(&w->hosts[5]);
		steward_await(w, timeout + 5 * SECOND,
			      steward_linked(w, 5) == 0xf);
		assert_true(none_is_blamed(w));
		world_release(w);
	}
}

static void one_late_link_does_not_set_the_dark_time(void **state)
{
	struct world *w = steward_start(HOSTS, *state);
	struct coordinator *c = coordinator(w);

	c->wake_count = 0;
	planning_note_wake(c, 15000);
	assert_true(planning_dark_time(c) < 1);
	planning_note_wake(c, 10);
	assert_true(planning_dark_time(c) < 1);
	planning_note_wake(c, 5000);
	assert_in_range(planning_dark_time(c), 5, 6);
	world_release(w);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		POLICY_TEST(a_missing_carrier_names_the_port, "throughput"),
		POLICY_TEST(a_missing_carrier_names_the_port, "weighted"),
		cmocka_unit_test(new_partners_tell_the_end_at_fault),
		cmocka_unit_test(a_port_is_tried_less_and_less_until_it_mends),
		POLICY_TEST(faults_of_a_host_or_of_all_move_nothing,
			    "throughput"),
		POLICY_TEST(faults_of_a_host_or_of_all_move_nothing,
			    "weighted"),
		cmocka_unit_test(ports_return_soon_after_a_long_outage),
		cmocka_unit_test(a_dead_peer_keeps_no_port),
		POLICY_TEST(one_late_link_does_not_set_the_dark_time,
			    "throughput"),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
