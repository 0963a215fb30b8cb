// SPDX-License-Identifier: GPL-2.0
#include "plan_bed.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "ways.h"

#define MAX_HOPS 31

struct renet_key bed_key(uint32_t host)
{
	return (struct renet_key){ 0, 10 + 2 * host };
}

void bed_join(struct bed *b)
{
	net_set_rates(b->net, net_join(b->net, bed_key(b->hosts++)),
		      (struct net_rates){ .port = BED_RATE,
					  .fixed = BED_RATE });
}

struct bed *bed_new(uint32_t hosts, struct params params)
{
	struct bed *b = xcalloc(1, sizeof(*b));
	struct error err;

	b->params = params;
	assert_int_equal(params_finish(&b->params, &err), 0);
	b->net = net_alloc(&b->params, (struct renet_key){ 0, 0 },
			   (struct renet_key){ 0, 99999 });
	while (b->hosts < hosts)
		bed_join(b);
	net_set_dark_time(b->net, 0.12);
	return b;
}

struct bed *bed_up(uint32_t hosts, unsigned int degree)
{
	struct bed *b =
		bed_new(hosts, (struct params){ .policy = POLICY_THROUGHPUT,
						.degree = degree });

	net_settle(b->net);
	return b;
}

void bed_down(struct bed *b)
{
	net_release(b->net);
	free(b);
}

unsigned int bed_lanes(const struct bed *b, uint32_t from, uint32_t to)
{
	uint32_t peers[RENET_MAX_PORTS];
	unsigned int lanes = 0;

	for (unsigned int i = net_circuits(b->net, from, peers); i--;)
		lanes += peers[i] == to;
	return lanes;
}

uint64_t bed_changes(const struct bed *b)
{
	return net_stats(b->net)->link_changes;
}

static bool is_pair(const struct bed *b, uint32_t src, uint32_t dst)
{
	return src != dst && net_is_member(b->net, src) &&
	       net_is_member(b->net, dst);
}

double bed_mean_hops(const struct bed *b)
{
	double hops = 0, pairs = 0;

	for (uint32_t i = 0; i < b->hosts * b->hosts; i++) {
		struct net_route route;

		if (!is_pair(b, i / b->hosts, i % b->hosts))
			continue;
		route = net_walk(b->net, i / b->hosts, i % b->hosts, NULL, 0);
		assert_false(route.fixed);
		hops += route.hops;
		pairs++;
	}
	return hops / pairs;
}

uint32_t bed_weight(const struct bed *b, uint32_t host, uint32_t dst,
		    uint32_t link)
{
	struct net_way ways[RENET_MAX_WAYS];

	for (unsigned int i = net_lookup(b->net, host, host, dst, ways); i--;)
		if (ways[i].link == link)
			return ways[i].weight;
	return 0;
}

/* The links that a packet may take at @at, as the module chooses them. */
static uint32_t choices(const struct bed *b, uint32_t at, uint32_t src,
			uint32_t dst, struct renet_way *ways)
{
	struct net_way listed[RENET_MAX_WAYS];
	uint32_t set = 0;

	for (unsigned int i = net_lookup(b->net, at, src, dst, listed); i--;) {
		ways[i] = (struct renet_way){ .link = listed[i].link,
					      .relays = listed[i].relays };
		if (listed[i].link != RENET_FIXED && !listed[i].lane)
			set |= 1U << i;
	}
	return at == src ? set : renet_ways_nearest(ways, set);
}

/* NOLINTNEXTLINE(misc-no-recursion): at most MAX_HOPS deep */
static void check_paths(const struct bed *b, uint32_t at, uint32_t src,
			uint32_t dst, unsigned int hops)
{
	struct renet_way ways[RENET_MAX_WAYS];
	uint32_t set = at == dst ? 0 : choices(b, at, src, dst, ways);
	unsigned int i;

	assert_true(hops <= MAX_HOPS);
	renet_for_each_way(i, set)
		if (ways[i].link != src)
			check_paths(b, ways[i].link, src, dst, hops + 1);
}

static void check_table(const struct bed *b, uint32_t host)
{
	unsigned int count, width;
	const struct renet_entry *entries = net_table(b->net, host, &count);

	assert_true(count <= b->params.table_room);
	for (unsigned int i = 0; i < count; i++) {
		const struct net_way *ways = net_ways(b->net, host, i, &width);

		assert_in_range(width, 1, RENET_MAX_WAYS);
		assert_int_equal(ways->link, entries[i].link);
		for (const struct net_way *w = ways; w < ways + width; w++) {
			assert_true(w->weight);
			assert_true(w->link == RENET_FIXED ||
				    w->lane < bed_lanes(b, host, w->link));
		}
		for (unsigned int j = 0; j < i; j++)
			assert_true(renet_entry_cmp(&entries[i], &entries[j]));
	}
}

static void check_host(const struct bed *b, uint32_t host)
{
	unsigned int ports = 0;

	check_table(b, host);
	for (uint32_t other = 0; other < b->hosts; other++) {
		ports += bed_lanes(b, host, other);
		assert_int_equal(bed_lanes(b, host, other),
				 bed_lanes(b, other, host));
		if (is_pair(b, host, other))
			check_paths(b, host, host, other, 0);
	}
	assert_int_equal(ports, net_node(b->net, host).links);
	assert_true(ports <= net_get_ports(b->net, host));
}

void bed_check(const struct bed *b)
{
	for (uint32_t host = 0; host < b->hosts; host++)
		if (net_is_member(b->net, host))
			check_host(b, host);
}

static void report(const struct bed *b, uint32_t src, uint32_t dst)
{
	double ports = b->flows[src][dst] ? 1 : b->trickle[src][dst];

	if (ports && is_pair(b, src, dst))
		net_observe(b->net, src, dst, (uint64_t)(ports * BED_BYTES),
			    b->flows[src][dst]);
}

void bed_run(struct bed *b, double seconds)
{
	for (long round = lround(seconds / BED_INTERVAL); round; round--) {
		for (uint32_t i = 0; i < b->hosts * b->hosts; i++)
			report(b, i / b->hosts, i % b->hosts);
		b->now += BED_INTERVAL * 1.001;
		net_plan(b->net, b->now);
	}
	bed_check(b);
}

void bed_stop(struct bed *b)
{
	for (uint32_t src = 0; src < b->hosts; src++)
		for (uint32_t dst = 0; dst < b->hosts; dst++)
			if (b->flows[src][dst] && is_pair(b, src, dst))
				net_observe(b->net, src, dst, 1, 0);
	memset(b->flows, 0, sizeof(b->flows));
	memset(b->trickle, 0, sizeof(b->trickle));
}
