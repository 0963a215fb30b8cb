// SPDX-License-Identifier: GPL-2.0
/* How the weighted policy behaves on the weights that a live network reports. */
#include <math.h>
#include <stdlib.h>

#include "model_knows.h"
#include "model_rig.h"
#include "common/rng.h"

struct flow {
	uint32_t src;
	uint32_t dst;
	double rate; /* packets a report */
};

struct traffic {
	uint32_t nodes;
	unsigned int degree;
	uint32_t hubs; /* the sources; 0 for all nodes */
	uint32_t count;
	double skew;
	double rate; /* of the first flow */
};

#define MAX_FLOWS 1500

struct load {
	struct flow flows[MAX_FLOWS];
	uint32_t count;
	struct rng rng;
};

static struct net *weighted_alloc(uint32_t nodes, unsigned int degree)
{
	struct params params = model_params("weighted", degree);

	return model_alloc(&params, nodes);
}

static bool is_direct(const struct net *net, uint32_t src, uint32_t dst)
{
	struct net_route route = net_walk(net, src, dst, NULL, 0);

	return route.hops == 1 && !route.fixed;
}

static void draw_flows(struct load *l, const struct traffic *t)
{
	l->count = t->count;
	l->rng.state = 1;
	for (uint32_t i = 0; i < t->count; i++) {
		struct flow *f = &l->flows[i];

		f->src = rng_below(&l->rng, t->hubs ? t->hubs : t->nodes);
		f->dst = (f->src + 1 + rng_below(&l->rng, t->nodes - 1)) %
			 t->nodes;
		f->rate = t->rate * pow(i + 1, -t->skew);
	}
}

/* In each round, most flows report from half to one and a half their rate. */
static struct cost report(struct net *net, struct load *l, unsigned int rounds)
{
	struct cost cost = { 0 };

	while (rounds--) {
		for (uint32_t i = 0; i < l->count; i++) {
			const struct flow *f = &l->flows[i];
			uint64_t packets = f->rate * (0.5 + rng_real(&l->rng)) +
					   rng_real(&l->rng);

			if (packets && rng_below(&l->rng, 10))
				model_serve(net, &cost, f->src, f->dst,
					    packets);
		}
	}
	return cost;
}

static void the_default_is_weighted(void **state)
{
	struct params params = { 0 };
	struct error err;

	assert_int_equal(params_finish(&params, &err), 0);
	assert_string_equal(policy_name(params.policy), "weighted");
	assert_int_equal(params.degree, 24);
	assert_int_equal(params.max_entries, 96);
}

static void a_few_members_link_at_the_first_request(void **state)
{
	for (uint32_t nodes = 2; nodes <= 5; nodes++) {
		struct net *net = weighted_alloc(nodes, 4);

		for (uint32_t src = 0; src < nodes; src++) {
			for (uint32_t dst = 0; dst < src; dst++) {
				net_request(net, src, dst, 1);
				assert_true(is_direct(net, src, dst));
				assert_true(is_direct(net, dst, src));
				assert_true(net_knows(net, src, dst));
			}
		}
		net_release(net);
	}
}

static void steady_traffic_stops_changing(void **state)
{
	static const struct traffic cases[] = {
		{ 8, 4, 0, 20, 0, 1e6 },       { 16, 4, 0, 60, 1, 1e6 },
		{ 16, 4, 0, 240, 0, 1000 },    { 32, 8, 0, 300, 0.5, 30 },
		{ 64, 24, 0, 1500, 0, 5 },     { 200, 8, 1, 400, 1, 1e6 },
		{ 200, 24, 0, 1000, 1, 1e6 },  { 300, 12, 6, 900, 0.5, 1000 },
		{ 400, 12, 20, 1200, 1, 1e5 },
	};

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const struct traffic *t = &cases[i];
		struct load load;
		struct net *net = weighted_alloc(t->nodes, t->degree);

		draw_flows(&load, t);
		for (unsigned int round = 0, still = 0; still < 300; round++) {
			still = report(net, &load, 1).link_changes ? 0 :
								     still + 1;
			assert_true(round < 2000);
		}
		assert_true(net_stats(net)->links > 0);
		net_release(net);
	}
}

static void heavy_pairs_displace_light_ones(void **state)
{
	struct load load;
	struct traffic t = { 16, 4, 0, 100, 0, 10 };
	struct net *net = weighted_alloc(t.nodes, t.degree);

	draw_flows(&load, &t);
	report(net, &load, 100);
	for (uint32_t i = 0; i < t.nodes; i++)
		load.flows[i] = (struct flow){ i, (i + 5) % t.nodes, 1e5 };
	report(net, &load, 10);
	for (uint32_t i = 0; i < t.nodes; i++)
		assert_true(
			is_direct(net, load.flows[i].src, load.flows[i].dst));
	net_release(net);
}

static void links_follow_traffic_that_moves(void **state)
{
	struct net *net = weighted_alloc(32, 4);
	struct load load = { .count = 32 };
	uint32_t order[32];

	for (uint32_t i = 0; i < load.count; i++)
		order[i] = i;
	for (int phase = 0; phase < 8; phase++) {
		struct cost cost;

		rng_shuffle(&load.rng, order, load.count);
		for (uint32_t i = 0; i < load.count; i++)
			load.flows[i] = (struct flow){ order[i],
						       order[(i + 1) % 32],
						       1e4 };
		report(net, &load, 50);
		cost = report(net, &load, 10);
		assert_true(cost_mean(&cost) < 1.1);
		report(net, &load, 1000);
	}
	net_release(net);
}

static void a_dear_change_waits_until_it_is_paid_for(void **state)
{
	struct params params = model_params("weighted", 4);
	struct net *net;

	params.change_cost = 6000;
	net = model_alloc(&params, 8);
	net_request(net, 0, 1, 900);
	assert_int_equal(net_stats(net)->link_changes, 0);
	net_request(net, 0, 1, 2100);
	assert_true(is_direct(net, 0, 1));
	net_release(net);
}

static void a_cap_holds_link_changes(void **state)
{
	struct load load;
	struct traffic t = { 100, 24, 0, 500, 1, 1e6 };

	draw_flows(&load, &t);
	for (int splay = 0; splay < 2; splay++) {
		struct params params =
			model_params(splay ? "splay" : "weighted", t.degree);
		struct net *net = model_alloc(&params, t.nodes);
		const struct net_stats *stats = net_stats(net);

		for (uint64_t limit = 0; limit < 2000; limit += 20) {
			net_limit_changes(net, limit);
			for (uint32_t i = 0; i < t.count; i++) {
				uint64_t before = stats->link_changes;

				net_request(net, load.flows[i].src,
					    load.flows[i].dst,
					    load.flows[i].rate);
				assert_true(before < limit ||
					    stats->link_changes == before);
			}
		}
		assert_true(stats->link_changes > 400);
		assert_true(splay || is_direct(net, load.flows[0].src,
					       load.flows[0].dst));
		net_release(net);
	}
}

static void pairs_are_evicted_and_never_reset(void **state)
{
	struct net *net = weighted_alloc(200, 4);
	struct rng rng = { 1 };

	for (int i = 0; i < 30000; i++) {
		uint32_t src = 2 + rng_below(&rng, 99);

		net_request(net, src, 101 + rng_below(&rng, 99), 1);
		if (i % 100 == 0)
			net_request(net, 0, 1, 1);
		assert_true(net_stats(net)->pairs <= 4 * 200 * 4);
		assert_true(net_knows(net, 0, 1));
	}
	assert_int_equal(net_stats(net)->resets, 0);
	net_release(net);
}

static struct net *restart(const struct net *old, const struct traffic *t)
{
	struct net *net = weighted_alloc(t->nodes, t->degree);

	for (uint32_t node = 0; node < t->nodes; node++) {
		unsigned int count;
		const struct renet_entry *entries =
			net_table(old, node, &count);

		net_restore(net, node, entries, count);
	}
	return net;
}

static void a_restart_keeps_links_and_trees(void **state)
{
	static const struct traffic cases[] = {
		{ 16, 4, 0, 60, 1, 1e6 },
		{ 200, 8, 1, 400, 1, 1e6 },
		{ 200, 24, 0, 1000, 1, 1e6 },
	};
	unsigned int positions = 0;

	for (size_t i = 0; i < ARRAY_SIZE(cases); i++) {
		const struct traffic *t = &cases[i];
		struct load load;
		struct net *old = weighted_alloc(t->nodes, t->degree), *net;
		uint32_t links;

		draw_flows(&load, t);
		report(old, &load, 100);
		net = restart(old, t);
		links = net_stats(old)->links;
		assert_int_equal(net_stats(net)->links, links);
		for (uint32_t node = 0; node < t->nodes; node++) {
			unsigned int before, after;

			free(net_tree(old, node, &before));
			free(net_tree(net, node, &after));
			assert_int_equal(after, before);
			positions += after;
		}
		assert_in_range(report(net, &load, 50).link_changes, 0,
				links / 8);
		net_release(old);
		net_release(net);
	}
	assert_true(positions > 100);
}

/* The share of requests between strangers that needs the fixed network. */
static double strangers_lost(struct net *net, struct rng *rng, uint32_t from,
			     uint32_t to)
{
	struct cost cost = { 0 };

	for (uint32_t i = 0; i < 3 * (to - from); i++) {
		uint32_t src = from + rng_below(rng, to - from);
		uint32_t dst = from + rng_below(rng, to - from);

		if (src != dst)
			model_serve(net, &cost, src, dst, 1);
	}
	return cost_share(&cost, cost.fixed_network);
}

static void the_backbone_keeps_up_with_members(void **state)
{
	struct net *net = weighted_alloc(2, 24);
	const uint32_t most = 2000;
	struct rng rng = { 1 };

	for (uint32_t node = 2; node < most; node++) {
		net_join(net, (struct renet_key){ 0, node * 7919 % 65537 + 3 });
		for (int i = 0; i < 4; i++)
			net_request(net, node, rng_below(&rng, node), 1);
	}
	strangers_lost(net, &rng, 0, most);
	assert_true(strangers_lost(net, &rng, 0, most) < 0.25);
	for (uint32_t node = 0; node < most / 2; node++) {
		net_leave(net, node);
		net_request(net, most - 1 - rng_below(&rng, most / 4), node + 1,
			    1);
	}
	strangers_lost(net, &rng, most / 2, most);
	assert_true(strangers_lost(net, &rng, most / 2, most) < 0.25);
	assert_in_range(net_stats(net)->link_changes, 0, 4 * 24 * most);
	net_release(net);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(the_default_is_weighted),
		cmocka_unit_test(a_few_members_link_at_the_first_request),
		cmocka_unit_test(steady_traffic_stops_changing),
		cmocka_unit_test(heavy_pairs_displace_light_ones),
		cmocka_unit_test(links_follow_traffic_that_moves),
		cmocka_unit_test(a_dear_change_waits_until_it_is_paid_for),
		cmocka_unit_test(a_cap_holds_link_changes),
		cmocka_unit_test(pairs_are_evicted_and_never_reset),
		cmocka_unit_test(a_restart_keeps_links_and_trees),
		cmocka_unit_test(the_backbone_keeps_up_with_members),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
