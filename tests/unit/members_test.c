// SPDX-License-Identifier: GPL-2.0
/* Sets of members, and what it costs to tell them to many agents. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "loopback.h"
#include "coordinator/coordinator.h"
#include "common/log.h"
#include "control/terms.h"

#define SETTINGS \
	"network = 10.0.0.0/8\ncoordinator = 10.0.0.1\nkey-file = unused\n"
#define CROWD 10000

/* An agent that only acknowledges. */
struct stub {
	struct peer *peer;
	uint64_t owed;
	size_t bytes;
};

static struct message_space space;
static struct writer frame;

/* The 32 keys end at the highest that there is. */
static void runs_of_bits(struct runs *r, uint32_t bits)
{
	r->count = 0;
	for (unsigned int i = 0; i < 32; i++) {
		struct renet_key key = { UINT64_MAX, UINT64_MAX - 31 + i };

		if (bits >> i & 1)
			runs_add(r, (struct run){ key, key });
	}
}

static void sets_combine_as_bits_do(void **state)
{
	static const enum runs_op ops[] = { RUNS_MINUS, RUNS_XOR, RUNS_AND,
					    RUNS_OR };
	struct runs a = { 0 }, b = { 0 }, wanted = { 0 };

	for (unsigned int i = 0; i < 4000; i++) {
		uint32_t x = mrand48(), y = mrand48();
		const uint32_t bits[] = { x & ~y, x ^ y, x & y, x | y };

		runs_of_bits(&a, x);
		runs_of_bits(&b, y);
		runs_of_bits(&wanted, bits[i % 4]);
		runs_combine(&a, &a, ops[i % 4], &b);
		assert_true(runs_equal(&a, &wanted));
	}
	runs_clear(&a);
	runs_clear(&b);
	runs_clear(&wanted);
}

static void too_many_runs_are_relayed_but_not_steered(void **state)
{
	struct renet_key key = { 0 };
	struct view view = { 0 };
	struct kernel_run *flat;
	unsigned int count;

	for (unsigned int i = 0; i < RENET_MAX_RUNS + 100; i++) {
		key.lo += 2;
		runs_add(&view.known, (struct run){ key, key });
		runs_add(&view.steered, (struct run){ key, key });
	}
	flat = view_flatten(&view, &count);
	assert_int_equal(count, RENET_MAX_RUNS);
	assert_false(flat[count - 2].relay_only);
	assert_true(flat[count - 1].relay_only);
	assert_int_equal(flat[count - 1].last.lo, key.lo);
	free(flat);
	view_clear(&view);
}

static void stub_receive(void *conn, const void *data, size_t size)
{
	struct stub *s = conn;
	struct message m;

	assert_true(proto_decode((const uint8_t *)data + PROTO_HEADER_SIZE,
				 size - PROTO_HEADER_SIZE, AF_INET, &space,
				 &m));
	s->bytes += size;
	if (m.type == MSG_UPDATE)
		s->owed = m.number;
}

static size_t stub_backlog(void *conn)
{
	return 0;
}

static void stub_close(void *conn)
{
}

static uint64_t stub_clock(void *arg)
{
	return 1;
}

static const struct coordinator_ops ops = {
	.send = stub_receive,
	.backlog = stub_backlog,
	.close = stub_close,
	.wall_clock = stub_clock,
};

static void stub_send(struct stub *s, const struct message *m, uint64_t now)
{
	proto_encode(&frame, AF_INET, m);
	coordinator_receive(s->peer, frame.data + PROTO_HEADER_SIZE,
			    frame.size - PROTO_HEADER_SIZE, now);
}

static void stub_join(struct coordinator *c, const struct options *o,
		      struct stub *s, unsigned int index, uint64_t now)
{
	struct hello hello = { PROTO_VERSION, .timeout = 60000,
			       .address = o->coordinator,
			       .members_only = true };
	struct routes none = { 0 };

	hello.address.key.lo += index;
	hello.endpoint = hello.address;
	terms_format(o, hello.settings);
	s->peer = coordinator_accept(c, s, hello.address, now);
	stub_send(s,
		  &(struct message){ MSG_HELLO, .hello = &hello,
				     .routes = &none },
		  now);
}

/* They come one a millisecond. Telling each of each would take 10^8 messages. */
static void a_crowd_joins_in_few_rounds(void **state)
{
	struct stub *stubs = xcalloc(CROWD, sizeof(*stubs));
	struct coordinator *c;
	struct options o;
	struct error err;
	uint64_t now;

	assert_int_equal(options_parse(&o, "f", SETTINGS, strlen(SETTINGS),
				       &err),
			 0);
	c = coordinator_alloc(&o, &ops, NULL);
	for (now = 0; now < 2ULL * CROWD; now++) {
		if (now < CROWD)
			stub_join(c, &o, &stubs[now], now, now);
		coordinator_flush(c, now);
		for (struct stub *s = stubs; now % 10 == 0 && s < stubs + CROWD;
		     s++) {
			if (s->owed)
				stub_send(s,
					  &(struct message){
						  MSG_ACK, .number = s->owed },
					  now);
			s->owed = 0;
		}
	}
	assert_int_equal(coordinator_value(c, "connected"), CROWD);
	assert_int_equal(coordinator_value(c, "unsettled"), 0);
	assert_in_range(coordinator_value(c, "updates"), CROWD, 12 * CROWD);
	assert_in_range(stubs[CROWD / 2].bytes, 1, 1000);
	coordinator_release(c);
	free(stubs);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(sets_combine_as_bits_do),
		cmocka_unit_test(too_many_runs_are_relayed_but_not_steered),
		cmocka_unit_test(a_crowd_joins_in_few_rounds),
	};

	log_set_level(LOG_QUIET);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
