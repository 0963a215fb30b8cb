// SPDX-License-Identifier: GPL-2.0
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "core/model.h"

/* Until a host has told its own: 10 Gbit/s, and a fast switch. */
#define ASSUMED_RATE 10000000
#define ASSUMED_DARK_TIME 0.02

struct net *net_alloc(const struct params *params, struct renet_key first,
		      struct renet_key last)
{
	struct net *net = xcalloc(1, sizeof(*net));

	net->params = *params;
	net->policy = policies[params->policy];
	net->first = first;
	net->last = last;
	net->change_limit = UINT64_MAX;
	net->dark_time = ASSUMED_DARK_TIME;
	net->treap = NODE_NONE;
	net->call = 1;
	idmap_init(&net->links);
	net->policy->init(net);
	return net;
}

void net_release(struct net *net)
{
	if (!net)
		return;
	net->policy->destroy(net);
	for (uint32_t i = 0; i < net->used; i++) {
		free(net->nodes[i].entries);
		free(net->nodes[i].sieves);
	}
	free(net->cables);
	free(net->moves);
	free(net->nodes);
	free(net->members);
	free(net->buckets);
	free(net->vacant.at);
	free(net->touched.at);
	free(net->changed.at);
	free(net->released.at);
	idmap_destroy(&net->links);
	free(net);
}

static void commit(struct net *net)
{
	if (!net->touched.count)
		return;
	links_commit(net);
	tables_commit(net);
	net->call++;
}

static uint32_t take_number(struct net *net)
{
	if (net->vacant.count)
		return idvec_pop(&net->vacant);
	if (net->used == net->room) {
		net->room = net->room ? 2 * net->room : 16;
		net->nodes = xreallocarray(net->nodes, net->room,
					   sizeof(*net->nodes));
		members_grow(net);
		net->policy->grow(net);
	}
	memset(&net->nodes[net->used], 0, sizeof(*net->nodes));
	return net->used++;
}

uint32_t net_join(struct net *net, struct renet_key key)
{
	uint32_t node;

	if (net_find(net, key) != NODE_NONE)
		return NODE_NONE;
	node = take_number(net);
	net->nodes[node].key = key;
	net->nodes[node].rank = tables_rank(net, key);
	net->nodes[node].rates = (struct net_rates){ .port = ASSUMED_RATE,
						     .fixed = ASSUMED_RATE };
	net->nodes[node].abilities =
		(struct net_abilities){ net->params.table_room, true };
	net->nodes[node].ports = net->params.degree;
	net->nodes[node].lose = NODE_NONE;
	net->nodes[node].member = true;
	members_insert(net, node);
	net->stats.nodes++;
	net->policy->join(net, node);
	commit(net);
	return node;
}

void net_leave(struct net *net, uint32_t node)
{
	members_remove(net, node);
	net->nodes[node].member = false;
	net->stats.nodes--;
	net->policy->leave(net, node);
	commit(net);
	idvec_push(&net->vacant, node);
}

struct net_route net_request(struct net *net, uint32_t src, uint32_t dst,
			     uint64_t weight)
{
	struct net_route route = net->policy->request(net, src, dst, weight);

	net->stats.requests++;
	commit(net);
	return route;
}

void net_observe(struct net *net, uint32_t src, uint32_t dst, uint64_t bytes,
		 uint32_t flows)
{
	if (net->policy->observe)
		net->policy->observe(net, src, dst, bytes, flows);
}

void net_set_rates(struct net *net, uint32_t node, struct net_rates rates)
{
	struct net_rates *held = &net->nodes[node].rates;

	rates.port = MAX(rates.port, 1);
	rates.fixed = MAX(rates.fixed, 1);
	net->rates_changed |= held->port != rates.port ||
			      held->fixed != rates.fixed ||
			      held->relay_limited != rates.relay_limited ||
			      held->relay != rates.relay;
	*held = rates;
}

void net_set_dark_time(struct net *net, double time)
{
	net->dark_time = time;
}

double net_plan(struct net *net, double now)
{
	double next;

	if (!net->policy->plan)
		return INFINITY;
	next = net->policy->plan(net, now);
	commit(net);
	return next;
}

void net_settle(struct net *net)
{
	if (net->policy->settle)
		net->policy->settle(net);
	commit(net);
}

struct net_round net_round(const struct net *net)
{
	return (struct net_round){ net->rounds, net->round_time,
				   net->dark_time };
}

struct net_rates net_get_rates(const struct net *net, uint32_t node)
{
	return net->nodes[node].rates;
}

bool net_next_pair(const struct net *net, uint32_t *at, struct net_pair *pair)
{
	return net->policy->next_pair(net, at, pair);
}

void net_dictate(struct net *net, const struct net_path *paths,
		 uint32_t circuits, uint32_t count)
{
	net->policy->dictate(net, paths, circuits, count);
}

const struct net_way *net_ways(const struct net *net, uint32_t node,
			       unsigned int entry, unsigned int *count)
{
	*count = 0;
	return net->policy->ways ? net->policy->ways(net, node, entry, count) :
				   NULL;
}

unsigned int net_lookup(const struct net *net, uint32_t node, uint32_t src,
			uint32_t dst, struct net_way *ways)
{
	return net->policy->lookup(net, node, src, dst, ways);
}

void net_restore(struct net *net, uint32_t node,
		 const struct renet_entry *entries, unsigned int count)
{
	net->policy->restore(net, node, entries, count);
	commit(net);
}

void net_limit_changes(struct net *net, uint64_t total)
{
	net->change_limit = total;
}

struct net_position *net_tree(const struct net *net, uint32_t owner,
			      unsigned int *count)
{
	return net->policy->tree(net, owner, count);
}

uint32_t net_node_limit(const struct net *net)
{
	return net->used;
}

bool net_is_member(const struct net *net, uint32_t node)
{
	return net->nodes[node].member;
}

const struct params *net_params(const struct net *net)
{
	return &net->params;
}

struct renet_key net_key(const struct net *net, uint32_t node)
{
	return net->nodes[node].key;
}

struct node_info net_node(const struct net *net, uint32_t node)
{
	const struct node *n = &net->nodes[node];
	struct node_info info = {
		.key = n->key,
		.links = n->links,
		.entries = n->count,
	};

	net->policy->describe(net, node, &info);
	return info;
}

const struct net_stats *net_stats(const struct net *net)
{
	return &net->stats;
}
