// SPDX-License-Identifier: GPL-2.0
/*
 * Orders come first. Then each pair offers what its next circuit is worth, the
 * highest first, and gets it if that pays for the two circuits in its way. The
 * mesh takes the ports that are left.
 */
#include "core/throughput/topology.h"

#include <math.h>
#include <stdlib.h>

#include "core/graph/heap.h"
#include "core/throughput/mesh.h"
#include "core/throughput/paper.h"
#include "core/throughput/worth.h"

/* Two claims displace one circuit if each is worth this share of it. */
#define TRADE_SHARE 0.75

/* A way to free a port. */
struct sacrifice {
	struct host_pair *pair; /* NULL if the port is spare */
	double cost;
};

static bool is_planned(const struct planner *p)
{
	return !p->net->params.dictated &&
	       p->net->params.policy != POLICY_STATIC;
}

static void appraise(struct planner *p, struct host_pair *pair)
{
	unsigned int used = 0;

	pair->held = (float)lane_worth(p, pair, pair->lanes - 1);
	while (used < pair->lanes && lane_is_used(p, pair, used))
		used++;
	if (used >= pair->needed || p->now >= pair->needed_until) {
		pair->needed = used;
		pair->needed_until = p->now + memory_time(p);
	}
}

/*
 * What any circuit of a whole mesh would do for passing flows, both ways. What
 * it does now can be far less, just when too much of the mesh is dark.
 */
static double mesh_gain(const struct planner *p)
{
	const struct climate *c = &p->climate;

	return MAX(2 * MIN(c->bustle / p->net->params.degree, 1 / c->hops),
		   LEAST_GAIN);
}

/* A circuit frees two ports. If the far one has a good use too, that pays half. */
static double near_part(const struct planner *p, uint32_t far, double cost)
{
	return cost - MIN(cost, p->hosts[far].best_offer) / 2;
}

/* The pair loses the circuit for good, and the mesh until the ports are lit. */
static double parting_cost(const struct planner *p,
			   const struct host_pair *pair, uint32_t host)
{
	uint32_t far = pair_other(pair, host);
	double dark = time_invested(p, pair, pair->wanted - 1);

	return near_part(p, far, pair->held) +
	       MAX(near_part(p, far, pair->relaying * dark),
		   mesh_gain(p) * dark);
}

/* The cheapest port of @host that is worth less than @limit, and not @kept's. */
static struct sacrifice find_port(const struct planner *p, uint32_t host,
				  const struct host_pair *kept, double limit)
{
	struct sacrifice best = { NULL, INFINITY };

	if (spare_ports(p, host))
		return (struct sacrifice){ NULL, 0 };
	for (uint32_t i = 0; i < p->wiring.used[host]; i++) {
		struct host_pair *pair = pair_at(p, host, i);
		double cost;

		/* What was granted in this round had at least as good a claim. */
		if (pair == kept || pair->wanted <= pair->orders.pinned ||
		    pair->wanted > pair->lanes || pair->held >= limit)
			continue;
		cost = parting_cost(p, pair, host);
		if (cost < best.cost)
			best = (struct sacrifice){ pair, cost };
	}
	return best;
}

/* Two of the four choices of ports cut a ring in two, and the others do not. */
static void keep_ring_whole(struct planner *p, const struct host_pair *pair,
			    double worth, struct sacrifice *ports)
{
	struct sacrifice other[2];
	int end;

	if (p->wiring.degree != 2 || pair->wanted || !ports[0].pair ||
	    !ports[1].pair ||
	    !mesh_would_split(p, pair, ports[0].pair, ports[1].pair))
		return;
	for (int i = 0; i < 2; i++)
		other[i] = find_port(p, pair->end[i], ports[i].pair, worth);
	end = other[1].cost + ports[0].cost < other[0].cost + ports[1].cost;
	if (other[end].cost + ports[!end].cost < worth)
		ports[end] = other[end];
}

/* Gives @pair one more circuit, if its ports can be had for @worth. */
static bool take_ports(struct planner *p, struct host_pair *pair, double worth,
		       enum net_reason why)
{
	struct sacrifice ports[2];
	double cost = 0;

	for (int i = 0; i < 2; i++) {
		ports[i] = find_port(p, pair->end[i], pair, worth);
		cost += ports[i].cost;
		if (cost >= worth)
			return false;
	}
	keep_ring_whole(p, pair, worth, ports);
	for (int i = 0; i < 2; i++)
		if (ports[i].pair)
			paper_remove(p, ports[i].pair, why);
	paper_add(p, pair, why);
	mesh_doubt(pair);
	return true;
}

static void shed_ports(struct planner *p, uint32_t host)
{
	struct node *n = &p->net->nodes[host];

	while (p->wiring.used[host] > n->ports) {
		struct host_pair *pair = n->lose == NODE_NONE ?
						 NULL :
						 pair_find(p, host, n->lose);

		if (!pair || !pair->wanted)
			pair = find_port(p, host, NULL, INFINITY).pair;
		paper_remove(p, pair ?: pair_at(p, host, 0), NET_FOR_PORT);
		n->lose = NODE_NONE;
	}
	n->lose = NODE_NONE;
}

static void follow_orders(struct planner *p)
{
	for_each_pair(pair, p) {
		if (pair->lanes)
			appraise(p, pair);
		while (pair->orders.avoided && pair->wanted)
			paper_remove(p, pair, NET_FOR_PORT);
		while (!is_planned(p) &&
		       pair->wanted > MAX(pair->asked, pair->orders.pinned) &&
		       paper_may_change(p))
			paper_remove(p, pair, NET_FOR_WIRING);
	}
	for (uint32_t host = 0; host < p->net->used; host++) {
		p->hosts[host].best_offer = 0;
		shed_ports(p, host);
	}
	for_each_pair(pair, p)
		while (pair->wanted < pair->orders.pinned &&
		       pair_may_grow(pair) &&
		       take_ports(p, pair, INFINITY, NET_FOR_PIN))
			;
}

static void wire_as_asked(struct planner *p)
{
	for_each_pair(pair, p)
		while (pair->wanted < pair->asked && pair_may_grow(pair) &&
		       spare_ports(p, pair->end[0]) &&
		       spare_ports(p, pair->end[1]) && paper_may_change(p))
			paper_add(p, pair, NET_FOR_WIRING);
}

static bool is_announced(const struct host_pair *pair)
{
	return pair->orders.rate[0] || pair->orders.rate[1];
}

static double next_offer(const struct planner *p, const struct host_pair *pair)
{
	if (!pair_may_grow(pair) || !lane_is_used(p, pair, pair->wanted) ||
	    (p->now < p->frozen_until && !is_announced(pair)))
		return 0;
	return lane_worth(p, pair, pair->wanted);
}

/* Were equals taken in order, they would form cliques with no path between. */
static double offer_key(uint32_t number, double worth)
{
	return -worth * (1 + 0x1p-30 * (double)(mix_bits(number + 1) & 0xffff));
}

static void serve_demand(struct planner *p)
{
	uint32_t *places = xcalloc(p->pool.used, sizeof(*places));
	struct heap offers = { 0 };

	for (uint32_t i = 0; i < p->ranked.count; i++) {
		uint32_t number = p->ranked.at[i];
		const struct host_pair *pair = &p->pairs[number];
		float worth = (float)next_offer(p, pair);

		if (!worth)
			continue;
		heap_add(&offers, &places[number], offer_key(number, worth));
		for (int end = 0; end < 2; end++) {
			float *best = &p->hosts[pair->end[end]].best_offer;

			*best = MAX(*best, worth);
		}
	}
	while (offers.count && paper_may_change(p)) {
		uint32_t number = offers.at[0].place - places;
		struct host_pair *pair = &p->pairs[number];
		double worth = 0;

		if (take_ports(p, pair, -offers.at[0].key,
			       is_announced(pair) ? NET_FOR_RESERVATION :
						    NET_FOR_DEMAND))
			worth = next_offer(p, pair);
		if (worth)
			heap_rekey(&offers, 0, offer_key(number, worth));
		else
			heap_remove(&offers, 0);
	}
	free(offers.at);
	free(places);
}

/* A pair that lacks a port at this host only, and what it would gain by one. */
struct claim {
	struct host_pair *pair;
	double worth;
	double gain;
};

static void gather_claims(const struct planner *p, struct claim *claims)
{
	double *idle = xcalloc(p->net->used, sizeof(*idle));

	for (uint32_t host = 0; host < p->net->used; host++)
		idle[host] = p->hosts[host].best_offer ?
				     find_port(p, host, NULL, LEAST_GAIN).cost :
				     INFINITY;
	for (uint32_t i = 0; i < p->ranked.count; i++) {
		struct host_pair *pair = &p->pairs[p->ranked.at[i]];

		for (int end = 0; end < 2; end++) {
			struct claim *claim = &claims[pair->end[end]];
			double worth, cost = idle[pair->end[!end]];

			if (isinf(cost))
				continue;
			worth = next_offer(p, pair);
			if (worth - cost > claim->gain)
				*claim = (struct claim){ pair, worth,
							 worth - cost };
		}
	}
	free(idle);
}

static bool outweigh(const struct planner *p, const struct host_pair *held,
		     const struct claim *a, const struct claim *b)
{
	double dark = time_invested(p, held, held->wanted - 1);

	return a->pair && b->pair && a->pair != held && b->pair != held &&
	       pair_other(a->pair, held->end[0]) !=
		       pair_other(b->pair, held->end[1]) &&
	       held->wanted > held->orders.pinned &&
	       held->wanted == held->lanes &&
	       MIN(a->gain, b->gain) >
		       TRADE_SHARE * (held->held +
				      MAX(held->relaying, mesh_gain(p)) * dark);
}

/*
 * One circuit may block two pairs that are as good, and whose other ends have
 * nothing to do, as in a ring with one port a host. Neither outbids it alone.
 */
static void trade_one_for_two(struct planner *p)
{
	struct claim *claims = xcalloc(p->net->used, sizeof(*claims));

	gather_claims(p, claims);
	for (uint32_t i = 0; i < p->ranked.count && paper_may_change(p); i++) {
		struct host_pair *held = &p->pairs[p->ranked.at[i]];
		struct claim *a = &claims[held->end[0]],
			     *b = &claims[held->end[1]];

		if (!held->wanted || !outweigh(p, held, a, b))
			continue;
		paper_remove(p, held, NET_FOR_DEMAND);
		take_ports(p, a->pair, a->worth, NET_FOR_DEMAND);
		take_ports(p, b->pair, b->worth, NET_FOR_DEMAND);
		/* The other claims may have counted on the same idle ports. */
		break;
	}
	free(claims);
}

void topology_choose(struct planner *p)
{
	follow_orders(p);
	if (is_planned(p)) {
		serve_demand(p);
		trade_one_for_two(p);
		mesh_weave(p);
	} else {
		wire_as_asked(p);
	}
	paper_commit(p);
}
