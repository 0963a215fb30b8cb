// SPDX-License-Identifier: GPL-2.0
/*
 * The throughput policy, which Documentation/throughput.rst explains. A round
 * estimates the demand, chooses the circuits, and drafts every table anew.
 */
#include "core/throughput/throughput.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/throughput/dictate.h"
#include "core/throughput/draft.h"
#include "core/throughput/estimate.h"
#include "core/throughput/lanes.h"
#include "core/throughput/paths.h"
#include "core/throughput/tree.h"

#define ROUND_TIME 0.1
#define INSTANT 1e-6
/* A large network's rounds are further apart, to leave time for its reports. */
#define TIME_PER_PAIR 2e-5
/* For the reports to show what the circuits of an earlier model were for. */
#define RESTORED_TIME 1

static int throughput_configure(struct params *p, struct error *err)
{
	if (p->degree > RENET_MAX_PORTS)
		return error_set(
			err, EINVAL,
			"policy throughput works with at most %u ports, not %u",
			RENET_MAX_PORTS, p->degree);
	return 0;
}

static void throughput_init(struct net *net)
{
	struct planner *p = xcalloc(1, sizeof(*p));

	p->net = net;
	idmap_init(&p->index);
	net->state = p;
}

static void throughput_destroy(struct net *net)
{
	struct planner *p = net->state;

	for (uint32_t i = 0; i < p->host_room; i++) {
		struct host_state *host = &p->hosts[i];

		free(host->pairs.at);
		free(host->wired.at);
		free(host->table.rows);
		free(host->table.ways);
		free(host->draft.rows);
		free(host->draft.ways);
	}
	free(p->hosts);
	free(p->pairs);
	free(p->pool.vacant.at);
	free(p->ranked.at);
	free(p->places);
	free(p->routes);
	idmap_destroy(&p->index);
	free(p);
}

static void throughput_grow(struct net *net)
{
	struct planner *p = net->state;

	p->hosts = xreallocarray(p->hosts, net->room, sizeof(*p->hosts));
	memset(p->hosts + p->host_room, 0,
	       (net->room - p->host_room) * sizeof(*p->hosts));
	p->host_room = net->room;
}

static void throughput_join(struct net *net, uint32_t node)
{
	struct planner *p = net->state;

	p->stirred |= net->params.dictated;
}

static void throughput_leave(struct net *net, uint32_t node)
{
	struct planner *p = net->state;

	for (uint32_t i = 0; i < p->pool.used; i++) {
		struct host_pair *pair = &p->pairs[i];

		if (pair->end[0] == NODE_NONE ||
		    (pair->end[0] != node && pair->end[1] != node))
			continue;
		if (pair->lanes)
			draft_without(p, pair_other(pair, node), node);
		lanes_set(p, pair, 0);
		estimate_forget(p, pair);
	}
	draft_commit(p, node);
	dictate_forget(p, node);
	for (uint32_t i = 0; i < p->place_count; i++) {
		struct tree_place *place = &p->places[i];

		place->wired &= place->hub != node && place->host != node &&
				(place->parent == NODE_NONE ||
				 p->places[place->parent].wired);
	}
	p->hosts[node].pairs.count = 0;
	p->hosts[node].hub = false;
	p->stirred = true;
}

static struct net_route throughput_request(struct net *net, uint32_t src,
					   uint32_t dst, uint64_t weight)
{
	return net_walk(net, src, dst, NULL, 0);
}

static void throughput_observe(struct net *net, uint32_t src, uint32_t dst,
			       uint64_t bytes, uint32_t flows)
{
	struct planner *p = net->state;

	estimate_observe(p, src, dst, bytes, flows);
	p->stirred = true;
}

static void restore_lanes(struct planner *p, uint32_t a, uint32_t b,
			  unsigned int lanes)
{
	unsigned int busiest =
		MAX(p->net->nodes[a].links, p->net->nodes[b].links);
	struct host_pair *pair = estimate_pair(p, a, b);

	if (lanes <= pair->lanes || lanes > NET_MAX_LANES ||
	    busiest == p->net->params.degree)
		return;
	lanes_set(p, pair, pair->lanes + 1);
	pair->lit = pair->lanes;
	pair->made_at = -INFINITY;
	pair->kept_until = p->now + RESTORED_TIME;
}

/* The ways of one entry to one neighbour are as many as their circuits. */
static void throughput_restore(struct net *net, uint32_t node,
			       const struct renet_entry *entries,
			       unsigned int count)
{
	struct planner *p = net->state;
	unsigned int lanes = 0;

	for (unsigned int i = 0; i < count; i++) {
		const struct renet_entry *e = &entries[i];

		if (!i || renet_entry_cmp(e - 1, e) || e[-1].link != e->link)
			lanes = 0;
		if (e->link != RENET_FIXED && e->link != node)
			restore_lanes(p, node, e->link, ++lanes);
	}
	p->stirred = true;
	p->due = 0;
}

static void begin_round(struct planner *p)
{
	for (uint32_t i = 0; i < p->net->used; i++) {
		struct host_state *host = &p->hosts[i];

		*host = (struct host_state){
			.pairs = { host->pairs.at, 0, host->pairs.room },
			.wired = host->wired,
			.table = host->table,
			.draft = host->draft,
			.free_ports = p->net->params.degree,
			.group = i,
		};
	}
}

static void begin_routing(struct planner *p)
{
	for (uint32_t i = 0; i < p->ranked.count; i++) {
		struct host_pair *pair = &p->pairs[p->ranked.at[i]];

		if (p->now >= pair->made_at + p->net->dark_time)
			pair->lit = pair->lanes;
		for (int end = 0; end < 2; end++) {
			pair->from[end].carried = 0;
			pair->from[end].relayed = 0;
		}
	}
}

static void run_round(struct planner *p, double elapsed)
{
	struct net *net = p->net;

	p->now += elapsed;
	begin_round(p);
	p->running = estimate_demand(p, elapsed);
	if (net->params.dictated)
		p->running = net->stats.nodes;
	else
		lanes_choose(p);
	begin_routing(p);
	trees_load(p);
	dictate_draft(p);
	paths_draft(p);
	trees_draft(p);
	for (uint32_t host = 0; host < net->used; host++)
		draft_commit(p, host);

	p->stirred = false;
	p->answered = false;
	net->rates_changed = false;
	net->stats.pairs = p->index.count;
}

/*
 * The planner's time starts at 0, and stands still while there is no traffic.
 * An answer is followed at once, in a round that asks no new question.
 */
static double throughput_plan(struct net *net, double now)
{
	struct planner *p = net->state;
	double elapsed = p->running ? now - p->last_round : ROUND_TIME;

	if (!p->running && !p->stirred && !net->rates_changed)
		return INFINITY;
	if (now < p->due && !p->answered)
		return p->due;
	run_round(p, MAX(elapsed, p->answered ? INSTANT : ROUND_TIME / 10));
	p->last_round = now;
	if (now >= p->due) {
		net->rounds++;
		net->round_time = p->now;
		p->due = now + MAX(ROUND_TIME, TIME_PER_PAIR * p->index.count);
	}
	return p->running ? p->due : INFINITY;
}

static const struct net_way *throughput_ways(const struct net *net,
					     uint32_t node, unsigned int entry,
					     unsigned int *count)
{
	const struct planner *p = net->state;
	const struct way_table *table = &p->hosts[node].table;

	*count = table->rows[entry].way_count;
	return *count ? &table->ways[table->rows[entry].first_way] : NULL;
}

static void throughput_describe(const struct net *net, uint32_t node,
				struct node_info *info)
{
	const struct planner *p = net->state;

	info->large = p->hosts[node].hub;
	info->working_set = p->hosts[node].pairs.count;
}

static struct net_position *throughput_tree(const struct net *net,
					    uint32_t owner, unsigned int *count)
{
	const struct planner *p = net->state;
	struct net_position *list = xcalloc(p->place_count, sizeof(*list));

	*count = 0;
	for (uint32_t i = 0; p->hosts[owner].hub && i < p->place_count; i++) {
		const struct tree_place *place = &p->places[i];

		if (place->hub == owner && place->wired)
			list[(*count)++] =
				(struct net_position){ place->host, place->host,
						       place->depth, false };
	}
	return list;
}

const struct policy throughput_policy = {
	.name = "throughput",
	.min_degree = 1,
	.configure = throughput_configure,
	.init = throughput_init,
	.destroy = throughput_destroy,
	.grow = throughput_grow,
	.join = throughput_join,
	.leave = throughput_leave,
	.request = throughput_request,
	.restore = throughput_restore,
	.describe = throughput_describe,
	.tree = throughput_tree,
	.observe = throughput_observe,
	.plan = throughput_plan,
	.ways = throughput_ways,
	.next_pair = dictate_next_pair,
	.dictate = dictate_take,
};

const struct policy static_policy = {
	.name = "static",
	.min_degree = 1,
	.configure = throughput_configure,
	.init = throughput_init,
	.destroy = throughput_destroy,
	.grow = throughput_grow,
	.join = throughput_join,
	.leave = throughput_leave,
	.request = throughput_request,
	.restore = throughput_restore,
	.describe = throughput_describe,
	.tree = throughput_tree,
	.observe = throughput_observe,
	.plan = throughput_plan,
	.ways = throughput_ways,
	.next_pair = dictate_next_pair,
	.dictate = dictate_take,
};
