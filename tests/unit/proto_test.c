// SPDX-License-Identifier: GPL-2.0
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

#include "control/proto.h"
#include "control/terms.h"
#include "coordinator/ledger.h"

static struct message_space space;
static struct writer frame;

static bool decode(size_t size, int family, struct message *m)
{
	return proto_decode(frame.data + PROTO_HEADER_SIZE,
			    size - PROTO_HEADER_SIZE, family, &space, m);
}

static struct route random_route(unsigned int place)
{
	struct route r = { .entry.kind = place % 4, .entry.link = RENET_FIXED };

	r.entry.owner.lo = r.entry.kind == RENET_KIND_ANY ? 0 : 7;
	r.entry.first = (struct renet_key){ 1, place };
	r.entry.last = r.entry.first;
	r.entry.last.lo += r.entry.kind == RENET_KIND_PAIR ? 0 : random() % 2;
	if (random() % 4 == 0)
		return r;
	r.entry.link = ROUTE_LINKED;
	r.neighbour.lo = random() % 2;
	if (random() % 2)
		r.nexthop = (struct addr){ AF_INET, { 0, 9 } };
	r.circuit = random() % 2;
	r.port = r.circuit ? RENET_MAX_PORTS - 1 : 0;
	r.far_mac[5] = r.circuit;
	return r;
}

static void random_table(struct routes *table)
{
	table->count = 0;
	for (unsigned int place = 0; place < 12; place++) {
		struct route r = random_route(place);

		if (random() % 3)
			routes_add(table, &r);
	}
	routes_sort(table);
}

/* Three links, which differ from one table to the next, and so do their places. */
static void random_ledger(struct ledger *l)
{
	unsigned int shift = random() % 3;

	ledger_empty(l);
	for (unsigned int i = 0; i < 3; i++) {
		struct route link = random_route(0);

		link.neighbour.lo = (i + shift) % 3;
		routes_add(&l->links, &link);
	}
	for (unsigned int place = 0; place < 12; place++) {
		struct route r = random_route(place);
		unsigned int ways = random() % 4;

		if (ways)
			ledger_add_row(l, &r.entry);
		for (unsigned int i = 0; i < ways; i++)
			ledger_add_way(l,
				       (struct ledger_way){
					       ways == 1 ? 0 : 1 + random() % 2,
					       random() % 4 ? random() % 3 :
							      LEDGER_FIXED,
					       random() % 2 });
	}
	ledger_sort(l);
}

static void changes_carry_one_table_to_the_next(void **state)
{
	struct routes held = { 0 }, listed = { 0 }, changes = { 0 };
	struct ledger sent = { 0 }, wanted = { 0 };
	struct message m;

	for (int i = 0; i < 2000; i++) {
		random_ledger(&wanted);
		ledger_diff(&sent, &wanted, &changes);
		proto_encode(&frame, AF_INET6,
			     &(struct message){ MSG_UPDATE,
						.routes = &changes });
		assert_true(decode(frame.size, AF_INET6, &m));
		routes_apply(&held, m.routes);

		listed.count = 0;
		ledger_list(&wanted, &listed);
		assert_int_equal(held.count, listed.count);
		for (unsigned int j = 0; j < held.count; j++) {
			const struct route *a = &held.at[j], *b = &listed.at[j];

			assert_int_equal(route_cmp(a, b), 0);
			assert_true(route_same_link(a, b));
			assert_int_equal(a->entry.link, b->entry.link);
			assert_int_equal(a->weight, b->weight);
			assert_int_equal(a->relays, b->relays);
		}
		ledger_copy(&sent, &wanted);
		ledger_diff(&sent, &wanted, &changes);
		assert_int_equal(changes.count, 0);
	}
	routes_clear(&held);
	routes_clear(&listed);
	routes_clear(&changes);
	ledger_clear(&sent);
	ledger_clear(&wanted);
}

static void an_abridged_table_keeps_its_ports(void **state)
{
	struct routes table = { 0 };

	for (unsigned int i = 0; i < 3 * RENET_MAX_ENTRIES; i++) {
		struct route r = {
			.entry = { .first.lo = i / 3,
				   .last.lo = i / 3,
				   .kind = RENET_KIND_ANY },
			.way = i % 3,
			.circuit = true,
			.port = i % 3 + (i == 9002),
			.neighbour.lo = 4000 + i % 3,
		};

		routes_add(&table, &r);
	}
	routes_abridge(&table, 1000);
	assert_in_range(table.count, 800, 1000);
	assert_int_equal(table.count, 3 * routes_entries(&table));
	assert_int_equal(routes_ports(&table), 0xf);
	assert_int_equal(table.at[table.count - 1].entry.first.lo, 4002);
	routes_clear(&table);
}

/* Released agents send and expect exactly these bytes. */
static void the_format_is_fixed(void **state)
{
	struct report report = { { 0, 0x0a000002 }, 300, 1, 0 };
	struct route route = {
		.entry = { { 0, 1 },
			   { 0, 2 },
			   { 0, 3 },
			   ROUTE_LINKED,
			   RENET_KIND_UP },
		.neighbour = { 0, 4 },
	};
	struct hello hello = {
		.version = 1,
		.instance = 2,
		.epoch = 3,
		.timeout = 4,
		.address = { AF_INET, { 0, 5 } },
		.endpoint = { AF_INET, { 0, 6 } },
		.settings = "a=b\n",
		.port_count = 1,
		.ports = { { "p", { 1, 2, 3, 4, 5, 6 } } },
	};

	proto_encode(&frame, AF_INET,
		     &(struct message){ MSG_REPORTS, .reports = &report,
					.report_count = 1 });
	assert_memory_equal(frame.data, "\0\0\0\x09\4\1\x0a\0\0\2\xac\2\1", 13);
	proto_encode(&frame, AF_INET,
		     &(struct message){
			     MSG_UPDATE, .number = 9, .flag = true,
			     .routes = &(struct routes){ &route, 1, 1 } });
	assert_memory_equal(
		frame.data,
		"\0\0\0\x15\5\x09\1\1\5\0\0\0\1\0\0\0\2\0\0\0\3\0\0\0\4", 25);
	proto_encode(&frame, AF_INET,
		     &(struct message){ MSG_HELLO, .hello = &hello,
					.routes = &(struct routes){ 0 } });
	assert_memory_equal(
		frame.data,
		"\0\0\0\x1e\1\1\2\3\4\4\0\0\0\5\4\0\0\0\6\4a=b\n\1\1p\1\2\3\4\5\6\0",
		34);
}

/* A release that knows nothing of them reads the bytes before, and stops. */
static void relays_and_health_come_last(void **state)
{
	struct route way = { .entry.kind = RENET_KIND_ANY, .weight = 5 };
	struct message update = { MSG_UPDATE,
				  .routes = &(struct routes){ &way, 1, 1 } };
	struct link_states links = {
		.relay_limited = true,
		.relay_rate = 7,
		.no_carrier = 1ULL << 63,
		.count = 2,
		.at[1] = { .up = true, .port = 3, .fault = 1, .delivered = 9 },
	};
	struct message m;
	size_t released;

	proto_encode(&frame, AF_INET, &update);
	released = frame.size;
	way.relays = 2;
	proto_encode(&frame, AF_INET, &update);
	assert_true(decode(frame.size, AF_INET, &m));
	assert_int_equal(m.routes->at[0].relays, 2);
	assert_true(decode(released, AF_INET, &m));
	assert_int_equal(m.routes->at[0].relays, 0);

	update = (struct message){ MSG_LINKS, .links = &links };
	proto_encode(&frame, AF_INET, &update);
	released = frame.size;
	links.detailed = true;
	proto_encode(&frame, AF_INET, &update);
	assert_true(decode(frame.size, AF_INET, &m));
	assert_memory_equal(m.links, &links, sizeof(links));
	assert_true(decode(released, AF_INET, &m));
	assert_true(m.links->at[1].up);
	assert_false(m.links->detailed || m.links->at[1].fault);
}

static void a_cut_message_is_refused(void **state)
{
	struct routes table = { 0 };
	struct message m;

	random_table(&table);
	proto_encode(&frame, AF_INET6,
		     &(struct message){ MSG_UPDATE, .routes = &table });
	for (size_t size = PROTO_HEADER_SIZE; size < frame.size; size++)
		assert_false(decode(size, AF_INET6, &m));
	routes_clear(&table);
}

static void fields_of_a_later_release_are_skipped(void **state)
{
	struct message m;

	proto_encode(&frame, AF_INET,
		     &(struct message){ MSG_ACK, .number = UINT64_MAX });
	wire_put_raw(&frame, "more", 4);
	assert_true(decode(frame.size, AF_INET, &m));
	assert_int_equal(m.number, UINT64_MAX);
}

static void routes_out_of_order_are_refused(void **state)
{
	struct route twice[] = { random_route(0), random_route(0) };
	struct message m;

	proto_encode(&frame, AF_INET6,
		     &(struct message){ MSG_UPDATE, .routes = &(struct routes){
							    twice, 2, 2 } });
	assert_false(decode(frame.size, AF_INET6, &m));
}

static void only_shared_settings_are_compared(void **state)
{
	struct error err;

	assert_int_equal(terms_compare("a=1\nb=2\n", "c=3\nb=2\n", &err), 0);
	assert_int_not_equal(terms_compare("a=1\nb=2\n", "b=24", &err), 0);
	assert_string_equal(
		err.text,
		"settings differ: --b is 24 on the joining host but 2 on the coordinator");
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(changes_carry_one_table_to_the_next),
		cmocka_unit_test(an_abridged_table_keeps_its_ports),
		cmocka_unit_test(the_format_is_fixed),
		cmocka_unit_test(relays_and_health_come_last),
		cmocka_unit_test(a_cut_message_is_refused),
		cmocka_unit_test(fields_of_a_later_release_are_skipped),
		cmocka_unit_test(routes_out_of_order_are_refused),
		cmocka_unit_test(only_shared_settings_are_compared),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
