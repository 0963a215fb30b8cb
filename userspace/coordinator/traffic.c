// SPDX-License-Identifier: GPL-2.0
/* The last second's traffic and where it went. It is counted only while watched. */
#include <stdlib.h>

#include "core/idmap.h"
#include "coordinator/state.h"

#define WINDOW_TIME 1000
#define WATCH_TIME 10000
#define MAX_PAIRS 200000
#define LISTED_PAIRS 20000
#define MAX_HOPS 64

/* Rates are in bit/s. Index 0 is from the end with the lower place. */
struct link_load {
	uint32_t end[2];
	double routed[2]; /* by the model's tables */
	double measured[2];
	double rate;
	unsigned int lanes, down;
};

struct picture {
	struct coordinator *c;
	uint32_t *places; /* of each node in the list of them */
	struct idmap index;
	struct link_load *links;
	struct pool pool;
	double total, on_links, hops;
};

void traffic_count(struct coordinator *c, uint32_t src, uint32_t dst,
		   uint64_t bytes)
{
	struct traffic *t = &c->traffic;

	if (t->counting && (demand_pairs(t->counting) < MAX_PAIRS ||
			    demand_find(t->counting, src, dst) != PAIR_NONE))
		demand_add(t->counting, src, dst, bytes);
}

void traffic_stop(struct coordinator *c)
{
	struct traffic *t = &c->traffic;

	if (t->counting) {
		demand_release(t->counting);
		demand_release(t->counted);
	}
	*t = (struct traffic){ 0 };
}

void traffic_tick(struct coordinator *c, uint64_t now)
{
	struct traffic *t = &c->traffic;
	struct demand *done = t->counting;

	if (!done || now < t->since + WINDOW_TIME)
		return;
	t->counting = t->counted;
	t->counted = done;
	demand_clear(t->counting);
	t->seconds = (double)(now - t->since) / 1000;
	t->since = now;
	if (now > t->watched + WATCH_TIME)
		traffic_stop(c);
}

static struct link_load *link_between(struct picture *p, uint32_t a, uint32_t b)
{
	struct idmap_slot *slot = idmap_insert(&p->index, idmap_key(a, b));
	uint32_t at;

	if (!slot->value) {
		p->links =
			pool_take(&p->pool, p->links, sizeof(*p->links), &at);
		p->links[at] = (struct link_load){
			.end = { MIN(p->places[a], p->places[b]),
				 MAX(p->places[a], p->places[b]) },
		};
		slot->value = at + 1;
	}
	return &p->links[slot->value - 1];
}

static void add_links(struct picture *p, const struct member *m)
{
	const struct renet_entry *entries;
	unsigned int count;

	entries = net_table(p->c->net, m->node, &count);
	for (unsigned int i = 0; i < count; i++) {
		if (entries[i].link != RENET_FIXED)
			link_between(p, m->node, entries[i].link);
	}
	for (unsigned int i = 0; m->links && i < m->links->count; i++) {
		const struct link_state *state = &m->links->at[i];
		uint32_t far = net_find(p->c->net, state->neighbour);
		struct link_load *link;

		if (far == NODE_NONE || far == m->node)
			continue;
		link = link_between(p, m->node, far);
		link->measured[p->places[m->node] > p->places[far]] +=
			1000.0 * state->load;
		link->rate = 1000.0 * planning_rate(m, p->c->members[far]);
		link->lanes = MAX(link->lanes, state->lane + 1U);
		link->down += !state->up;
	}
}

static void add_pair(struct picture *p, const struct demand_pair *pair,
		     double rate)
{
	uint32_t path[MAX_HOPS + 1] = { pair->src };
	struct net_route route =
		net_walk(p->c->net, pair->src, pair->dst, path + 1, MAX_HOPS);

	for (uint32_t i = 0; i < MIN(route.hops, MAX_HOPS); i++)
		link_between(p, path[i], path[i + 1])
			->routed[p->places[path[i]] > p->places[path[i + 1]]] +=
			rate;
	p->total += rate;
	p->on_links += route.fixed ? 0 : rate;
	p->hops += route.fixed ? 0 : rate * route.hops;
}

static int by_count(const void *a, const void *b)
{
	const struct demand_pair *x = a, *y = b;

	return (x->count < y->count) - (x->count > y->count);
}

static json_t *list_demand(struct picture *p)
{
	const struct traffic *t = &p->c->traffic;
	size_t count = demand_pairs(t->counted);
	struct demand_pair *pairs = xcalloc(count, sizeof(*pairs));
	json_t *list = json_array();

	for (size_t i = 0; i < count; i++)
		pairs[i] = demand_list(t->counted)[i];
	qsort(pairs, count, sizeof(*pairs), by_count);
	for (const struct demand_pair *d = pairs; d < pairs + count; d++) {
		double rate = MIN(8 * (double)d->count / t->seconds, 1e15);

		if (!p->c->members[d->src] || !p->c->members[d->dst])
			continue;
		add_pair(p, d, rate);
		if (json_array_size(list) < LISTED_PAIRS)
			json_array_append_new(list,
					      json_pack("[iiI]",
							p->places[d->src],
							p->places[d->dst],
							(json_int_t)rate));
	}
	free(pairs);
	return list;
}

/* Where entries have several ways, only the circuits' loads tell the split. */
static json_t *list_links(struct picture *p, double *kept)
{
	bool measured = policy_plans(p->c->options->params.policy);
	double routed = 0, carried = 0;
	json_t *list = json_array();

	for (uint32_t i = 0; i < p->pool.used; i++) {
		const struct link_load *l = &p->links[i];
		const double *load = measured ? l->measured : l->routed;

		routed += l->routed[0] + l->routed[1];
		carried += load[0] + load[1];
		json_array_append_new(
			list, json_pack("[iiIIib]", l->end[0], l->end[1],
					(json_int_t)MAX(load[0], load[1]),
					(json_int_t)l->rate, MAX(l->lanes, 1),
					!l->down && (l->lanes || !measured)));
	}
	*kept = routed ? MIN(carried / routed, 1) : 0;
	return list;
}

json_t *traffic_describe(struct coordinator *c, const uint32_t *nodes,
			 uint32_t count)
{
	json_t *keys = json_array(), *hubs = json_array(), *demand, *links;
	struct picture p = { c, xcalloc(c->member_room, sizeof(*p.places)),
			     .links = NULL };
	struct traffic *t = &c->traffic;
	double kept;

	if (!t->counting)
		*t = (struct traffic){ demand_alloc(), demand_alloc(),
				       .since = c->ticked };
	t->watched = c->ticked;
	idmap_init(&p.index);
	for (uint32_t i = 0; i < count; i++) {
		struct node_info info = net_node(c->net, nodes[i]);

		p.places[nodes[i]] = i;
		json_array_append_new(keys,
				      json_string(
					      key_text(c->family, info.key).s));
		if (info.large)
			json_array_append_new(hubs, json_integer(i));
	}
	for (uint32_t i = 0; i < count; i++)
		add_links(&p, c->members[nodes[i]]);
	demand = list_demand(&p);
	links = list_links(&p, &kept);
	idmap_destroy(&p.index);
	free(p.links);
	free(p.places);
	return json_pack("{ss,ss,sI,sf,sI,so,so,so,so,sf,sf,sf}", "network",
			 prefix_text(c->options->network).s, "policy",
			 params_policy_name(&c->options->params), "epoch",
			 (json_int_t)c->epoch, "seconds", t->seconds,
			 "link_changes",
			 (json_int_t)net_stats(c->net)->link_changes, "nodes",
			 keys, "hubs", hubs, "links", links, "demand", demand,
			 "throughput", p.total, "fixed_network",
			 p.total - p.on_links * kept, "hops",
			 p.on_links ? p.hops / p.on_links : 0);
}
