// SPDX-License-Identifier: GPL-2.0
/* Entries with several ways: which flow takes which, and when it moves. */
#include "path/flow.h"
#include "rig.h"

#define BULK 1200
#define LIGHT 100
#define LANE(host, number, kbit)      \
	{                             \
		host, number, kbit, 0 \
	}
#define WAYS(...) ((const struct way_row[]){ __VA_ARGS__, {} })

struct way_row {
	u32 via;
	u8 lane;
	u32 weight;
	u8 relays;
};

/* For every source, toward TARGET. */
static void install(struct rig *rig, const struct way_row *rows)
{
	struct renet_batch *batch = batch_at(rig->test, rig->prefix,
					     ROWS(ANY(TARGET, TARGET, NEXT)));
	struct renet_named_way ways[4] = {};
	struct renet_link_spec links[4] = {};
	unsigned int i;

	batch->keep = RENET_KEEP_NONE;
	batch->links = links;
	batch->link_count = 0;
	for (i = 0; rows[i].weight; i++) {
		ways[i].name.neighbour = key_at(rig->prefix, rows[i].via);
		ways[i].name.lane = rows[i].lane;
		ways[i].fixed = rows[i].via == FIXED;
		ways[i].weight = rows[i].weight;
		ways[i].relays = rows[i].relays;
		if (!ways[i].fixed)
			links[batch->link_count++].name = ways[i].name;
	}
	batch->changes[0].ways = ways;
	batch->changes[0].way_count = i;
	rig_apply(rig, batch);
}

static struct renet_link *link_to(struct rig *rig, u32 host, u8 lane)
{
	struct renet_link_name name = { key_at(rig->prefix, host), lane };

	return renet_link_of(renet_table_link(
		rcu_dereference_protected(rig->network->table, true), &name));
}

/* In packets of @len bytes. */
static u64 carried(struct rig *rig, u32 host, u8 lane, u32 len)
{
	return div_u64(renet_link_bytes(link_to(rig, host, lane)), len);
}

static void send_flows(struct rig *rig, u16 count, u16 len)
{
	u16 flow;

	for (flow = 0; flow < count; flow++)
		rig_send(rig,
			 PACKET(rig, .src = SELF, .len = len, .flow = flow),
			 TARGET);
}

/* As if each had been sending for a while, however slow this machine is. */
static void let_flows_look(struct rig *rig)
{
	struct renet_flow *flow = rig->network->flows->slots;
	unsigned int i;

	for (i = 0; i < ARRAY_SIZE(rig->network->flows->slots); i++, flow++) {
		if (!flow->hash)
			continue;
		rig->network->flows->records[i].settled = jiffies;
		rig->network->flows->records[i].since = jiffies;
		flow->kept = jiffies + 2 * HZ;
		flow->bulk = flow->kept;
	}
}

static void send_bulk(struct rig *rig, u16 count)
{
	u16 flow;

	rig_forget(rig);
	for (flow = 0; flow < count; flow++) {
		let_flows_look(rig);
		rig_send(rig,
			 PACKET(rig, .src = SELF, .len = BULK, .flow = flow),
			 TARGET);
	}
}

static void few_flows_fill_every_way(struct kunit *test)
{
	struct rig *rig = test->priv;

	install(rig, WAYS(LANE(TARGET, 0, 500), LANE(TARGET, 1, 500),
			  LANE(FIXED, 0, 1000)));
	send_bulk(rig, 4);
	RIG_EXPECT_SENT(rig, 2, 2);
	KUNIT_EXPECT_EQ(test, carried(rig, TARGET, 0, BULK), 1);
	KUNIT_EXPECT_EQ(test, carried(rig, TARGET, 1, BULK), 1);
}

static void one_flow_gets_the_fastest_way(struct kunit *test)
{
	struct rig *rig = test->priv;

	install(rig, WAYS(LANE(TARGET, 0, 500), LANE(FIXED, 0, 2000)));
	send_bulk(rig, 1);
	send_flows(rig, 8, LIGHT);
	RIG_EXPECT_SENT(rig, 0, 9);
	KUNIT_EXPECT_EQ(test, rig_count(rig, RENET_SOURCE_FIXED_WAY), 9);

	install(rig, WAYS(LANE(TARGET, 0, 4000), LANE(FIXED, 0, 2000)));
	send_bulk(rig, 1);
	send_flows(rig, 8, LIGHT);
	RIG_EXPECT_SENT(rig, 9, 0);
}

static void only_bulk_flows_take_a_relay(struct kunit *test)
{
	struct rig *rig = test->priv;

	install(rig, WAYS(LANE(NEXT, 0, 4000), LANE(FIXED, 0, 500)));
	send_flows(rig, 8, LIGHT);
	RIG_EXPECT_SENT(rig, 0, 8);
	send_bulk(rig, 1);
	RIG_EXPECT_SENT(rig, 1, 0);
}

static void flow_stays_when_weights_move_a_little(struct kunit *test)
{
	struct rig *rig = test->priv;

	install(rig, WAYS(LANE(TARGET, 0, 510), LANE(TARGET, 1, 500)));
	send_bulk(rig, 1);
	install(rig, WAYS(LANE(TARGET, 0, 500), LANE(TARGET, 1, 550)));
	send_bulk(rig, 1);
	KUNIT_EXPECT_EQ(test, carried(rig, TARGET, 0, BULK), 2);
	install(rig, WAYS(LANE(TARGET, 0, 500), LANE(TARGET, 1, 1000)));
	send_bulk(rig, 1);
	KUNIT_EXPECT_EQ(test, carried(rig, TARGET, 1, BULK), 1);
}

static void relay_flows(struct rig *rig, u16 count)
{
	u16 flow;

	for (flow = 0; flow < count; flow++)
		rig_receive(rig, PACKET(rig, .flow = flow));
}

static void relay_hashes_onto_links_by_weight(struct kunit *test)
{
	struct rig *rig = test->priv;
	u64 first;

	install(rig, WAYS(LANE(NEXT, 0, 100), LANE(FIXED, 0, 9000),
			  LANE(NEXT, 1, 300)));
	relay_flows(rig, 400);
	RIG_EXPECT_SENT(rig, 400, 0);
	first = carried(rig, NEXT, 0, LIGHT);
	KUNIT_EXPECT_GT(test, first, 50);
	KUNIT_EXPECT_LT(test, first, 150);
	relay_flows(rig, 400);
	KUNIT_EXPECT_EQ(test, carried(rig, NEXT, 0, LIGHT), 2 * first);
}

static void way_that_is_down_hands_on_its_share(struct kunit *test)
{
	struct rig *rig = test->priv;
	struct renet_config *config = rig_config(rig);

	config->probe_interval = 3600 * MSEC_PER_SEC;
	rig_configure(rig, config);
	flush_work(&rig->network->probe_work.work);
	install(rig, WAYS(LANE(TARGET, 0, 900), LANE(TARGET, 1, 100)));
	atomic_set(&link_to(rig, TARGET, 1)->credit, 9);
	send_bulk(rig, 3);
	relay_flows(rig, 20);
	KUNIT_EXPECT_EQ(test, renet_link_bytes(link_to(rig, TARGET, 1)),
			3 * BULK + 20 * LIGHT);

	atomic_set(&link_to(rig, TARGET, 1)->credit, 0);
	send_bulk(rig, 3);
	relay_flows(rig, 20);
	RIG_EXPECT_SENT(rig, 0, 23);
}

static void later_batch_keeps_the_ways(struct kunit *test)
{
	struct rig *rig = test->priv;

	install(rig, WAYS(LANE(TARGET, 0, 500), LANE(TARGET, 1, 500),
			  LANE(FIXED, 0, 500)));
	rig_install(rig, ROWS(PAIR(SOURCE, STRANGER, NEXT)));
	send_bulk(rig, 3);
	RIG_EXPECT_SENT(rig, 2, 1);
	KUNIT_EXPECT_EQ(test, carried(rig, TARGET, 1, BULK), 1);
}

static void relay_takes_only_the_nearest_ways(struct kunit *test)
{
	struct rig *rig = test->priv;

	install(rig, WAYS({ NEXT, 0, 100, 1 }, { NEXT, 1, 900, 2 },
			  { SOURCE, 0, 900, 1 }));
	relay_flows(rig, 50);
	KUNIT_EXPECT_EQ(test, carried(rig, NEXT, 0, LIGHT), 50);
}

static void neighbour_that_has_relayed_enough_is_spared(struct kunit *test)
{
	struct rig *rig = test->priv;

	install(rig, WAYS(LANE(NEXT, 0, 4000), LANE(FIXED, 0, 500)));
	link_to(rig, NEXT, 0)->health.verdict.far_spent = true;
	send_bulk(rig, 1);
	relay_flows(rig, 1);
	RIG_EXPECT_SENT(rig, 0, 2);

	install(rig, WAYS(LANE(TARGET, 0, 4000), LANE(FIXED, 0, 500)));
	link_to(rig, TARGET, 0)->health.verdict.far_spent = true;
	send_bulk(rig, 1);
	RIG_EXPECT_SENT(rig, 1, 0);
}

static void slow_link_counts_by_its_real_rate(struct kunit *test)
{
	struct rig *rig = test->priv;

	install(rig, WAYS(LANE(TARGET, 0, 4000), LANE(FIXED, 0, 1000)));
	link_to(rig, TARGET, 0)->health.verdict.rate = 400;
	link_to(rig, TARGET, 0)->health.verdict.fault = RENET_FAULT_SLOW;
	send_bulk(rig, 1);
	send_flows(rig, 4, LIGHT);
	relay_flows(rig, 4);
	RIG_EXPECT_SENT(rig, 0, 9);
}

static void thin_flows_count_by_their_rate(struct kunit *test)
{
	struct rig *rig = test->priv;
	struct renet_flow *flow = rig->network->flows->slots;
	unsigned int i;

	install(rig, WAYS(LANE(TARGET, 0, 1), LANE(FIXED, 0, 2000)));
	send_bulk(rig, 5);
	for (i = 0; i < RENET_FLOW_SLOTS; i++, flow++) {
		flow->steady = true;
		flow->rate = 60;
	}
	install(rig, WAYS(LANE(TARGET, 0, 500), LANE(FIXED, 0, 2000)));
	rig_forget(rig);
	let_flows_look(rig);
	rig_send(rig, PACKET(rig, .src = SELF, .len = BULK, .flow = 9), TARGET);
	RIG_EXPECT_SENT(rig, 0, 1);
}

static struct kunit_case ways_cases[] = {
	RIG_CASE(few_flows_fill_every_way),
	RIG_CASE(one_flow_gets_the_fastest_way),
	RIG_CASE(only_bulk_flows_take_a_relay),
	RIG_CASE(flow_stays_when_weights_move_a_little),
	RIG_CASE(relay_hashes_onto_links_by_weight),
	RIG_CASE(way_that_is_down_hands_on_its_share),
	RIG_CASE(later_batch_keeps_the_ways),
	RIG_CASE(relay_takes_only_the_nearest_ways),
	RIG_CASE(neighbour_that_has_relayed_enough_is_spared),
	RIG_CASE(slow_link_counts_by_its_real_rate),
	RIG_CASE(thin_flows_count_by_their_rate),
	{}
};

static struct kunit_suite ways_suite = {
	.name = "renet-ways",
	.suite_init = rig_suite_init,
	.suite_exit = rig_suite_exit,
	.init = rig_init,
	.exit = rig_exit,
	.test_cases = ways_cases,
};

kunit_test_suite(ways_suite);
