// SPDX-License-Identifier: GPL-2.0
/* The coordinator on loopback, with honest agents and peers that misbehave. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include <cmocka.h>

#include "loopback.h"
#include "common/loop.h"
#include "renetd/server.h"
#include "control/terms.h"

#define HONEST 4
#define STRANGER 100

#define run_until(condition)                                           \
	({                                                             \
		for (uint64_t end = loop_now() + 30000; !(condition);) \
			run_loops(end);                                \
	})

/* A peer that has a key and says whatever the test wants. */
struct raw {
	struct channel *channel;
	struct hello hello;
	bool ready;
	bool closed;
	bool welcomed;
	unsigned int updates;
	char refusal[512];
};

static struct loopback lo, other;
static struct server *server;
static struct loopback_agent honest[HONEST], extra;
static struct raw raw;
static struct loopback *raw_context = &lo;

static void run_loops(uint64_t end)
{
	assert_true(loop_now() < end);
	loopback_run(&lo, 1);
	loopback_run(raw_context, 1);
}

static uint64_t value(const char *name)
{
	return coordinator_value(server_coordinator(server), name);
}

static void raw_ready(void *arg)
{
	raw.ready = true;
}

static void raw_message(void *arg, const uint8_t *body, size_t size)
{
	static struct message_space space;
	struct message m;

	assert_true(proto_decode(body, size, AF_INET, &space, &m));
	raw.welcomed |= m.type == MSG_WELCOME;
	raw.updates += m.type == MSG_UPDATE;
	if (m.type == MSG_REFUSE)
		snprintf(raw.refusal, sizeof(raw.refusal), "%.*s",
			 (int)m.text_size, m.text);
}

static void raw_closed(void *arg, const char *why)
{
	channel_release(raw.channel);
	raw.channel = NULL;
	raw.closed = true;
}

static void raw_connect(struct addr address)
{
	static const struct channel_ops ops = { raw_ready, raw_message,
						raw_closed };
	struct error err;

	channel_release(raw.channel);
	raw = (struct raw){ .hello = { .version = PROTO_VERSION,
				       .timeout = 60000,
				       .address = address,
				       .endpoint = address } };
	terms_format(&lo.options, raw.hello.settings);
	assert_int_equal(channel_connect(&raw_context->context, address,
					 lo.options.coordinator,
					 lo.options.control_port, &ops, NULL,
					 &raw.channel, &err),
			 0);
	run_until(raw.ready);
}

static void raw_send(const struct message *m)
{
	static struct writer frame;

	proto_encode(&frame, AF_INET, m);
	if (raw.channel)
		channel_send(raw.channel, frame.data, frame.size);
}

static void raw_greet(void)
{
	raw_send(&(struct message){ MSG_HELLO, .hello = &raw.hello,
				    .routes = &(struct routes){ 0 } });
	run_until(raw.welcomed || raw.closed);
}

static void raw_join(void)
{
	raw_connect(loopback_address(STRANGER));
	raw_greet();
	assert_true(raw.welcomed);
}

static void assert_has(const char *text, const char *part)
{
	if (!strstr(text, part))
		fail_msg("\"%s\" does not say \"%s\"", text, part);
}

static void assert_refused(const char *reason)
{
	raw_greet();
	assert_has(raw.refusal, reason);
	assert_int_equal(raw.updates, 0);
	assert_int_equal(value("members"), HONEST);
}

static void report(struct loopback_agent *a, unsigned int dst)
{
	struct kernel_report r = { .dst = loopback_address(dst).key,
				   .packets = 1 };

	agent_report(a->uplink.agent, &r, loop_now());
	uplink_run(&a->uplink);
}

/* Two honest hosts get a link, on the connections that they had. */
static void assert_others_served(void)
{
	assert_int_equal(honest[3].uplink.agent->table.count, 0);
	for (int i = 0; i < 3000 && !honest[3].uplink.agent->table.count; i++) {
		report(&honest[2], 3);
		loopback_run(&lo, 10);
	}
	assert_int_equal(honest[3].uplink.agent->table.count, 1);
	assert_int_equal(honest[2].uplink.agent->counters[AGENT_DISCONNECTS],
			 0);
}

static int start(void **state)
{
	struct error err;

	loopback_init(&lo, "policy = splay\nsparsity = 4\ntimeout = 20000\n");
	loopback_clone(&other, &lo);
	if (server_start(&lo.context, &lo.options, &server, &err))
		fail_msg("%s", err.text);
	for (int i = 0; i < HONEST; i++)
		loopback_agent_start(&honest[i], &lo, i);
	run_until(value("connected") == HONEST && !value("unsettled"));
	return 0;
}

static int stop(void **state)
{
	channel_release(raw.channel);
	raw.channel = NULL;
	loopback_agent_stop(&extra);
	for (int i = 0; i < HONEST; i++)
		loopback_agent_stop(&honest[i]);
	server_stop(server);
	loopback_close(&other);
	loopback_close(&lo);
	event_base_free(lo.context.base);
	return 0;
}

static void assert_cannot_join(unsigned int index, const char *reason)
{
	loopback_agent_start(&extra, &other, index);
	run_until(extra.uplink.agent->last_error.text[0]);
	assert_has(extra.uplink.agent->last_error.text, reason);
	assert_int_equal(extra.uplink.agent->counters[AGENT_JOINS], 0);
	assert_int_equal(value("members"), HONEST);
	loopback_agent_stop(&extra);
}

static void a_wrong_key_cannot_join(void **state)
{
	loopback_new_key(&other.ring.keys[0]);
	assert_cannot_join(STRANGER, "the same key");

	/* The id is public: knowing it must not be enough. */
	other.ring = lo.ring;
	other.ring.keys[0].psk[0] ^= 1;
	assert_cannot_join(STRANGER, "the same key");
	run_until(value("handshakes_failed") >= 2);
}

static void a_withdrawn_key_is_cut_off(void **state)
{
	loopback_new_key(&other.ring.keys[0]);
	lo.ring.keys[lo.ring.count++] = other.ring.keys[0];
	loopback_agent_start(&extra, &other, STRANGER);
	run_until(extra.uplink.agent->state == AGENT_JOINED);
	server_revoke(server);
	assert_int_equal(value("connected"), HONEST + 1);

	lo.ring.count--;
	server_revoke(server);
	assert_int_equal(value("connected"), HONEST);
	assert_others_served();
}

static void other_settings_are_named(void **state)
{
	other.options.params.degree = 48;
	assert_cannot_join(STRANGER,
			   "--degree is 48 on the joining host but 96");
}

static void a_duplicate_address_is_refused(void **state)
{
	assert_cannot_join(2, "duplicate address");
	assert_others_served();
}

static void a_full_network_is_refused(void **state)
{
	lo.options.max_members = HONEST;
	assert_cannot_join(STRANGER, "--max-members");
}

static void another_version_is_refused(void **state)
{
	raw_connect(loopback_address(STRANGER));
	raw.hello.version = PROTO_VERSION + 1;
	assert_refused("protocol version 2");
}

static void an_agent_speaks_only_for_itself(void **state)
{
	raw_connect(loopback_address(STRANGER));
	raw.hello.address = loopback_address(2);
	assert_refused("cannot speak for 127.1.0.3");

	raw_connect(lo.options.coordinator);
	assert_refused("outside the network");
	assert_others_served();
}

static void a_breach_of_protocol_ends_the_connection(void **state)
{
	raw_connect(loopback_address(STRANGER));
	raw_send(&(struct message){ .type = MSG_LEAVE });
	run_until(raw.closed);

	raw_join();
	raw_send(&(struct message){ MSG_ACK, .number = 77 });
	run_until(raw.closed);
	assert_int_equal(value("protocol_errors"), 2);

	raw_join();
	channel_send(raw.channel, "\x7f\xff\xff\xff", PROTO_HEADER_SIZE);
	run_until(raw.closed);
	assert_others_served();
}

static void an_unknown_message_is_skipped(void **state)
{
	raw_join();
	channel_send(raw.channel, "\0\0\0\3\x63hi", 7);
	raw_send(&(struct message){ .type = MSG_LEAVE });
	run_until(value("leaves") == 1);
	assert_int_equal(value("members"), HONEST);
}

static void a_scan_creates_no_state(void **state)
{
	for (unsigned int i = 0; i < 5000; i++)
		report(&honest[0], 1000 + i);
	run_until(value("reports") == 5000);
	assert_int_equal(value("reports_ignored") + value("reports_shed"),
			 5000);
	assert_int_equal(value("pairs") + value("requests"), 0);
	assert_int_equal(value("members"), HONEST);
	assert_others_served();
}

static void a_flood_is_shed_and_counted(void **state)
{
	struct report reports[PROTO_MAX_REPORTS];
	const uint64_t messages = 4000;

	for (int i = 0; i < PROTO_MAX_REPORTS; i++)
		reports[i] =
			(struct report){ loopback_address(0).key, 1, 1, 0 };
	raw_join();
	for (uint64_t i = 0; i < messages; i++)
		raw_send(
			&(struct message){ MSG_REPORTS, .reports = reports,
					   .report_count = PROTO_MAX_REPORTS });
	assert_others_served();
	run_until(value("reports") > messages * PROTO_MAX_REPORTS);
	assert_true(value("reports_shed") > value("requests"));
	assert_int_equal(value("reports"),
			 value("reports_shed") + value("requests"));
}

static void a_stalled_agent_gets_one_update(void **state)
{
	raw_join();
	for (int i = 0; i < 2; i++) {
		report(&honest[i], STRANGER);
		run_until(honest[i].uplink.agent->table.count);
	}
	assert_others_served();
	assert_int_equal(raw.updates, 1);
	assert_true(value("updates_merged") > 0);

	raw_send(&(struct message){ MSG_ACK, .number = 1 });
	run_until(raw.updates == 2);
}

static void a_silent_agent_is_removed(void **state)
{
	raw_connect(loopback_address(STRANGER));
	raw.hello.timeout = 200;
	raw_greet();
	run_until(value("members_lost") == 1);
	assert_int_equal(value("timeouts"), 1);
	assert_int_equal(value("members"), HONEST);
}

/* The peer's loop is its own, and stands still: it writes but never reads. */
static void a_peer_that_does_not_read_is_bounded(void **state)
{
	struct message query = { MSG_QUERY, .text = "{\"query\":\"network\"}" };

	query.text_size = strlen(query.text);
	other.context.base = event_base_new();
	raw_context = &other;
	raw_join();
	raw_context = &lo;
	for (int i = 0; i < 3000 && value("connected") > HONEST; i++) {
		for (int j = 0; j < 200; j++)
			raw_send(&query);
		loopback_run(&lo, 1);
	}
	assert_int_equal(value("connected"), HONEST);
	assert_int_equal(value("timeouts"), 1);
	assert_others_served();
	raw_closed(NULL, NULL);
	event_base_free(other.context.base);
}

static int stall_handshake(unsigned int index)
{
	int fd = socket(AF_INET, SOCK_STREAM, 0);
	struct sockaddr_storage ss;
	socklen_t size = addr_to_sockaddr(loopback_address(index), 0, &ss);

	assert_int_equal(bind(fd, (void *)&ss, size), 0);
	addr_to_sockaddr(lo.options.coordinator, lo.options.control_port, &ss);
	assert_int_equal(connect(fd, (void *)&ss, size), 0);
	return fd;
}

static void assert_join_past_stalls(unsigned int sources)
{
	int fds[SERVER_HANDSHAKES + 100];

	for (size_t i = 0; i < ARRAY_SIZE(fds); i++) {
		fds[i] = stall_handshake(1000 + i % sources);
		if (i % 32 == 0)
			loopback_run(&lo, 1);
	}
	loopback_agent_start(&extra, &lo, STRANGER);
	run_until(extra.uplink.agent->state == AGENT_JOINED);
	assert_int_equal(value("handshakes_failed"), 0);
	assert_in_range(value("handshakes_shed"), 1, ARRAY_SIZE(fds));
	assert_true(sources > 1 ||
		    value("handshakes_shed") ==
			    ARRAY_SIZE(fds) - SERVER_HANDSHAKES_PER_SOURCE);
	assert_others_served();
	for (size_t i = 0; i < ARRAY_SIZE(fds); i++)
		close(fds[i]);
}

static void one_host_cannot_hold_all_handshakes(void **state)
{
	assert_join_past_stalls(1);
}

static void many_stalled_handshakes_make_way(void **state)
{
	assert_join_past_stalls(1000);
}

static void assert_answer(const char *query, const char *expected)
{
	json_t *answer = loopback_agent_ask(&honest[1], query);
	char *text = json_dumps(answer, JSON_COMPACT);

	assert_non_null(text);
	assert_has(text, expected);
	free(text);
	json_decref(answer);
}

static void any_member_can_ask(void **state)
{
	assert_others_served();
	assert_answer("{\"query\":\"topology\"}",
		      "\"links\":[[\"127.1.0.3\",\"127.1.0.4\"]]");
	assert_answer(
		"{\"query\":\"route\",\"src\":\"127.1.0.4\",\"dst\":\"127.1.0.3\"}",
		"\"hops\":1,\"fixed_network\":false");
	assert_answer("{\"query\":\"tree\",\"owner\":\"127.1.0.9\"}",
		      "not a member");
	assert_answer("{\"query\":\"tree\"}", "has no \\\"owner\\\"");
	assert_answer("[", "does not know this query");
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, start, stop)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(a_wrong_key_cannot_join),
		TEST(a_withdrawn_key_is_cut_off),
		TEST(other_settings_are_named),
		TEST(a_duplicate_address_is_refused),
		TEST(a_full_network_is_refused),
		TEST(another_version_is_refused),
		TEST(an_agent_speaks_only_for_itself),
		TEST(a_breach_of_protocol_ends_the_connection),
		TEST(an_unknown_message_is_skipped),
		TEST(a_scan_creates_no_state),
		TEST(a_flood_is_shed_and_counted),
		TEST(a_stalled_agent_gets_one_update),
		TEST(a_silent_agent_is_removed),
		TEST(a_peer_that_does_not_read_is_bounded),
		TEST(one_host_cannot_hold_all_handshakes),
		TEST(many_stalled_handshakes_make_way),
		TEST(any_member_can_ask),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
