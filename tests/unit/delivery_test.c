// SPDX-License-Identifier: GPL-2.0
/* The coordinator's figures, on a clock that the test turns. */
#include <stdlib.h>

#include "control/terms.h"
#include "coordinator/coordinator.h"
#include "common/log.h"
#include "sample.h"

#define HOSTS 3
/* In bit/s: what h1 sends to h2, what arrives, and the fixed cards' rate. */
#define SENT 1840000
#define RECEIVED 1440000
#define CARD 500000

static struct options options;
static struct coordinator *c;
static struct peer *peers[HOSTS];
static struct writer frame, answer;
static uint64_t now;

static void op_send(void *conn, const void *data, size_t size)
{
	struct message_space space = { 0 };
	struct message m;

	assert_true(proto_decode((const uint8_t *)data + PROTO_HEADER_SIZE,
				 size - PROTO_HEADER_SIZE, AF_INET, &space,
				 &m));
	if (m.type == MSG_ANSWER)
		wire_put_raw(&answer, m.text, m.text_size);
	proto_clear(&space);
}

static size_t op_backlog(void *conn)
{
	return 0;
}

static void op_close(void *conn)
{
}

static void op_patch(void *arg, bool connect, const char *a, const char *b)
{
}

static uint64_t op_wall_clock(void *arg)
{
	return now;
}

static struct addr address(unsigned int host)
{
	return (struct addr){ AF_INET, { 0, 0x0a000001 + host } };
}

static void say(unsigned int host, struct message m)
{
	proto_encode(&frame, AF_INET, &m);
	coordinator_receive(peers[host], frame.data + PROTO_HEADER_SIZE,
			    frame.size - PROTO_HEADER_SIZE, now);
}

static void join(unsigned int host)
{
	struct hello hello = {
		.version = PROTO_VERSION,
		.instance = 1,
		.timeout = PROTO_MAX_TIMEOUT,
		.address = address(host),
		.endpoint = address(host),
		.port_count = 1,
		.ports = { { .label = { 'a' + host }, .mac = { 2, host } } },
		.members_only = true,
	};
	struct link_states links = { .port_rate = CARD / 1000,
				     .fixed_rate = CARD / 1000 };

	terms_format(&options, hello.settings);
	peers[host] = coordinator_accept(c, NULL, address(host), now);
	say(host, (struct message){ MSG_HELLO, .hello = &hello,
				    .routes = &(struct routes){ 0 } });
	say(host, (struct message){ MSG_LINKS, .links = &links });
}

static int set_up(void **state)
{
	static const struct coordinator_ops ops = {
		.send = op_send,
		.backlog = op_backlog,
		.close = op_close,
		.patch = op_patch,
		.wall_clock = op_wall_clock,
	};
	static const char settings[] =
		"network = 10.0.0.0/24\ncoordinator = 10.0.0.1\nkey-file = unused\n"
		"port = p0\nswitch-driver = unused\n";
	struct error err;

	log_set_level(LOG_QUIET);
	if (options_parse(&options, "settings", settings, strlen(settings),
			  &err))
		fail_msg("%s", err.text);
	now = 5000;
	c = coordinator_alloc(&options, &ops, NULL);
	coordinator_tick(c, now);
	for (unsigned int host = 0; host < HOSTS; host++)
		join(host);
	return 0;
}

static int tear_down(void **state)
{
	coordinator_release(c);
	return 0;
}

static void send_second(unsigned int src, unsigned int dst, uint64_t rate)
{
	struct report report = { address(dst).key, 1, rate / 8, 8 };

	say(src, (struct message){ MSG_REPORTS, .reports = &report,
				   .report_count = 1 });
}

/* A third of it comes by the fixed network. */
static void receive_second(unsigned int host, uint64_t rate)
{
	say(host,
	    (struct message){ MSG_METER,
			      .reading = { 1000, { rate / 12, rate / 24 } } });
}

static void pass_second(void)
{
	for (unsigned int host = 0; host < HOSTS; host++)
		say(host,
		    (struct message){ MSG_PING, .number = PROTO_MAX_TIMEOUT });
	coordinator_flush(c, now);
	for (int i = 0; i < 1000 / COORDINATOR_TICK; i++)
		coordinator_tick(c, now += COORDINATOR_TICK);
}

static void overfill_second(void)
{
	send_second(1, 2, SENT);
	receive_second(2, RECEIVED);
	pass_second();
}

/* Valid until the next call. */
static json_t *ask(void)
{
	static const char query[] = "{\"query\":\"traffic\",\"after\":\"0\"}";
	static json_t *json;

	answer.size = 0;
	say(0, (struct message){ MSG_QUERY, .text = query,
				 .text_size = strlen(query) });
	json_decref(json);
	json = json_loadb((char *)answer.data, answer.size, 0, NULL);
	assert_non_null(json);
	return json;
}

static double number(const json_t *object, const char *key)
{
	return json_number_value(json_object_get(object, key));
}

static double delivery(const char *key)
{
	return number(json_object_get(ask(), "delivery"), key);
}

static void receivers_tell_the_throughput(void **state)
{
	overfill_second();
	assert_int_equal(delivery("rate"), RECEIVED);
	assert_int_equal(delivery("fixed_rate"), RECEIVED / 3);
	assert_float_equal(delivery("gain"), 3, 0.01);
	assert_int_equal(delivery("unmetered"), 0);
	assert_int_equal(number(ask(), "throughput"), SENT);
	assert_int_equal(number(ask(), "delivered_bytes"), RECEIVED / 8);
}

static void a_senders_card_limits_the_estimate(void **state)
{
	for (unsigned int dst = 1; dst <= 2; dst++) {
		send_second(0, dst, 480000);
		receive_second(dst, 480000);
	}
	pass_second();
	assert_float_equal(delivery("gain"), 2, 0.02);
}

static void light_traffic_gains_nothing(void **state)
{
	send_second(1, 2, 240000);
	receive_second(2, 240000);
	pass_second();
	assert_float_equal(delivery("gain"), 1, 0.001);
}

static void an_older_host_counts_as_sent_and_says_so(void **state)
{
	send_second(1, 2, SENT);
	pass_second();
	/* Its first reading may yet come, and would tell of the same bytes. */
	assert_int_equal(delivery("rate"), 0);
	for (int i = 0; i < 3; i++) {
		send_second(1, 2, SENT);
		pass_second();
	}
	assert_int_equal(delivery("rate"), SENT);
	assert_int_equal(delivery("unmetered"), 1);
}

static void a_pause_shows_as_no_burst(void **state)
{
	overfill_second();
	coordinator_tick(c, now += 4000);
	for (int i = 0; i < 4; i++) {
		send_second(1, 2, SENT);
		receive_second(2, RECEIVED);
	}
	for (int i = 0; i < 5; i++) {
		overfill_second();
		assert_int_equal(delivery("rate"), RECEIVED);
		assert_in_range(number(ask(), "throughput"), 0, 1.2 * SENT);
	}
}

static void a_silent_receiver_stops_counting(void **state)
{
	overfill_second();
	pass_second();
	pass_second();
	assert_int_equal(delivery("rate"), 0);
	assert_int_equal(number(ask(), "delivered_bytes"), RECEIVED / 8);
}

static void the_last_hour_is_kept_unasked(void **state)
{
	const json_t *samples, *first;

	for (int i = 0; i < 3000; i++) {
		overfill_second();
		if (i % 2)
			pass_second();
	}
	samples = json_object_get(ask(), "timeline");
	first = json_array_get(samples, 0);
	assert_int_equal(json_array_size(samples), 3600);
	assert_int_equal(json_integer_value(json_array_get(first, 0)),
			 now - 3599000);
	assert_int_equal(json_integer_value(json_array_get(first, 1)),
			 RECEIVED);
}

static void a_meter_rests_while_idle_and_survives_a_reset(void **state)
{
	struct meter_reading r;
	struct meter m = { 0 };

	assert_false(
		meter_read(&m, (struct arrivals){ 500, 50 }, false, 1000, &r));
	assert_false(
		meter_read(&m, (struct arrivals){ 600, 50 }, false, 1100, &r));
	assert_true(
		meter_read(&m, (struct arrivals){ 700, 49 }, false, 2000, &r));
	assert_memory_equal(&r, (&(struct meter_reading){ 1000, { 200, 0 } }),
			    sizeof(r));
	assert_true(
		meter_read(&m, (struct arrivals){ 700, 50 }, false, 3000, &r));
	assert_false(
		meter_read(&m, (struct arrivals){ 700, 50 }, false, 4000, &r));
	assert_false(
		meter_read(&m, (struct arrivals){ 0, 7 }, false, 5000, &r));
	assert_false(meter_read(&m, (struct arrivals){ 0, 9 }, true, 6000, &r));
	assert_true(meter_read(&m, (struct arrivals){ 0, 9 }, true, 10000, &r));
	assert_int_equal(r.bytes.by_fixed, 2);
}

#define coordinator_test(name) \
	cmocka_unit_test_setup_teardown(name, set_up, tear_down)

int main(void)
{
	const struct CMUnitTest tests[] = {
		coordinator_test(receivers_tell_the_throughput),
		coordinator_test(a_senders_card_limits_the_estimate),
		coordinator_test(light_traffic_gains_nothing),
		coordinator_test(an_older_host_counts_as_sent_and_says_so),
		coordinator_test(a_pause_shows_as_no_burst),
		coordinator_test(a_silent_receiver_stops_counting),
		coordinator_test(the_last_hour_is_kept_unasked),
		cmocka_unit_test(a_meter_rests_while_idle_and_survives_a_reset),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
