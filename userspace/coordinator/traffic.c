// SPDX-License-Identifier: GPL-2.0
/* The last second's traffic and where it went, for renetctl web. */
#include <math.h>
#include <stdlib.h>

#include "core/idmap.h"
#include "coordinator/condition.h"
#include "coordinator/query.h"

#define LISTED_PAIRS 20000
#define LISTED_PARTNERS 20
#define MAX_HOPS 64
#define MOST_RATE 1e15

/* Rates are in bit/s. Index 0 is from the end with the lower place. */
struct link_load {
	uint32_t end[2]; /* nodes */
	/* By the model's tables. */
	double routed[2];
	double routed_delivered[2];
	/* As the hosts tell of their circuits. */
	double sent[2];
	double delivered[2];
	unsigned int lanes, down;
};

struct picture {
	struct coordinator *c;
	uint32_t *places; /* of each node in the list of them */
	struct idmap index;
	struct link_load *links;
	struct pool pool;
	double total, on_links, hops;
	struct demand_pair *pairs; /* between members, the busiest first */
	size_t pair_count;
};

static struct link_load *link_between(struct picture *p, uint32_t a, uint32_t b)
{
	struct idmap_slot *slot = idmap_insert(&p->index, idmap_key(a, b));
	bool swap = p->places[a] > p->places[b];
	uint32_t at;

	if (!slot->value) {
		p->links =
			pool_take(&p->pool, p->links, sizeof(*p->links), &at);
		p->links[at] = (struct link_load){
			.end = { swap ? b : a, swap ? a : b },
		};
		slot->value = at + 1;
	}
	return &p->links[slot->value - 1];
}

/* A neighbour of an earlier release confirms nothing. */
static double delivered_by(const struct link_state *state)
{
	if (!state || !state->up)
		return 0;
	return 1000.0 * (state->measured ? state->goodput : state->load);
}

static void add_links(struct picture *p, const struct member *m,
		      struct idvec *scratch)
{
	list_neighbours(p->c, m->node, scratch);
	for (uint32_t i = 0; i < scratch->count; i++)
		link_between(p, m->node, scratch->at[i]);
	for (unsigned int i = 0; m->links && i < m->links->count; i++) {
		const struct link_state *state = &m->links->at[i];
		uint32_t far = net_find(p->c->net, state->neighbour);
		struct link_load *link;

		if (far == NODE_NONE || far == m->node)
			continue;
		link = link_between(p, m->node, far);
		link->sent[link->end[0] == far] += 1000.0 * state->load;
		link->delivered[link->end[0] == far] +=
			m->peer ? delivered_by(state) : 0;
		link->lanes = MAX(link->lanes, state->lane + 1U);
		link->down += !state->up;
	}
}

static double offered_by(const struct picture *p,
			 const struct demand_pair *pair)
{
	return MIN(8 * (double)pair->count /
			   delivery_last(p->c->delivery)->seconds,
		   MOST_RATE);
}

static void add_pair(struct picture *p, const struct demand_pair *pair)
{
	double delivered = delivery_of_pair(p->c->delivery, pair);
	uint32_t path[MAX_HOPS + 1] = { pair->src };
	struct net_route route =
		net_walk(p->c->net, pair->src, pair->dst, path + 1, MAX_HOPS);
	double rate = offered_by(p, pair);

	for (uint32_t i = 0; i < MIN(route.hops, MAX_HOPS); i++) {
		struct link_load *link = link_between(p, path[i], path[i + 1]);

		link->routed[link->end[0] != path[i]] += rate;
		link->routed_delivered[link->end[0] != path[i]] += delivered;
	}
	p->total += rate;
	p->on_links += route.fixed ? 0 : rate;
	p->hops += route.fixed ? 0 : rate * route.hops;
}

static int by_count(const void *a, const void *b)
{
	const struct demand_pair *x = a, *y = b;

	return (x->count < y->count) - (x->count > y->count);
}

static void add_pairs(struct picture *p)
{
	const struct demand *counted = delivery_last(p->c->delivery)->pairs;
	size_t count = counted ? demand_pairs(counted) : 0;

	p->pairs = xcalloc(count, sizeof(*p->pairs));
	for (size_t i = 0; i < count; i++) {
		const struct demand_pair *pair = &demand_list(counted)[i];

		if (p->c->members[pair->src] && p->c->members[pair->dst]) {
			p->pairs[p->pair_count++] = *pair;
			add_pair(p, pair);
		}
	}
	qsort(p->pairs, p->pair_count, sizeof(*p->pairs), by_count);
}

static json_t *list_demand(const struct picture *p)
{
	json_t *list = json_array();

	for (const struct demand_pair *d = p->pairs;
	     d < p->pairs + MIN(p->pair_count, LISTED_PAIRS); d++)
		json_array_append_new(
			list, json_pack("[iiII]", p->places[d->src],
					p->places[d->dst],
					(json_int_t)offered_by(p, d),
					llround(delivery_of_pair(p->c->delivery,
								 d))));
	return list;
}

static bool find_ends(const struct picture *p, const struct link_load *l,
		      int from, unsigned int lane, struct circuit_ends *ends)
{
	return condition_find(p->c, p->c->members[l->end[from]],
			      p->c->members[l->end[!from]], lane, ends);
}

/* For each circuit, its state and what its busier direction delivered. */
static json_t *list_lanes(const struct picture *p, const struct link_load *l)
{
	json_t *list = json_array();
	struct circuit_ends e;

	for (unsigned int lane = 0; lane < l->lanes; lane++)
		if (find_ends(p, l, 0, lane, &e))
			json_array_append_new(
				list,
				json_pack("[sI]", condition_of(p->c, &e).state,
					  llround(MAX(delivered_by(e.link[0]),
						      delivered_by(
							      e.link[1])))));
	return list;
}

/* Where entries have several ways, only the circuits' loads tell the split. */
static json_t *list_links(const struct picture *p, double *kept)
{
	bool measured = policy_plans(p->c->options->params.policy);
	double routed = 0, carried = 0;
	json_t *list = json_array();

	for (uint32_t i = 0; i < p->pool.used; i++) {
		const struct link_load *l = &p->links[i];
		const double *load = measured ? l->sent : l->routed;
		const double *got = measured || l->lanes ? l->delivered :
							   l->routed_delivered;
		uint32_t rate = planning_rate(p->c->members[l->end[0]],
					      p->c->members[l->end[1]]);

		routed += l->routed[0] + l->routed[1];
		carried += load[0] + load[1];
		json_array_append_new(
			list, json_pack("[iiIIibIo]", p->places[l->end[0]],
					p->places[l->end[1]],
					(json_int_t)MAX(load[0], load[1]),
					l->lanes ? 1000 * (json_int_t)rate : 0,
					MAX(l->lanes, 1),
					!l->down && (l->lanes || !measured),
					llround(MAX(got[0], got[1])),
					list_lanes(p, l)));
	}
	*kept = routed ? MIN(carried / routed, 1) : 0;
	return list;
}

static void add_host_link(const struct picture *p, const struct link_load *l,
			  int from, json_t *list)
{
	struct circuit_ends e;
	json_t *object;

	for (unsigned int lane = 0; lane < l->lanes; lane++) {
		if (!find_ends(p, l, from, lane, &e))
			continue;
		object = condition_circuit_json(p->c, &e);
		json_object_update_new(
			object,
			json_pack("{sI,sI}", "out",
				  llround(delivered_by(e.link[0])), "in",
				  llround(delivered_by(e.link[1]))));
		json_array_append_new(list, object);
	}
	if (l->lanes)
		return;
	json_array_append_new(
		list,
		json_pack("{so,ss,sI,sI}", "to", node_key(p->c, l->end[!from]),
			  "state", p->c->circuits ? "dark" : "up", "out",
			  p->c->circuits ? 0 :
					   llround(l->routed_delivered[from]),
			  "in",
			  p->c->circuits ?
				  0 :
				  llround(l->routed_delivered[!from])));
}

struct partner {
	uint32_t node;
	double out, in;
};

static int busier_first(const void *a, const void *b)
{
	const struct partner *x = a, *y = b;

	return (x->out + x->in < y->out + y->in) -
	       (x->out + x->in > y->out + y->in);
}

static json_t *list_partners(const struct picture *p, uint32_t host)
{
	uint32_t room = p->c->member_room;
	struct partner *all = xcalloc(room, sizeof(*all));
	json_t *list = json_array();

	for (uint32_t node = 0; node < room; node++)
		all[node].node = node;
	for (const struct demand_pair *d = p->pairs;
	     d < p->pairs + p->pair_count; d++) {
		if (d->src == host)
			all[d->dst].out = delivery_of_pair(p->c->delivery, d);
		if (d->dst == host)
			all[d->src].in = delivery_of_pair(p->c->delivery, d);
	}
	qsort(all, room, sizeof(*all), busier_first);
	for (const struct partner *a = all;
	     a < all + MIN(room, LISTED_PARTNERS) && a->out + a->in >= 1; a++)
		json_array_append_new(list, json_pack("{so,sI,sI}", "key",
						      node_key(p->c, a->node),
						      "out", llround(a->out),
						      "in", llround(a->in)));
	free(all);
	return list;
}

static json_t *describe_host(const struct picture *p, uint32_t host)
{
	json_t *links;

	if (host == NODE_NONE)
		return json_null();
	links = json_array();
	for (const struct link_load *l = p->links; l < p->links + p->pool.used;
	     l++)
		if (l->end[0] == host || l->end[1] == host)
			add_host_link(p, l, l->end[1] == host, links);
	return json_pack("{so,so,so}", "key", node_key(p->c, host), "links",
			 links, "partners", list_partners(p, host));
}

json_t *traffic_answer(struct coordinator *c, const uint32_t *nodes,
		       uint32_t count, uint32_t chosen)
{
	const struct delivery_window *last = delivery_last(c->delivery);
	json_t *keys = json_array(), *hubs = json_array(), *links, *answer;
	struct picture p = { c, xcalloc(c->member_room, sizeof(*p.places)),
			     .links = NULL };
	struct idvec scratch = { 0 };
	double kept;

	delivery_watch(c->delivery);
	idmap_init(&p.index);
	for (uint32_t i = 0; i < count; i++) {
		p.places[nodes[i]] = i;
		json_array_append_new(keys, node_key(c, nodes[i]));
		if (net_node(c->net, nodes[i]).large)
			json_array_append_new(hubs, json_integer(i));
	}
	for (uint32_t i = 0; i < count; i++)
		add_links(&p, c->members[nodes[i]], &scratch);
	add_pairs(&p);
	links = list_links(&p, &kept);
	answer = json_pack("{ss,ss,sI,sf,sI,so,so,so,so,sf,sf,sf,so}",
			   "network", prefix_text(c->options->network).s,
			   "policy", params_policy_name(&c->options->params),
			   "epoch", (json_int_t)c->epoch, "seconds",
			   last->pairs ? last->seconds : 0, "link_changes",
			   (json_int_t)net_stats(c->net)->link_changes, "nodes",
			   keys, "hubs", hubs, "links", links, "demand",
			   list_demand(&p), "throughput", p.total,
			   "fixed_network", p.total - p.on_links * kept, "hops",
			   p.on_links ? p.hops / p.on_links : 0, "host",
			   describe_host(&p, chosen));
	idmap_destroy(&p.index);
	free(scratch.at);
	free(p.links);
	free(p.pairs);
	free(p.places);
	return answer;
}
