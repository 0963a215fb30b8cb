// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

#include "coordinator/circuits/driver.h"
#include "coordinator/circuits/reply.h"
#include "common/log.h"

#include <cmocka.h>

#define TICK_MS 5
#define MAX_TICKS 6000

static struct driver_reply parsed(const char *text)
{
	struct driver_reply reply;
	struct error err;

	for (size_t size = 0; size < strlen(text); size++)
		assert_int_equal(driver_reply_parse(text, size, &reply, &err),
				 0);
	assert_int_equal(driver_reply_parse(text, strlen(text), &reply, &err),
			 strlen(text));
	return reply;
}

static void replies_are_read_however_they_are_spaced(void **state)
{
	struct driver_reply reply =
		parsed("7 circuit 10.0.0.1/p0 fd00::2/p1\n");

	assert_int_equal(reply.id, 7);
	assert_string_equal(reply.circuit.a, "10.0.0.1/p0");
	assert_string_equal(reply.circuit.b, "fd00::2/p1");
	assert_int_equal(parsed("\xef\xbb\xbf 1\tOK \r\n").kind, DRIVER_OK);
	assert_int_equal(parsed(" \r\n").kind, DRIVER_BLANK);
	assert_int_equal(parsed("1 wait 250\n").wait_ms, 250);
	assert_string_equal(parsed("1 error  no \033light\r\n").reason,
			    "no ?light");
	assert_string_equal(parsed("1 error\n").reason, "no reason given");
}

static void malformed_replies_name_their_fault(void **state)
{
	static const char *const cases[][2] = {
		{ "ok\n", "first word" },
		{ "4294967296 ok\n", "first word" },
		{ "1\n", "second word" },
		{ "1 okay\n", "second word" },
		{ "1 ok then\n", "too many words" },
		{ "1 circuit a\n", "a label must be" },
		{ "1 circuit a b;c\n", "a label must be" },
		{ "1 circuit a a\n", "two ports" },
		{ "1 wait 0\n", "the wait" },
		{ "1 wait 3600001\n", "the wait" },
	};
	char endless[DRIVER_LINE_MAX] = { 0 };
	struct driver_reply reply;
	struct error err;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		assert_int_equal(driver_reply_parse(cases[i][0],
						    strlen(cases[i][0]), &reply,
						    &err),
				 -EPROTO);
		assert_non_null(strstr(err.text, cases[i][1]));
	}
	assert_int_equal(driver_reply_parse(endless, sizeof(endless), &reply,
					    &err),
			 -EPROTO);
}

struct bench {
	struct event_base *base;
	struct circuits *circuits;
	struct driver *driver;
	unsigned int patches;
};

static void on_patch(void *arg, bool connect, const char *a, const char *b)
{
	struct bench *bench = arg;

	bench->patches++;
	driver_patch(bench->driver, connect, a, b);
}

static void on_changed(void *arg, uint32_t member)
{
}

static void on_wake(void *arg)
{
}

static void want_one_link(struct bench *b)
{
	static const struct circuits_ops ops = { on_patch, on_changed, NULL };
	static const struct circuit_port ports[] = { { .label = "a" },
						     { .label = "b" } };
	static const struct options options = { .params.degree = 1 };
	struct error err;

	b->circuits = circuits_alloc(&options, &ops, b);
	for (uint32_t m = 0; m < 2; m++) {
		assert_false(circuits_join(b->circuits, m, &ports[m], 1, &err));
		circuits_hold(b->circuits, m, 0);
	}
	circuits_want(b->circuits, 0, &(uint32_t){ 1 }, 1);
}

/*
 * Runs a driver that answers "ok" to everything but the first @verb, where it
 * does @fault. Returns the number of patches that it took to get the link.
 */
static unsigned int patches_with(const char *verb, const char *fault)
{
	char flag[] = "/tmp/renet-driver-XXXXXX", command[512];
	struct bench b = { .base = event_base_new() };
	unsigned int ticks = 0;

	assert_int_equal(close(mkstemp(flag)), 0);
	snprintf(
		command, sizeof(command),
		"f=%s; while read id verb rest; do if [ $verb = %s ] && [ ! -s $f ]; then echo >$f; %s; elif [ $verb = list ]; then grep . $f; echo $id ok; else echo $id ok; fi; done",
		flag, verb, fault);
	want_one_link(&b);
	b.driver = driver_start(b.base, command, b.circuits, on_wake, &b);
	while (circuits_stats(b.circuits)->pending && ticks < MAX_TICKS) {
		event_base_loopexit(b.base,
				    &(struct timeval){ 0, TICK_MS * 1000L });
		event_base_dispatch(b.base);
		circuits_run(b.circuits, (uint64_t)ticks++ * TICK_MS);
	}
	driver_stop(b.driver);
	circuits_release(b.circuits);
	event_base_free(b.base);
	unlink(flag);
	assert_true(ticks < MAX_TICKS);
	assert_int_equal(waitpid(-1, NULL, WNOHANG), -1);
	return b.patches;
}

static void a_listed_circuit_needs_no_patch(void **state)
{
	assert_int_equal(patches_with("list",
				      "echo $id circuit b a; echo $id ok"),
			 0);
}

static void a_slow_driver_is_waited_for(void **state)
{
	assert_int_equal(
		patches_with("connect",
			     "echo $id wait 60000; sleep 0.2; echo $id ok"),
		1);
}

static void a_refusal_is_retried(void **state)
{
	assert_int_equal(patches_with("connect", "echo $id error dark"), 2);
}

static void a_failed_driver_is_replaced(void **state)
{
	static const char *const faults[] = {
		"exit",
		"exec >&-; sleep 100",
		"echo $id wait 20; sleep 100",
		"echo nonsense",
		"echo 99 ok",
		"echo $id circuit a b",
		"cat /dev/zero",
	};

	for (size_t i = 0; i < ARRAY_SIZE(faults); i++)
		assert_int_equal(patches_with("connect", faults[i]), 2);
	assert_int_equal(patches_with("hello", "echo $id error too old"), 1);
	assert_int_equal(patches_with("list",
				      "echo $id circuit a b; echo $id error"),
			 1);
}

static void what_a_dead_driver_did_is_learnt_from_the_next(void **state)
{
	assert_int_equal(patches_with("connect",
				      "echo 2 circuit a b >$f; exit"),
			 1);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(replies_are_read_however_they_are_spaced),
		cmocka_unit_test(malformed_replies_name_their_fault),
		cmocka_unit_test(a_listed_circuit_needs_no_patch),
		cmocka_unit_test(a_slow_driver_is_waited_for),
		cmocka_unit_test(a_refusal_is_retried),
		cmocka_unit_test(a_failed_driver_is_replaced),
		cmocka_unit_test(
			what_a_dead_driver_did_is_learnt_from_the_next),
	};

	log_set_level(LOG_QUIET);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
