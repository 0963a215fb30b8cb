// SPDX-License-Identifier: GPL-2.0
/* Pins, drains and reservations, given to the real agents and coordinator. */
#include <string.h>

#include "coordinator/state.h"
#include "steward.h"

#define HOSTS 8
#define SECOND 1000

#define PIN "{'query':'pin','a':'10.0.0.1','b':'10.0.0.5'"
#define UNPIN "{'query':'unpin','a':'10.0.0.5','b':'10.0.0.1'}"
#define RESERVE                                       \
	"{'query':'reserve','name':'job','weight':1," \
	"'members':['10.0.0.2','10.0.0.6'],'demand':[[0,1,5],[1,0,5]]"

#define give(w, host, query) \
	assert_string_equal(steward_order(w, host, query), "")
#define refuse(w, host, query, why) \
	assert_non_null(strstr(steward_order(w, host, query), why))

/* How many orders of that section there are, or how many are ready. */
static unsigned int count(struct world *w, const char *section, bool ready)
{
	json_t *book = orders_describe(w->sites[0].coordinator), *order;
	unsigned int found = 0;
	size_t i;

	json_array_foreach(json_object_get(book, section), i, order)
		found += !ready ||
			 json_is_true(json_object_get(order, "ready"));
	json_decref(book);
	return found;
}

/* The ports by which @a sends straight to @b. */
static unsigned int lanes(const struct world *w, unsigned int a, unsigned int b)
{
	const struct routes *table = &w->hosts[a].module.table;
	uint64_t ports = 0;

	for (unsigned int i = 0; i < table->count; i++) {
		if (table->at[i].circuit &&
		    table->at[i].far_mac[5] / WORLD_PORTS == b)
			ports |= 1ULL << table->at[i].port;
	}
	return __builtin_popcountll(ports);
}

static void restart_coordinator(struct world *w)
{
	world_kill_site(&w->sites[0]);
	steward_run(w, 300);
	world_start_site(&w->sites[0]);
}

static void a_pin_carries_traffic_until_it_ends(void **state)
{
	struct world *w = steward_start(HOSTS, *state);

	give(w, 2, PIN ",'circuits':3}");
	steward_await(w, 5 * SECOND, count(w, "pins", true));
	steward_run(w, 30 * SECOND);
	assert_in_range(lanes(w, 0, 4), 3, 4);
	assert_in_range(lanes(w, 4, 0), 3, 4);
	assert_in_range(steward_events(w, "made", "pin"), 1, 3);

	give(w, 3, UNPIN);
	steward_await(w, 120 * SECOND, lanes(w, 0, 4) < 3);
	refuse(w, 3, UNPIN, "are not pinned");
	world_release(w);
}

static void an_exclusive_pin_is_left_alone(void **state)
{
	struct world *w = steward_start(HOSTS, *state);
	uint64_t near, far;
	int port, end;

	give(w, 2, PIN ",'exclusive':true}");
	steward_await(w, 5 * SECOND, count(w, "pins", true));
	near = w->hosts[0].ordered.exclusive;
	far = w->hosts[4].ordered.exclusive;
	assert_int_equal(__builtin_popcountll(near), 1);
	port = __builtin_ctzll(near);
	end = 4 * WORLD_PORTS + __builtin_ctzll(far);

	/* Nor does a restart touch it, of the coordinator and of either end. */
	for (int step = 0; step < 1500; step++) {
		if (step == 100 || step == 700)
			restart_coordinator(w);
		if (step == 100 || step == 1100) {
			world_kill_agent(&w->hosts[step == 100 ? 0 : 4]);
			world_start_agent(&w->hosts[step == 100 ? 0 : 4]);
		}
		steward_run(w, WORLD_STEP);
		assert_int_equal(w->hosts[0].patched[port], end);
		assert_false(steward_linked(w, 0) & near);
		assert_false(steward_linked(w, 4) & far);
	}
	assert_int_equal(count(w, "pins", true), 1);
	give(w, 0, UNPIN);
	steward_await(w, SECOND, !w->hosts[4].ordered.exclusive);
	world_release(w);
}

static void a_drain_is_ready_once_both_ends_have_stopped(void **state)
{
	struct world *w = steward_start(HOSTS, *state);
	int far = w->hosts[1].patched[0];
	struct sim_host *partner = &w->hosts[far / WORLD_PORTS];

	assert_true(steward_linked(w, 1) & 1);
	partner->frozen = true;
	give(w, 1, "{'query':'drain','port':'a'}");
	steward_run(w, SECOND);
	assert_int_equal(w->hosts[1].ordered.drained, 1);
	assert_int_equal(count(w, "drains", true), 0);
	partner->frozen = false;
	steward_await(w, 2 * SECOND, count(w, "drains", true));
	assert_false(steward_linked(w, 1) & 1);

	give(w, 1, "{'query':'drain'}");
	steward_await(w, 2 * SECOND, count(w, "drains", true) == 4);
	restart_coordinator(w);
	steward_run(w, 20 * SECOND);
	for (unsigned int i = 0; i < HOSTS; i++)
		assert_int_equal(lanes(w, 1, i) + lanes(w, i, 1), 0);

	give(w, 1, "{'query':'undrain','port':'b'}");
	steward_await(w, SECOND, w->hosts[1].ordered.drained == 0xd);
	give(w, 1, "{'query':'undrain'}");
	steward_await(w, 20 * SECOND, steward_linked(w, 1));
	world_release(w);
}

static void what_cannot_be_met_changes_nothing(void **state)
{
	struct world *w = steward_start(HOSTS, *state);
	uint64_t version;

	give(w, 0, PIN ",'circuits':3}");
	give(w, 5, "{'query':'drain'}");
	version = orders_text(w->sites[0].coordinator->orders)->version;
	refuse(w, 0,
	       "{'query':'pin','a':'10.0.0.2','b':'10.0.0.5','circuits':2}",
	       "10.0.0.5 has ports for 1 more circuits, not 2: of its 4 ports, 3 are pinned");
	refuse(w, 0, "{'query':'pin','a':'10.0.0.2','b':'10.0.0.6'}",
	       "4 drained");
	refuse(w, 0, "{'query':'pin','a':'10.0.0.2','b':'10.0.0.99'}",
	       "not a member");
	refuse(w, 0, "{'query':'pin','a':'10.0.0.2','b':'10.0.0.2'}",
	       "two different");
	refuse(w, 0, "{'query':'pin','a':'10.0.0.2','b':'fd00::1'}", "outside");
	refuse(w, 0, PIN ",'circuits':0}", "from 1 to 15");
	refuse(w, 0, "{'query':'drain'}", "a pin needs");
	refuse(w, 0, "{'query':'drain','port':'e'}", "has no port \"e\"");
	refuse(w, 0, "{'query':'undrain','port':'e'}", "has no port \"e\"");
	refuse(w, 0, RESERVE "}", "10.0.0.6 has no port in use");
	refuse(w, 0, RESERVE ",'weight':0}", "weight");
	refuse(w, 0, RESERVE ",'demand':[[0,2,1]]}", "demand");
	refuse(w, 0, "{'query':'unreserve','name':'job'}", "no reservation");
	assert_int_equal(orders_text(w->sites[0].coordinator->orders)->version,
			 version);
	world_release(w);
}

static void a_reservation_wires_its_job_for_its_time(void **state)
{
	struct world *w = steward_start(HOSTS, *state);
	uint64_t ends = w->now + 20 * (uint64_t)SECOND;

	give(w, 3, RESERVE ",'ends_in':20}");
	refuse(w, 4, RESERVE "}", "already");
	steward_await(w, 5 * SECOND, count(w, "reservations", true));
	assert_true(lanes(w, 1, 5) >= (strcmp(*state, "weighted") ? 3 : 1));

	/* The host that gave it goes down with the coordinator. */
	steward_run(w, 5 * SECOND);
	world_power_off(&w->hosts[3]);
	restart_coordinator(w);
	steward_run(w, ends - SECOND - w->now);
	assert_int_equal(count(w, "reservations", false), 1);
	assert_true(lanes(w, 1, 5) >= (strcmp(*state, "weighted") ? 3 : 1));
	steward_await(w, 1500, !count(w, "reservations", false));
	steward_await(w, 300 * SECOND, lanes(w, 1, 5) < 3);
	world_release(w);
}

static void a_tied_reservation_ends_with_its_holder(void **state)
{
	struct world *w = steward_start(HOSTS, *state);
	struct sim_host *h = &w->hosts[3];

	give(w, 3, RESERVE ",'tied':true}");
	steward_run(w, 2 * ORDERS_LINGER);
	restart_coordinator(w);
	steward_run(w, 3 * SECOND);
	assert_int_equal(count(w, "reservations", false), 1);
	give(w, 3, RESERVE ",'tied':true,'resume':true}");
	steward_run(w, 2 * ORDERS_LINGER);
	assert_int_equal(count(w, "reservations", false), 1);
	agent_cancel(h->agent, h->last_query, w->now);
	steward_await(w, 300, !count(w, "reservations", false));

	give(w, 3, RESERVE ",'tied':true}");
	world_power_off(h);
	steward_await(w, ORDERS_LINGER + 4 * SECOND,
		      !count(w, "reservations", false));
	world_release(w);
}

/* A host that slept through the end of an order does not bring it back. */
static void the_newest_copy_wins(void **state)
{
	struct world *w = steward_start(HOSTS, *state);
	json_t *answer;

	give(w, 0, PIN "}");
	steward_run(w, SECOND);
	w->hosts[6].pipe->cut = true;
	give(w, 0, UNPIN);
	give(w, 2, "{'query':'drain','port':'c'}");
	steward_run(w, 200);
	restart_coordinator(w);
	answer = steward_ask(w, 0, PIN "}");
	assert_true(json_is_true(json_object_get(answer, "starting")));
	json_decref(answer);
	steward_run(w, 10 * SECOND);
	assert_int_equal(count(w, "pins", false), 0);
	assert_int_equal(count(w, "drains", false), 1);
	assert_int_equal(w->hosts[6].agent->book.at->kind, ORDER_DRAIN);
	world_release(w);
}

static void the_history_is_bounded(void **state)
{
	struct world *w = steward_start(2, *state);
	struct coordinator *c = w->sites[0].coordinator;
	uint64_t earlier = c->history.count;
	json_t *history;

	for (int i = 0; i < HISTORY_SIZE; i++)
		history_add_port(c, "retried", c->members[0], 0, NULL);
	assert_int_equal(steward_events(w, NULL, NULL), HISTORY_SIZE);
	history = history_describe(&c->history);
	assert_int_equal(json_integer_value(
				 json_object_get(history, "forgotten")),
			 earlier);
	json_decref(history);
	world_release(w);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		POLICY_TEST(a_pin_carries_traffic_until_it_ends, "throughput"),
		POLICY_TEST(a_pin_carries_traffic_until_it_ends, "weighted"),
		POLICY_TEST(an_exclusive_pin_is_left_alone, "throughput"),
		POLICY_TEST(an_exclusive_pin_is_left_alone, "weighted"),
		POLICY_TEST(a_drain_is_ready_once_both_ends_have_stopped,
			    "throughput"),
		POLICY_TEST(a_drain_is_ready_once_both_ends_have_stopped,
			    "weighted"),
		POLICY_TEST(what_cannot_be_met_changes_nothing, "throughput"),
		POLICY_TEST(what_cannot_be_met_changes_nothing, "weighted"),
		POLICY_TEST(a_reservation_wires_its_job_for_its_time,
			    "throughput"),
		POLICY_TEST(a_reservation_wires_its_job_for_its_time,
			    "weighted"),
		POLICY_TEST(a_tied_reservation_ends_with_its_holder,
			    "throughput"),
		POLICY_TEST(a_tied_reservation_ends_with_its_holder,
			    "weighted"),
		POLICY_TEST(the_newest_copy_wins, "throughput"),
		POLICY_TEST(the_newest_copy_wins, "weighted"),
		POLICY_TEST(the_history_is_bounded, "weighted"),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
