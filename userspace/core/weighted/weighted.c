// SPDX-License-Identifier: GPL-2.0
/* The weighted policy: what a request, a join and a leave set in motion. */
#include "core/weighted/weighted.h"

#include <math.h>
#include <stdlib.h>

#include "core/weighted/backbone.h"
#include "core/weighted/links.h"
#include "core/weighted/pairs.h"
#include "core/weighted/plan.h"
#include "core/weighted/restore.h"
#include "core/weighted/routes.h"
#include "core/weighted/tree.h"

/* Even where the fixed network is as short, links and relays are preferred. */
#define MIN_FIXED_COST 3
/* How much more than the links that it displaces a new one must be worth. */
#define HYSTERESIS 1.25f
/* Link changes that each hop of a pair's debt may buy. */
#define CREDIT 3
/* What a link of a mesh saves those who cross it; another would do nearly as well. */
#define MESH_CREDIT 0.25f
#define WALK_ROOM 64

/* How a request crossed the tables as it found them. */
struct walk {
	struct net_route way;
	uint32_t path[WALK_ROOM + 1];
};

static void credit(struct weighted *w, uint32_t link, float hops)
{
	heat_add(&w->forecast, &w->links[link].heat, hops);
}

static unsigned int follow_route(struct weighted *w,
				 const struct pair_route *route, float weight)
{
	if (route->hops == 1)
		weight *= MIN(w->links[route->links[0]].saving,
			      default_cost(w) - 1);
	else
		weight *= SHARED_CREDIT;
	for (uint32_t i = 0; i < route->hops; i++)
		credit(w, route->links[i], weight);
	return route->hops;
}

static bool is_crowded(const struct weighted *w, uint32_t node)
{
	return w->net->nodes[node].count + 2U > w->net->params.max_entries;
}

/*
 * A pair that is new, in a tree, or without room for a route would take the
 * fixed network but for these links. Any other would lose about a hop.
 */
static unsigned int follow_tables(struct weighted *w, uint32_t src,
				  uint32_t dst, const struct walk *walk,
				  float weight, bool novel)
{
	const uint32_t *path = walk->path;
	struct net_route way = walk->way;
	bool tree = host_is_large(w, src) || host_is_large(w, dst);
	bool stranded = !w->mesh.hops &&
			(novel || is_crowded(w, src) || is_crowded(w, dst));

	if (way.fixed) {
		if (!host_is_large(w, src))
			backbone_gap(w, path[MIN(way.hops, WALK_ROOM)], weight);
		backbone_fund(w, weight);
		mesh_miss(w, weight);
		return way.hops + w->fixed_cost;
	}
	/* What an ego-tree could take over is no reason to keep ports from it. */
	if (stranded && !tree &&
	    (novel || host_is_hub(w, src) == host_is_hub(w, dst)))
		backbone_hit(w, weight);
	if ((stranded || tree) && way.hops < w->fixed_cost)
		weight *= (w->fixed_cost - way.hops) * SHARED_CREDIT;
	else if (w->mesh.hops && way.hops > 1)
		weight *= MESH_CREDIT;
	for (uint32_t i = 0; i < MIN(way.hops, WALK_ROOM); i++)
		credit(w, link_find(w, path[i], path[i + 1]), weight);
	return way.hops;
}

/* Returns the pair's hops from now on. */
static unsigned int shorten(struct weighted *w, uint32_t pair,
			    unsigned int cost)
{
	struct pair *p = &w->pairs[pair];
	unsigned int saved = p->route.hops ? p->saving : 0;
	uint8_t tries = p->tries++;
	struct pair_route route;

	if (tries & (tries - 1) || (p->route.hops && cost <= 2))
		return cost;
	if (heat_future(&w->forecast, &p->heat) * (cost - 1) < 1)
		return cost;
	if (!route_search(w, p->end[0], p->end[1], cost - 1, &route) ||
	    !route_install(w, pair, &route,
			   MIN(saved + cost - route.hops, UINT8_MAX)))
		return cost;
	return route.hops;
}

static void use_link(struct weighted *w, uint32_t pair, uint32_t link)
{
	struct pair_route route = { .links = { link }, .hops = 1 };

	route_install(w, pair, &route, w->fixed_cost);
}

/* An idle port costs nothing to fill, unless the model's memory runs short. */
static bool pays(const struct weighted *w, const struct offer *offer,
		 float gain, float debt)
{
	float price = offer->changes * w->net->params.change_cost;

	/* In a mesh, the two ports that fall idle are joined too. */
	if (w->mesh.hops && offer->changes > 2)
		price += w->net->params.change_cost;
	if (CREDIT * debt < price || !mesh_affords_change(w))
		return false;
	if (offer->changes == 1 && w->net->entries < ENTRY_BUDGET / 2)
		return true;
	return gain >= HYSTERESIS * offer->worth + price;
}

/* Gives the pair a link of its own, if that is worth more than it displaces. */
static void contest(struct weighted *w, uint32_t pair, unsigned int cost,
		    float weight)
{
	float price = w->net->params.change_cost;
	struct pair *p = &w->pairs[pair];
	float saving = MIN(cost, default_cost(w)) - 1;
	float future = heat_future(&w->forecast, &p->heat);
	/* Less one standard deviation, so that noise displaces nothing. */
	float sure = saving * (future - sqrtf(future * weight));
	struct offer offer;
	uint32_t link;

	if (w->hosts[p->end[0]].grace || w->hosts[p->end[1]].grace)
		sure = 0;
	if (!net_may_adjust(w->net) ||
	    !link_offer(w, p->end[0], p->end[1],
			(sure - 2 * price) / HYSTERESIS, &offer))
		return;
	if (!pays(w, &offer, sure, p->debt) ||
	    link_find(w, p->end[0], p->end[1]) != ID_NONE)
		return;
	link = link_accept(w, p->end[0], p->end[1], &offer);
	w->links[link].saving = saving;
	w->links[link].heat = p->heat;
	w->links[link].heat.weight *= saving;
	p->debt = 0;
	w->mesh.stake -= (2 * offer.changes - 2) * price;
	use_link(w, pair, link);
}

static void review(struct weighted *w, uint32_t node, float weight,
		   unsigned int cost, bool novel)
{
	struct weighted_node *h = &w->hosts[node];
	struct review *r = &h->review;
	uint64_t effort;

	if (h->grace) {
		h->grace--;
		return;
	}
	if (!host_is_hub(w, node))
		return;
	r->requests++;
	r->weight += weight;
	r->excess += weight * (cost - 1);
	if (novel) {
		r->novel += weight;
		r->novel_cost += weight * cost;
	}

	/* A review takes time for each partner, and a rebuild two changes. */
	effort = (uint64_t)h->working_set << r->refusals;
	if (4ULL * r->requests >= effort &&
	    r->excess >= 2 * effort * w->net->params.change_cost &&
	    net_may_adjust(w->net))
		tree_review(w, node);
}

static void take_walk(const struct weighted *w, uint32_t src, uint32_t dst,
		      uint32_t pair, struct walk *walk)
{
	walk->path[0] = src;
	if (pair != ID_NONE && w->pairs[pair].route.hops)
		walk->way =
			(struct net_route){ .hops = w->pairs[pair].route.hops };
	else
		walk->way = mesh_walk(w, src, dst, walk->path + 1, WALK_ROOM);
}

static struct net_route weighted_request(struct net *net, uint32_t src,
					 uint32_t dst, uint64_t count)
{
	struct weighted *w = net->state;
	uint32_t pair = pair_find(w, src, dst);
	bool novel = pair == ID_NONE;
	float weight = count;
	unsigned int cost;
	struct walk walk;
	struct pair *p;

	take_walk(w, src, dst, pair, &walk);
	forecast_tick(&w->forecast, net->stats.nodes, net->params.degree);
	if (novel)
		pair = pair_remember(w, src, dst);
	p = &w->pairs[pair];
	forecast_observe(&w->forecast, &p->heat, weight);

	if (!p->route.hops && !host_is_large(w, src) &&
	    !host_is_large(w, dst)) {
		uint32_t link = link_find(w, src, dst);

		if (link != ID_NONE)
			use_link(w, pair, link);
	}
	cost = p->route.hops ? follow_route(w, &p->route, weight) :
			       follow_tables(w, src, dst, &walk, weight, novel);
	mesh_earn(w, weight, cost);
	if (cost > 1) {
		p->debt += weight * (cost - 1);
		contest(w, pair, shorten(w, pair, cost), weight);
	}
	review(w, src, weight, cost, novel);
	review(w, dst, weight, cost, novel);
	backbone_build(w);
	mesh_settle(w);
	return walk.way;
}

static void count_members(struct weighted *w)
{
	w->fixed_cost = MIN_FIXED_COST;
	while (1ULL << w->fixed_cost < w->net->stats.nodes)
		w->fixed_cost++;
}

static void weighted_join(struct net *net, uint32_t node)
{
	struct weighted *w = net->state;

	w->hosts[node] = (struct weighted_node){
		.partners = ID_NONE,
		.tree = ID_NONE,
		.station = ID_NONE,
	};
	w->visits[node].stamp = 0;
	count_members(w);
	backbone_join(w, node);
	mesh_join(w, node);
	mesh_settle(w);
}

static void weighted_leave(struct net *net, uint32_t node)
{
	struct weighted *w = net->state;
	struct weighted_node *h = &w->hosts[node];

	if (w->last_helper == node)
		w->last_helper = NODE_NONE;
	backbone_leave(w, node);
	while (h->links.count)
		link_remove(w, h->links.at[h->links.count - 1]);
	while (h->partners != ID_NONE)
		pair_forget(w, h->partners / 2);
	mesh_leave(w, node);
	free(h->peers.at);
	free(h->links.at);
	free(h->orphans);
	*h = (struct weighted_node){ 0 };
	count_members(w);
	mesh_settle(w);
}

static void weighted_grow(struct net *net)
{
	struct weighted *w = net->state;

	w->hosts = xreallocarray(w->hosts, net->room, sizeof(*w->hosts));
	w->visits = xreallocarray(w->visits, net->room, sizeof(*w->visits));
	mesh_grow(w);
}

static void weighted_init(struct net *net)
{
	struct weighted *w = xcalloc(1, sizeof(*w));

	w->net = net;
	w->last_helper = NODE_NONE;
	idmap_init(&w->pair_map);
	net->state = w;
}

static void weighted_destroy(struct net *net)
{
	struct weighted *w = net->state;

	for (uint32_t i = 0; i < net->used; i++) {
		free(w->hosts[i].peers.at);
		free(w->hosts[i].links.at);
		free(w->hosts[i].orphans);
		free(w->hosts[i].toward);
	}
	free(w->hosts);
	free(w->visits);
	free(w->pairs);
	free(w->pair_pool.vacant.at);
	free(w->links);
	free(w->link_pool.vacant.at);
	free(w->branches);
	free(w->branch_pool.vacant.at);
	free(w->backbone.stations);
	free(w->mesh.unrouted.at);
	free(w->mesh.moved.at);
	free(w->mesh.idle.at);
	free(w->frontier[0].at);
	free(w->frontier[1].at);
	idmap_destroy(&w->pair_map);
	free(w);
}

static void weighted_describe(const struct net *net, uint32_t node,
			      struct node_info *info)
{
	const struct weighted *w = net->state;

	info->large = host_is_large(w, node);
	info->working_set = w->hosts[node].working_set;
	info->helps = tree_helps(w, node);
}

const struct policy weighted_policy = {
	.name = "weighted",
	.min_degree = 4,
	.init = weighted_init,
	.destroy = weighted_destroy,
	.grow = weighted_grow,
	.join = weighted_join,
	.leave = weighted_leave,
	.request = weighted_request,
	.restore = weighted_restore,
	.describe = weighted_describe,
	.tree = tree_list,
};
