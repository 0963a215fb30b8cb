// SPDX-License-Identifier: GPL-2.0
/* A circuit's health, from made-up probes on a made-up clock. */
#include <kunit/test.h>

#include "path/health.h"

#define INTERVAL 200
#define DECLARED 10000
#define MTU 9000
#define RTT 100
#define PACKET 1250 /* so a packet an interval is 50 kbit/s */

/* What the circuit does now. */
struct wire {
	struct renet_health health;
	struct renet_answer answer;
	struct renet_queue queue;
	u32 now;
	u32 offered; /* packets an interval */
	u32 lose_one_in;
	u32 rtt;
	u32 mtu;
	bool shaped; /* the queue stands because of a shaper */
	bool drops;
	bool busy; /* the hosts, so that the fixed network is delayed as much */
};

static int wire_init(struct kunit *test)
{
	struct wire *w = kunit_kzalloc(test, sizeof(*w), GFP_KERNEL);

	if (!w)
		return -ENOMEM;
	test->priv = w;
	/* The clock wraps during most cases. */
	w->now = -5 * MSEC_PER_SEC;
	w->rtt = RTT;
	w->mtu = MTU;
	renet_health_init(&w->health, DECLARED);
	w->health.fixed_rtt = RTT;
	renet_health_rose(&w->health, w->now);
	return 0;
}

static void carry(struct wire *w, u32 packets, u32 size)
{
	for (; packets; packets--) {
		w->answer.sent++;
		if (w->lose_one_in && !(w->answer.sent % w->lose_one_in))
			continue;
		w->answer.arrived++;
		w->answer.bytes += size;
	}
}

static void run(struct wire *w, u32 ms)
{
	for (; ms >= INTERVAL; ms -= INTERVAL) {
		struct renet_orders orders;

		w->now += INTERVAL;
		if (!w->health.verdict.barred)
			carry(w, w->offered, PACKET);
		w->queue.throttles += w->shaped;
		w->queue.drops += w->drops;
		orders = renet_health_tick(&w->health, w->now, w->queue, MTU);
		w->answer.rtt = w->rtt;
		renet_health_answered(&w->health, w->now, &w->answer);
		if (orders.size && orders.size <= w->mtu)
			renet_health_passed(&w->health, orders.size);
		carry(w, orders.fillers, 0);
		if (orders.retime && w->busy)
			w->health.fixed_rtt = w->rtt;
	}
}

#define EXPECT_FAULT(w, name, is_barred)                                      \
	do {                                                                  \
		KUNIT_EXPECT_EQ(test, (w)->health.verdict.fault,              \
				RENET_FAULT_##name);                          \
		KUNIT_EXPECT_EQ(test, (w)->health.verdict.barred, is_barred); \
	} while (0)

static void sound_link_has_no_fault(struct kunit *test)
{
	struct wire *w = test->priv;

	w->offered = 100;
	run(w, 10000);
	EXPECT_FAULT(w, NONE, false);
	KUNIT_EXPECT_EQ(test, w->health.rtt, RTT);
	KUNIT_EXPECT_EQ(test, w->health.passed, MTU);
	KUNIT_EXPECT_EQ(test, DIV_ROUND_CLOSEST(w->health.goodput, 100), 50);
	KUNIT_EXPECT_EQ(test, w->health.real_rate, 0);
}

static void lossy_link_is_barred_until_it_mends(struct kunit *test)
{
	struct wire *w = test->priv;

	w->offered = 10;
	run(w, 5000);
	w->lose_one_in = 20;
	run(w, 2000);
	EXPECT_FAULT(w, LOSSY, true);
	run(w, 30000);
	EXPECT_FAULT(w, LOSSY, true);
	KUNIT_EXPECT_EQ(test, DIV_ROUND_CLOSEST(w->health.loss, 10000), 5);
	w->lose_one_in = 0;
	run(w, 3000);
	EXPECT_FAULT(w, NONE, false);
}

static void rare_loss_is_no_fault(struct kunit *test)
{
	struct wire *w = test->priv;

	w->offered = 150;
	w->lose_one_in = 1000;
	run(w, 20000);
	EXPECT_FAULT(w, NONE, false);
}

static void own_queues_drops_are_not_the_links(struct kunit *test)
{
	struct wire *w = test->priv;

	w->offered = 220;
	w->lose_one_in = 10;
	w->drops = true;
	run(w, 10000);
	EXPECT_FAULT(w, NONE, false);
}

static void probe_that_overtakes_data_shows_no_loss(struct kunit *test)
{
	struct wire *w = test->priv;

	run(w, 1000);
	w->answer.sent += 40;
	run(w, INTERVAL);
	w->answer.arrived += 40;
	run(w, 1000);
	EXPECT_FAULT(w, NONE, false);
}

/* As under fq_codel below a shaper. */
static void delayed_probe_may_still_have_overtaken(struct kunit *test)
{
	struct wire *w = test->priv;

	run(w, 1000);
	w->offered = 200;
	w->queue.backlog = 40 * PACKET;
	w->answer.sent += 40;
	w->rtt = 20 * USEC_PER_MSEC;
	run(w, 2000);
	EXPECT_FAULT(w, NONE, false);
}

static void standing_queue_shows_the_real_rate(struct kunit *test)
{
	struct wire *w = test->priv;

	run(w, 1000);
	w->offered = 20;
	w->queue.backlog = 10 * PACKET;
	w->shaped = true;
	run(w, 1200);
	EXPECT_FAULT(w, SLOW, false);
	KUNIT_EXPECT_EQ(test, w->health.verdict.rate / 100, 10);
	KUNIT_EXPECT_TRUE(test, w->health.verdict.full);

	w->queue.backlog = 0;
	w->offered = 0;
	run(w, 10000);
	EXPECT_FAULT(w, SLOW, false);
	run(w, 6000);
	EXPECT_FAULT(w, NONE, false);
	KUNIT_EXPECT_EQ(test, w->health.verdict.rate, 0);
}

static void queue_further_on_shows_it_too(struct kunit *test)
{
	struct wire *w = test->priv;

	run(w, 1000);
	w->offered = 20;
	w->lose_one_in = 20;
	run(w, 2 * INTERVAL);
	w->rtt = 100 * USEC_PER_MSEC;
	run(w, 1400);
	EXPECT_FAULT(w, SLOW, false);
}

static void paced_queue_and_short_spells_do_not(struct kunit *test)
{
	struct wire *w = test->priv;
	unsigned int i;

	run(w, 1000);
	w->offered = 20;
	w->queue.backlog = 10 * PACKET;
	run(w, 3000);
	EXPECT_FAULT(w, NONE, false);
	for (i = 0; i < 10; i++) {
		w->shaped = true;
		run(w, 2 * INTERVAL);
		w->shaped = false;
		run(w, INTERVAL);
		EXPECT_FAULT(w, NONE, false);
	}
}

static void long_is_beside_the_fixed_network(struct kunit *test)
{
	struct wire *w = test->priv;

	run(w, 2000);
	w->rtt = 30 * USEC_PER_MSEC;
	w->answer.far_queue = true;
	run(w, 3000);
	EXPECT_FAULT(w, NONE, false);
	w->answer.far_queue = false;
	run(w, 2400);
	EXPECT_FAULT(w, LONG, false);
	KUNIT_EXPECT_TRUE(test, w->health.verdict.distant);
	w->health.fixed_rtt = 20 * USEC_PER_MSEC;
	run(w, INTERVAL);
	EXPECT_FAULT(w, NONE, false);
}

static void busy_hosts_are_no_bad_cable(struct kunit *test)
{
	struct wire *w = test->priv;
	unsigned int i;

	run(w, 2000);
	w->busy = true;
	w->rtt = 100 * USEC_PER_MSEC;
	for (i = 0; i < 40; i++) {
		w->offered = i < 20 ? 0 : 20;
		run(w, INTERVAL);
		EXPECT_FAULT(w, NONE, false);
	}
}

static void narrow_link_is_measured_to_the_byte(struct kunit *test)
{
	struct wire *w = test->priv;

	w->mtu = 1500;
	run(w, 1200);
	EXPECT_FAULT(w, NARROW, true);
	run(w, 3000);
	EXPECT_FAULT(w, NARROW, false);
	KUNIT_EXPECT_EQ(test, w->health.mtu, 1500);
	w->mtu = MTU;
	run(w, 2400);
	EXPECT_FAULT(w, NONE, false);

	w->mtu = 1000;
	run(w, 10000);
	EXPECT_FAULT(w, NARROW, true);
}

/* Returns whether traffic was on it. */
static bool flap(struct wire *w, bool announced)
{
	bool used = !w->health.verdict.barred;

	renet_health_fell(&w->health, w->now, announced);
	w->now += 1500;
	renet_health_rose(&w->health, w->now);
	return used;
}

static void flapping_costs_two_outages(struct kunit *test)
{
	struct wire *w = test->priv;
	unsigned int i, outages = 0;

	for (i = 0; i < 10; i++) {
		run(w, 8000);
		outages += flap(w, false);
	}
	KUNIT_EXPECT_EQ(test, outages, 2);
	EXPECT_FAULT(w, UNSTEADY, true);
	run(w, 17000);
	EXPECT_FAULT(w, NONE, false);
}

static void neighbour_that_drains_is_not_unsteady(struct kunit *test)
{
	struct wire *w = test->priv;
	unsigned int i;

	for (i = 0; i < 4; i++) {
		run(w, 2000);
		KUNIT_EXPECT_TRUE(test, flap(w, true));
	}
}

static struct kunit_case health_cases[] = {
	KUNIT_CASE(sound_link_has_no_fault),
	KUNIT_CASE(lossy_link_is_barred_until_it_mends),
	KUNIT_CASE(rare_loss_is_no_fault),
	KUNIT_CASE(own_queues_drops_are_not_the_links),
	KUNIT_CASE(probe_that_overtakes_data_shows_no_loss),
	KUNIT_CASE(delayed_probe_may_still_have_overtaken),
	KUNIT_CASE(standing_queue_shows_the_real_rate),
	KUNIT_CASE(queue_further_on_shows_it_too),
	KUNIT_CASE(paced_queue_and_short_spells_do_not),
	KUNIT_CASE(long_is_beside_the_fixed_network),
	KUNIT_CASE(busy_hosts_are_no_bad_cable),
	KUNIT_CASE(narrow_link_is_measured_to_the_byte),
	KUNIT_CASE(flapping_costs_two_outages),
	KUNIT_CASE(neighbour_that_drains_is_not_unsteady),
	{}
};

static struct kunit_suite health_suite = {
	.name = "renet-health",
	.init = wire_init,
	.test_cases = health_cases,
};

kunit_test_suite(health_suite);
