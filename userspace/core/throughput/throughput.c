// SPDX-License-Identifier: GPL-2.0
/*
 * The throughput policy, which Documentation/throughput.rst explains. A round
 * has four stages: demand, topology, routes and weights. Under policy static, or
 * a policy command, the user says what the topology is.
 */
#include "core/throughput/throughput.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/throughput/demand.h"
#include "core/throughput/dictate.h"
#include "core/throughput/entries.h"
#include "core/throughput/mesh.h"
#include "core/throughput/paper.h"
#include "core/throughput/routes.h"
#include "core/throughput/topology.h"
#include "core/throughput/tree.h"
#include "core/throughput/weights.h"

/* A large network's rounds are further apart, to leave time for its messages. */
#define TIME_PER_PAIR 2e-5
#define TIME_PER_ROUTE 2e-7
/* For the reports to show what the circuits of an earlier model were for. */
#define RESTORED_TIME 1
#define MAX_SETTLING_ROUNDS 64

static int throughput_configure(struct params *p, struct error *err)
{
	if (p->degree > RENET_MAX_PORTS)
		return error_set(err, EINVAL,
				 "policy %s works with at most %u ports, not %u",
				 policy_name(p->policy), RENET_MAX_PORTS,
				 p->degree);
	return 0;
}

static void throughput_init(struct net *net)
{
	struct planner *p = xcalloc(1, sizeof(*p));

	p->net = net;
	demand_follow(p, ROUND_TIME);
	p->wiring.degree = net->params.degree;
	p->table.host = NODE_NONE;
	idmap_init(&p->index);
	net->state = p;
}

static void throughput_destroy(struct net *net)
{
	struct planner *p = net->state;

	for_each_pair(pair, p)
		pair_release(p, pair);
	free(p->hosts);
	free(p->pairs);
	free(p->pool.vacant.at);
	free(p->ranked.at);
	free(p->changed.at);
	free(p->paths);
	graph_destroy(&p->wiring);
	ball_destroy(&p->ball);
	routes_destroy(&p->routes);
	table_destroy(&p->table);
	idmap_destroy(&p->index);
	free(p);
}

static void throughput_grow(struct net *net)
{
	struct planner *p = net->state;

	p->hosts = xreallocarray(p->hosts, net->room, sizeof(*p->hosts));
	memset(p->hosts + p->wiring.nodes, 0,
	       (net->room - p->wiring.nodes) * sizeof(*p->hosts));
	graph_grow(&p->wiring, net->room);
	ball_destroy(&p->ball);
	p->ball = ball_make(net->room);
}

static void throughput_join(struct net *net, uint32_t node)
{
	struct planner *p = net->state;

	p->routes.stale = true;
	p->stirred = true;
	net->unsteady = true;
}

static void throughput_leave(struct net *net, uint32_t node)
{
	struct planner *p = net->state;

	while (p->wiring.used[node])
		paper_remove(p, pair_at(p, node, 0), NET_FOR_LEAVE);
	paper_commit(p);
	routes_forget(p, node);
	dictate_forget(p, node);
	for (uint32_t other = 0; other < net->used; other++) {
		struct host_pair *pair =
			other == node ? NULL : pair_find(p, node, other);

		if (pair)
			pair_release(p, pair);
	}
	p->table.host = NODE_NONE;
	p->stirred = true;
	net->unsteady = true;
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

	demand_observe(p, src, dst, bytes, flows);
	p->stirred = true;
}

static struct pair_orders *throughput_orders(struct net *net, uint32_t a,
					     uint32_t b, bool create)
{
	struct host_pair *pair = create ? pair_get(net->state, a, b) :
					  pair_find(net->state, a, b);

	return pair ? &pair->orders : NULL;
}

/* The mesh may have taken the port, if this host came back after the others. */
static bool reclaim_port(struct planner *p, uint32_t host)
{
	for (uint32_t i = 0; !spare_ports(p, host) && i < p->wiring.used[host];
	     i++) {
		struct host_pair *pair = pair_at(p, host, i);

		if (pair->wanted > pair->lit) {
			paper_remove(p, pair, NET_FOR_MESH);
			paper_commit(p);
		}
	}
	return spare_ports(p, host);
}

/* No circuit is made for this, so it is no move. */
static void restore_lanes(struct planner *p, uint32_t a, uint32_t b,
			  unsigned int lanes)
{
	struct host_pair *pair = pair_get(p, a, b);

	if (lanes <= pair->lanes || !pair_may_grow(pair) ||
	    !reclaim_port(p, a) || !reclaim_port(p, b))
		return;
	graph_link(&p->wiring, a, b);
	links_add(p->net, a, b, 1);
	pair->lanes++;
	pair->wanted = pair->lit = pair->needed = pair->lanes;
	pair->needed_until = p->now + memory_time(p);
	/* A policy command's next answer replaces this. */
	pair->asked = p->net->params.dictated ? pair->lanes : 0;
	if (pair->lanes > 1)
		mesh_doubt(pair);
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
	net->stats.pairs = p->index.count;
	p->frozen_until = p->now + RESTORED_TIME;
	p->routes.stale = true;
	p->stirred = true;
	p->due = 0;
}

/* Returns whether the mesh has yet to take back a circuit that is idle. */
static bool light_circuits(struct planner *p, bool all)
{
	bool waiting = false;

	for_each_pair(pair, p) {
		if (all || p->now >= pair->made_at + p->net->dark_time)
			pair->lit = pair->lanes;
		p->net->unsteady |= pair->lit < pair->lanes;
		waiting |= pair->doubts && pair->needed;
	}
	return waiting;
}

static void run_round(struct planner *p, bool settling)
{
	struct net *net = p->net;
	bool waiting;

	net->unsteady = false;
	if (net->params.policy == POLICY_STATIC)
		dictate_cables(p);
	demand_rank(p);
	topology_choose(p);
	waiting = light_circuits(p, settling);
	routes_update(p);
	weights_update(p);

	p->running = net->params.dictated ?
			     net->stats.nodes :
			     p->ranked.count || net->unsteady || waiting;
	p->table.host = NODE_NONE;
	p->answered = false;
	net->ordered = false;
	net->rates_changed = false;
	net->stats.pairs = p->index.count;
}

static double round_time(const struct planner *p)
{
	double members = p->net->stats.nodes;

	return MAX(ROUND_TIME, MAX(TIME_PER_PAIR * p->index.count,
				   TIME_PER_ROUTE * members * members));
}

/*
 * The planner's time starts at 0, and stands still while nothing happens. An
 * order or an answer is followed at once, in a round that reads no reports.
 */
static double throughput_plan(struct net *net, double now)
{
	struct planner *p = net->state;
	double elapsed = p->running ? MAX(now - p->last_round, 0) : ROUND_TIME;
	bool urgent = p->answered || net->ordered;

	if (!p->running && !p->stirred && !net->rates_changed && !urgent)
		return INFINITY;
	if (now < p->due && !urgent)
		return p->due;
	p->now += elapsed;
	p->unseen += elapsed;
	p->last_round = now;
	if (now >= p->due) {
		demand_follow(p, MAX(p->unseen, ROUND_TIME / 10));
		p->unseen = 0;
		p->stirred = false;
		p->due = now + round_time(p);
		net->rounds++;
		net->round_time = p->now;
	}
	run_round(p, false);
	return p->running || p->stirred ? p->due : INFINITY;
}

static void throughput_settle(struct net *net)
{
	struct planner *p = net->state;
	uint64_t changes;
	int rounds = 0;

	do {
		changes = net->stats.link_changes;
		run_round(p, true);
	} while (changes != net->stats.link_changes &&
		 ++rounds < MAX_SETTLING_ROUNDS);
	p->running = false;
}

static const struct renet_entry *
throughput_table(const struct net *net, uint32_t node, unsigned int *count)
{
	const struct written_table *t = table_write(net->state, node);

	*count = t->count;
	return t->entries;
}

static const struct net_way *throughput_ways(const struct net *net,
					     uint32_t node, unsigned int entry,
					     unsigned int *count)
{
	const struct written_table *t = table_write(net->state, node);

	*count = t->starts[entry + 1] - t->starts[entry];
	return &t->ways[t->starts[entry]];
}

static unsigned int throughput_circuits(const struct net *net, uint32_t node,
					uint32_t *neighbours)
{
	const struct planner *p = net->state;
	unsigned int count = 0;

	if (node >= p->routes.size)
		return 0;
	for_each_arc(arc, p, node)
		for (unsigned int lane = 0; lane < arc->lanes; lane++)
			neighbours[count++] = arc->peer;
	return count;
}

static void throughput_describe(const struct net *net, uint32_t node,
				struct node_info *info)
{
	const struct planner *p = net->state;

	info->large = host_is_hub(p, node);
	info->working_set = p->hosts[node].pairs;
	info->entries = p->hosts[node].entries;
	info->omitted = p->hosts[node].omitted;
}

/* clang-format off */
#define PLANNER(called) {			\
	.name = (called),			\
	.min_degree = 1,			\
	.configure = throughput_configure,	\
	.init = throughput_init,		\
	.destroy = throughput_destroy,		\
	.grow = throughput_grow,		\
	.join = throughput_join,		\
	.leave = throughput_leave,		\
	.request = throughput_request,		\
	.restore = throughput_restore,		\
	.describe = throughput_describe,	\
	.tree = hub_tree,			\
	.observe = throughput_observe,		\
	.plan = throughput_plan,		\
	.table = throughput_table,		\
	.ways = throughput_ways,		\
	.lookup = entry_lookup,			\
	.circuits = throughput_circuits,	\
	.next_pair = dictate_next_pair,		\
	.dictate = dictate_take,		\
	.orders = throughput_orders,		\
	.settle = throughput_settle,		\
}
/* clang-format on */

const struct policy throughput_policy = PLANNER("throughput");
const struct policy static_policy = PLANNER("static");
