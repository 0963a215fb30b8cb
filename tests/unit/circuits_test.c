// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "circuits_rig.h"

#include <cmocka.h>

#define SEEDS 400
#define STEPS 600

static void wish(struct rig *r, uint32_t host, int neighbour)
{
	r->hosts[host].wishes[0] = neighbour;
	r->hosts[host].wish_count = neighbour != RIG_NONE;
	rig_install(r, host);
}

/* Three hosts of one port each; 0 and 1 send to each other. */
static int setup(void **state)
{
	struct rig *r = rig_alloc(1);

	for (uint32_t host = 0; host < 3; host++)
		rig_join(r, host, 1);
	wish(r, 0, 1);
	wish(r, 1, 0);
	rig_settle(r, 0);
	assert_true(rig_linked(r, 0, 1) && rig_linked(r, 1, 0));
	r->asked = 0;
	*state = r;
	return 0;
}

static int teardown(void **state)
{
	rig_release(*state);
	return 0;
}

static void move_to_host_2(struct rig *r)
{
	wish(r, 1, RIG_NONE);
	wish(r, 0, 2);
}

static void a_circuit_is_drained_parted_and_only_then_reused(void **state)
{
	struct rig *r = *state;
	unsigned int port;

	move_to_host_2(r);
	assert_int_equal(rig_run(r, 0), r->now + CIRCUITS_DRAIN_MS);
	rig_run(r, CIRCUITS_DRAIN_MS - 1);
	assert_int_equal(r->asked, 0);
	rig_run(r, 1);
	assert_int_equal(r->asked, 1);
	rig_answer(r, 0, true);
	rig_run(r, 0);
	assert_int_equal(r->asked, 2);
	assert_null(circuits_find(r->circuits, 0, 2, 0, &port));
	assert_int_equal(circuits_stats(r->circuits)->pending, 1);
	rig_answer(r, 0, true);
	assert_true(r->hosts[0].changed);
	assert_non_null(circuits_find(r->circuits, 0, 2, 0, &port));
	assert_int_equal(circuits_stats(r->circuits)->pending, 0);
}

static void an_unacknowledged_table_keeps_its_circuit(void **state)
{
	struct rig *r = *state;

	circuits_want(r->circuits, 1, NULL, 0);
	wish(r, 0, 2);
	rig_settle(r, 10 * RIG_GRACE_MS);
	assert_int_equal(r->asked, 0);
}

static void a_circuit_that_is_wanted_again_is_kept(void **state)
{
	struct rig *r = *state;

	move_to_host_2(r);
	rig_settle(r, CIRCUITS_DRAIN_MS - 1);
	wish(r, 0, 1);
	assert_true(rig_linked(r, 0, 1));
	wish(r, 0, RIG_NONE);
	rig_settle(r, 10 * RIG_GRACE_MS);
	wish(r, 1, 0);
	assert_true(rig_linked(r, 1, 0));
	assert_int_equal(r->asked, 0);
}

static void refusals_are_retried_ever_more_slowly(void **state)
{
	struct rig *r = *state;

	r->broken_port = 2 * RIG_PORTS;
	move_to_host_2(r);
	rig_settle(r, 60000);
	assert_in_range(circuits_stats(r->circuits)->refusals, 10, 14);
	r->broken_port = RIG_NONE;
	rig_settle(r, 10000);
	assert_true(rig_linked(r, 0, 2));
}

static void a_broken_port_is_got_around(void **state)
{
	struct rig *r = *state;

	rig_join(r, 0, 2);
	r->broken_port = 1;
	move_to_host_2(r);
	rig_settle(r, 60000);
	assert_true(circuits_stats(r->circuits)->refusals);
	assert_true(rig_linked(r, 0, 2));
}

static void a_new_coordinator_keeps_the_circuits(void **state)
{
	struct rig *r = *state;

	rig_restart(r);
	rig_join(r, 0, 1);
	rig_sync(r);
	rig_settle(r, 1000);
	rig_join(r, 1, 1);
	r->hosts[0].changed = true;
	rig_settle(r, 1000);
	assert_true(rig_linked(r, 0, 1) && rig_linked(r, 1, 0));
	assert_int_equal(r->asked, 0);
}

static void an_absent_host_keeps_its_circuit_until_it_expires(void **state)
{
	struct rig *r = *state;

	rig_restart(r);
	rig_sync(r);
	rig_join(r, 0, 1);
	rig_join(r, 2, 1);
	wish(r, 0, 2);
	rig_settle(r, RIG_GRACE_MS);
	assert_int_equal(r->asked, 0);
	rig_settle(r, 1000);
	assert_true(rig_linked(r, 0, 2));
}

static void a_planned_leave_frees_the_port_at_once(void **state)
{
	struct rig *r = *state;

	wish(r, 1, RIG_NONE);
	rig_lose(r, 1);
	assert_true(r->hosts[0].changed);
	wish(r, 0, 2);
	rig_settle(r, CIRCUITS_DRAIN_MS);
	assert_true(rig_linked(r, 0, 2));
}

static void a_circuit_that_the_switch_lost_is_made_again(void **state)
{
	struct rig *r = *state;

	r->peer[0] = RIG_NONE;
	r->peer[RIG_PORTS] = RIG_NONE;
	rig_sync(r);
	assert_true(r->hosts[0].changed && r->hosts[1].changed);
	rig_settle(r, 0);
	assert_true(rig_linked(r, 0, 1));
}

static void refused(struct rig *r, const char *a, const char *b,
		    const char *words)
{
	struct circuit_port ports[2] = { 0 };
	struct error err;

	memcpy(ports[0].label, a, strnlen(a, PORT_LABEL_SIZE));
	memcpy(ports[1].label, b, strlen(b));
	assert_true(circuits_join(r->circuits, 0, ports, *b ? 2 : 1, &err) < 0);
	assert_non_null(strstr(err.text, words));
	assert_true(rig_linked(r, 0, 1));
}

static void bad_ports_are_refused_and_change_nothing(void **state)
{
	char unterminated[PORT_LABEL_SIZE];
	struct rig *r = *state;

	memset(unterminated, 'a', sizeof(unterminated));
	refused(r, unterminated, "", "1 to 63 letters");
	refused(r, "", "", "1 to 63 letters");
	refused(r, "a b", "", "1 to 63 letters");
	refused(r, "a\n", "", "1 to 63 letters");
	refused(r, "$(a)", "", "1 to 63 letters");
	refused(r, "-a", "", "1 to 63 letters");
	refused(r, "a", "a", "two ports have the label");
	refused(r, "a", "p6", "another member");
	r->options.params.degree = 4;
	refused(r, "a", "b", "needs 4 ports, and this one has 2");
}

static unsigned int pick(unsigned int bound)
{
	return (unsigned int)(lrand48() >> 4) % bound;
}

static bool wishes(const struct rig_host *h, uint32_t neighbour)
{
	for (unsigned int i = 0; i < h->wish_count; i++) {
		if (h->wishes[i] == neighbour)
			return true;
	}
	return false;
}

static bool is_link(const struct rig *r, uint32_t a, uint32_t b)
{
	return wishes(&r->hosts[a], b) || wishes(&r->hosts[b], a);
}

static bool has_room(const struct rig *r, uint32_t host)
{
	unsigned int links = 0;

	for (uint32_t other = 0; other < RIG_HOSTS; other++)
		links += is_link(r, host, other);
	return links < r->options.params.degree;
}

/* The model changes at once, and circuits.h hears of it host by host. */
static void change_model(struct rig *r, uint32_t a, uint32_t b)
{
	struct rig_host *h = &r->hosts[a];

	if (h->wish_count && !pick(3)) {
		unsigned int gone = pick(h->wish_count);

		h->wishes[gone] = h->wishes[--h->wish_count];
	} else if (a != b && !wishes(h, b) &&
		   (is_link(r, a, b) || (has_room(r, a) && has_room(r, b)))) {
		h->wishes[h->wish_count++] = b;
	}
	h->changed = true;
}

static void join(struct rig *r, uint32_t host)
{
	unsigned int degree = r->options.params.degree;

	rig_join(r, host, degree + host % (RIG_PORTS - degree + 1));
}

/* The switch may have done what a dead driver never confirmed. */
static void kill_driver(struct rig *r, bool coordinator_too)
{
	if (coordinator_too)
		rig_restart(r);
	circuits_pause(r->circuits);
	for (unsigned int i = 0; i < r->owed_count; i++) {
		const struct rig_request *q = &r->owed[i];

		if (pick(2))
			continue;
		r->peer[q->a] = q->connect ? q->b : RIG_NONE;
		r->peer[q->b] = q->connect ? q->a : RIG_NONE;
	}
	rig_run(r, pick(200));
	rig_sync(r);
}

static void step(struct rig *r)
{
	uint32_t host = pick(RIG_HOSTS);
	unsigned int dice = pick(200);

	if (dice < 60)
		change_model(r, host, pick(RIG_HOSTS));
	else if (dice < 125 && r->hosts[host].joined)
		rig_install(r, host);
	else if (dice < 130)
		join(r, host);
	else if (dice < 192 && r->owed_count)
		rig_answer(r, pick(r->owed_count), pick(5));
	else if (dice >= 192 && dice < 195)
		rig_lose(r, host);
	else if (dice >= 197)
		kill_driver(r, !pick(4));
	rig_run(r, pick(100) ? pick(60) : pick(RIG_GRACE_MS));
}

static void check_complete(struct rig *r)
{
	unsigned int circuits = 0;

	for (uint32_t host = 0; host < RIG_HOSTS; host++) {
		const struct rig_host *h = &r->hosts[host];

		for (unsigned int i = 0; i < h->wish_count; i++)
			assert_true(rig_linked(r, host, h->wishes[i]));
	}
	for (int port = 0; port < RIG_ALL_PORTS; port++)
		circuits += r->peer[port] > port;
	assert_int_equal(circuits_stats(r->circuits)->up, circuits);
	assert_int_equal(circuits_stats(r->circuits)->pending, 0);
}

/* The rig checks every request and every answer of circuits_find(). */
static void any_history_is_safe_and_ends_with_every_link(void **state)
{
	unsigned long asked = 0;

	for (long seed = 0; seed < SEEDS; seed++) {
		struct rig *r = rig_alloc(1 + seed % RIG_PORTS);

		srand48(seed);
		for (unsigned int i = 0; i < STEPS; i++)
			step(r);
		for (uint32_t host = 0; host < RIG_HOSTS; host++) {
			if (!r->hosts[host].joined)
				join(r, host);
			r->hosts[host].changed = true;
		}
		rig_settle(r, 2 * RIG_GRACE_MS);
		check_complete(r);
		asked += r->asked;
		rig_release(r);
	}
	assert_true(asked > 20UL * SEEDS);
}

struct tally {
	unsigned int patches;
	unsigned int changes;
	char first[PORT_LABEL_SIZE];
};

static void count_patch(void *arg, bool connect, const char *a, const char *b)
{
	struct tally *t = arg;

	if (!t->patches++)
		snprintf(t->first, sizeof(t->first), "%s", a);
}

static void count_change(void *arg, uint32_t member)
{
	((struct tally *)arg)->changes++;
}

static void a_large_network_is_asked_for_a_window_at_a_time(void **state)
{
	static const struct circuits_ops ops = { count_patch, count_change,
						 NULL };
	static const struct options options = { .params.degree = 1 };
	struct tally tally = { 0 };
	struct circuits *c = circuits_alloc(&options, &ops, &tally);
	struct error err;

	for (uint32_t m = 0; m < 20000; m++) {
		struct circuit_port port = { 0 };

		snprintf(port.label, sizeof(port.label), "p%u", m);
		assert_int_equal(circuits_join(c, m, &port, 1, &err), 0);
		circuits_hold(c, m, 0);
		circuits_want(c, m, &(uint32_t){ m - 1 }, m % 2);
	}
	circuits_run(c, 0);
	assert_int_equal(tally.patches, 0);
	circuits_sync(c, NULL, 0);
	circuits_run(c, 0);
	assert_int_equal(tally.patches, CIRCUITS_WINDOW);
	circuits_reply(c, tally.first, true);
	circuits_run(c, 0);
	assert_int_equal(tally.patches, CIRCUITS_WINDOW + 1);
	assert_int_equal(tally.changes, 1);
	circuits_release(c);
}

#define RIG_TEST(name) cmocka_unit_test_setup_teardown(name, setup, teardown)

int main(void)
{
	const struct CMUnitTest tests[] = {
		RIG_TEST(a_circuit_is_drained_parted_and_only_then_reused),
		RIG_TEST(an_unacknowledged_table_keeps_its_circuit),
		RIG_TEST(a_circuit_that_is_wanted_again_is_kept),
		RIG_TEST(refusals_are_retried_ever_more_slowly),
		RIG_TEST(a_broken_port_is_got_around),
		RIG_TEST(a_new_coordinator_keeps_the_circuits),
		RIG_TEST(an_absent_host_keeps_its_circuit_until_it_expires),
		RIG_TEST(a_planned_leave_frees_the_port_at_once),
		RIG_TEST(a_circuit_that_the_switch_lost_is_made_again),
		RIG_TEST(bad_ports_are_refused_and_change_nothing),
		cmocka_unit_test(any_history_is_safe_and_ends_with_every_link),
		cmocka_unit_test(
			a_large_network_is_asked_for_a_window_at_a_time),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
