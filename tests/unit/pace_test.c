// SPDX-License-Identifier: GPL-2.0
/* A thousand real agents and their coordinator, in memory and by the ms. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "loopback.h"
#include "common/log.h"

#define HOSTS 1000
#define SETTINGS \
	"network = 127.1.0.0/16\ncoordinator = 127.0.0.1\nkey-file = unused\npolicy = splay\n"

struct member_host {
	struct loopback_agent memory;
	struct agent *agent;
	struct peer *peer;
	struct writer up;
	struct writer down;
};

static struct member_host *hosts;
static struct options options;
static struct coordinator *coordinator;
static bool scattered; /* so that tables never rest */
static uint64_t now, offered, sent[UINT8_MAX + 1];

static int host_connect(void *arg, struct error *err)
{
	struct member_host *h = arg;

	h->peer = coordinator_accept(coordinator, h, h->memory.identity.address,
				     now);
	return 0;
}

static void host_send(void *arg, const void *frame, size_t size)
{
	sent[((const uint8_t *)frame)[PROTO_HEADER_SIZE]]++;
	wire_put_raw(&((struct member_host *)arg)->up, frame, size);
}

static void coordinator_send(void *arg, const void *frame, size_t size)
{
	wire_put_raw(&((struct member_host *)arg)->down, frame, size);
}

static size_t no_backlog(void *arg)
{
	return 0;
}

static void hang_up(void *arg)
{
	((struct member_host *)arg)->peer = NULL;
}

static uint64_t wall_clock(void *arg)
{
	return now;
}

static void deliver(struct member_host *h, struct writer *queue)
{
	for (size_t at = 0, size; at < queue->size; at += size) {
		size = proto_body_size(queue->data + at);
		at += PROTO_HEADER_SIZE;
		assert_non_null(h->peer);
		if (queue == &h->up)
			coordinator_receive(h->peer, queue->data + at, size,
					    now);
		else
			agent_receive(h->agent, queue->data + at, size, now);
	}
	queue->size = 0;
}

static void report(unsigned int src)
{
	unsigned int dst = scattered ? random() % HOSTS : src ^ 1;
	struct kernel_report r = { .dst = loopback_address(dst).key,
				   .packets = 1 };

	agent_report(hosts[src].agent, &r, now);
	agent_run(hosts[src].agent, now);
	offered++;
}

/* Counts the agents' messages anew. @rate is in reports a ms. */
static void run(unsigned int ms, unsigned int rate)
{
	memset(sent, 0, sizeof(sent));
	for (uint64_t end = now + ms; now < end; now++) {
		for (unsigned int i = 0; i < rate; i++)
			report(offered % HOSTS);
		for (struct member_host *h = hosts; h < hosts + HOSTS; h++) {
			agent_run(h->agent, now);
			if (h->agent->state == AGENT_CONNECTING)
				agent_connected(h->agent, now);
			deliver(h, &h->up);
			deliver(h, &h->down);
		}
		if (now % COORDINATOR_TICK == 0)
			coordinator_tick(coordinator, now);
		coordinator_flush(coordinator, now);
	}
}

static int start(void **state)
{
	static const struct agent_link_ops link_ops = { host_connect, hang_up,
							host_send, no_backlog };
	static const struct coordinator_ops ops = { coordinator_send,
						    no_backlog, hang_up, NULL,
						    wall_clock };
	struct error err;

	assert_int_equal(options_parse(&options, "settings", SETTINGS,
				       strlen(SETTINGS), &err),
			 0);
	now = 1000000;
	offered = 0;
	scattered = false;
	coordinator = coordinator_alloc(&options, &ops, NULL);
	hosts = xcalloc(HOSTS, sizeof(*hosts));
	for (unsigned int i = 0; i < HOSTS; i++) {
		struct member_host *h = &hosts[i];
		struct agent_ops both = { &link_ops, h, &loopback_host_ops,
					  &h->memory };

		h->memory.identity.address = loopback_address(i);
		h->memory.identity.endpoint = loopback_address(i);
		h->agent = agent_alloc(&options, &h->memory.identity, &both, i,
				       now);
		h->memory.uplink.agent = h->agent;
	}
	run(100, 0);
	assert_int_equal(coordinator_value(coordinator, "connected"), HOSTS);
	return 0;
}

static int stop(void **state)
{
	coordinator_release(coordinator);
	for (struct member_host *h = hosts; h < hosts + HOSTS; h++) {
		agent_release(h->agent);
		free(h->up.data);
		free(h->down.data);
	}
	free(hosts);
	return 0;
}

static void a_light_load_is_not_held_back(void **state)
{
	run(3000, 19);
	assert_int_equal(sent[MSG_REPORTS], offered);
}

static void a_heavy_load_is_gathered_and_none_is_lost(void **state)
{
	run(2000, 100);
	run(2000, 100);
	assert_in_range(sent[MSG_REPORTS], 19000, 21000);
	assert_int_equal(sent[MSG_PING], 0);
	run(100, 0);
	assert_int_equal(coordinator_value(coordinator, "requests"), offered);
}

static void updates_are_paced_too_and_all_arrive(void **state)
{
	scattered = true;
	run(2000, 100);
	run(1000, 100);
	assert_in_range(sent[MSG_ACK], 5000, 10100);
	run(500, 0);
	assert_int_equal(coordinator_value(coordinator, "unsettled"), 0);
}

static void a_quiet_host_reports_at_once(void **state)
{
	run(2000, 100);
	run(200, 0);
	report(0);
	assert_true(hosts[0].up.size);
}

static void the_pace_ends_with_the_load(void **state)
{
	run(2000, 100);
	run(3000, 15);
	run(1000, 15);
	assert_int_equal(sent[MSG_REPORTS], 15000);
}

static void a_longer_timeout_is_told_at_once(void **state)
{
	options.timeout *= 10;
	run(5000, 0);
	assert_int_equal(coordinator_value(coordinator, "timeouts"), 0);
}

#define TEST(name) cmocka_unit_test_setup_teardown(name, start, stop)

int main(void)
{
	const struct CMUnitTest tests[] = {
		TEST(a_light_load_is_not_held_back),
		TEST(a_heavy_load_is_gathered_and_none_is_lost),
		TEST(updates_are_paced_too_and_all_arrive),
		TEST(a_quiet_host_reports_at_once),
		TEST(the_pace_ends_with_the_load),
		TEST(a_longer_timeout_is_told_at_once),
	};

	log_set_level(LOG_QUIET);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
