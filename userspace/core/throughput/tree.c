// SPDX-License-Identifier: GPL-2.0
/*
 * The hub's neighbours are the roots. The partners, in the order of their keys,
 * are cut into a run for each root, and each run in two again below the host
 * that heads it. So any host needs one up entry and two down entries at most.
 * A tree is built afresh in each round, and prefers the circuits that exist.
 */
#include "core/throughput/tree.h"

#include <stdlib.h>

#include "core/throughput/draft.h"
#include "core/throughput/estimate.h"

#define BUSY_LOAD 0.5
#define MAX_DEPTH 8
#define PLACE_ENTRIES 3

struct partner {
	struct renet_key key;
	uint32_t host;
	double load;
};

/* Partners that follow each other, and the keys around them. */
struct run {
	struct partner *at;
	uint32_t count;
	struct renet_key first, last;
};

static double pair_load(const struct host_pair *pair)
{
	return MAX(pair->from[0].load, pair->from[1].load);
}

static uint32_t add_place(struct planner *p, uint32_t hub, uint32_t host,
			  uint32_t parent, const struct run *run)
{
	p->places = make_room(p->places, p->place_count, &p->place_room,
			      sizeof(*p->places));
	p->places[p->place_count] = (struct tree_place){
		.hub = hub,
		.host = host,
		.parent = parent,
		.depth = parent == NODE_NONE ? 1 : p->places[parent].depth + 1,
		.first = run->first,
		.last = run->last,
	};
	return p->place_count++;
}

/* Takes the front off @run, as one of @parts of about equal load. */
static struct run cut(struct run *run, uint32_t parts)
{
	struct run front = { run->at, 0, run->first, run->last };
	double left = 0;

	for (uint32_t i = 0; i < run->count; i++)
		left += run->at[i].load / parts;
	do
		left -= run->at[front.count++].load;
	while (front.count < run->count &&
	       (parts == 1 || left > run->at[front.count].load / 2));
	run->at += front.count;
	run->count -= front.count;
	if (run->count) {
		run->first = run->at->key;
		front.last = renet_key_prev(run->first);
	}
	return front;
}

/* How well @host would do below @above; 0 if it cannot go there. */
static uint32_t fitness(const struct planner *p, uint32_t above, uint32_t host)
{
	const struct host_pair *edge = pair_find(p, above, host);
	uint32_t free_ports = p->hosts[host].free_ports;

	if (edge && edge->wanted)
		return 3 * RENET_MAX_PORTS;
	if (!free_ports || !p->hosts[above].free_ports)
		return 0;
	return MIN(free_ports, 3) + (edge && edge->lanes ? RENET_MAX_PORTS : 0);
}

/* Takes the fittest partner out of @run, and asks for its edge. */
static uint32_t choose_head(struct planner *p, uint32_t above, struct run *run)
{
	uint32_t best = 0, best_fitness = 0, head, known = p->index.count;
	struct host_pair *edge;

	for (uint32_t i = 0; i < run->count; i++) {
		uint32_t fit = fitness(p, above, run->at[i].host);

		if (fit > best_fitness) {
			best = i;
			best_fitness = fit;
		}
	}
	head = run->at[best].host;
	if (!best_fitness || !claim_entries(p, head, PLACE_ENTRIES))
		return NODE_NONE;
	for (run->count--; best < run->count; best++)
		run->at[best] = run->at[best + 1];

	edge = estimate_pair(p, above, head);
	if (p->index.count > known)
		idvec_push(&p->ranked, edge - p->pairs);
	if (!edge->wanted) {
		edge->wanted = 1;
		p->hosts[above].free_ports--;
		p->hosts[head].free_ports--;
	}
	edge->bears_tree = true;
	return head;
}

/* NOLINTNEXTLINE(misc-no-recursion): at most MAX_DEPTH deep */
static void grow(struct planner *p, uint32_t place, struct run run)
{
	uint32_t hub = p->places[place].hub, above = p->places[place].host;
	uint32_t parts = p->hosts[above].free_ports > 1 ? 2 : 1;

	for (; run.count && p->places[place].depth < MAX_DEPTH; parts--) {
		struct run part = cut(&run, parts);
		uint32_t head = choose_head(p, above, &part);

		if (head != NODE_NONE)
			grow(p, add_place(p, hub, head, place, &part), part);
	}
}

static int by_key(const void *a, const void *b)
{
	return renet_key_cmp(((const struct partner *)a)->key,
			     ((const struct partner *)b)->key);
}

/* The load that the hub's ports should still take, to be fair to the rest. */
static double tree_quota(const struct planner *p, uint32_t hub)
{
	const struct idvec *pairs = &p->hosts[hub].pairs;
	double all = 0, direct = 0, ports = 0;

	for (uint32_t i = 0; i < pairs->count; i++) {
		const struct host_pair *pair = &p->pairs[pairs->at[i]];

		all += pair_load(pair);
		direct += pair->wanted ? pair_load(pair) : 0;
		ports += pair->wanted * lane_rate(p, pair);
	}
	return all * ports / (ports + fixed_rate(p, hub)) - direct;
}

/* Those that were in the tree come first. Fills in @run, or leaves it empty. */
static void choose_partners(const struct planner *p, uint32_t hub,
			    struct run *run)
{
	const struct idvec *pairs = &p->hosts[hub].pairs;
	double quota = tree_quota(p, hub);

	for (uint32_t i = 0; i < 2 * pairs->count; i++) {
		const struct host_pair *pair =
			&p->pairs[pairs->at[i % pairs->count]];
		uint32_t host = pair_other(pair, hub);
		double load = pair_load(pair);

		if (pair->in_tree != (i < pairs->count) || pair->wanted ||
		    load < BUSY_LOAD || !p->hosts[host].free_ports ||
		    quota < load * (pair->in_tree ? 0.25 : 0.75))
			continue;
		quota -= load;
		run->at[run->count++] =
			(struct partner){ p->net->nodes[host].key, host, load };
	}
	if (!run->count)
		return;
	qsort(run->at, run->count, sizeof(*run->at), by_key);
	run->first = run->at[0].key;
	run->last = run->at[run->count - 1].key;
}

static uint32_t choose_roots(const struct planner *p, uint32_t hub,
			     struct partner *roots)
{
	const struct idvec *pairs = &p->hosts[hub].pairs;
	uint32_t count = 0;

	for (uint32_t i = 0; i < pairs->count; i++) {
		const struct host_pair *pair = &p->pairs[pairs->at[i]];
		uint32_t host = pair_other(pair, hub);

		if (pair->wanted && p->hosts[host].free_ports)
			roots[count++] =
				(struct partner){ p->net->nodes[host].key, host,
						  0 };
	}
	qsort(roots, count, sizeof(*roots), by_key);
	return count;
}

static void choose_tree(struct planner *p, uint32_t hub)
{
	struct partner *partners =
		xcalloc(p->hosts[hub].pairs.count, sizeof(*partners));
	struct partner roots[RENET_MAX_PORTS];
	uint32_t count = choose_roots(p, hub, roots);
	struct run run = { .at = partners };

	if (count)
		choose_partners(p, hub, &run);
	/* A down entry for each root, and a pair entry for each neighbour. */
	if (run.count && !claim_entries(p, hub, 2 * p->net->params.degree))
		run.count = 0;
	for (uint32_t i = 0; i < count && run.count; i++) {
		struct run part = cut(&run, count - i);

		if (claim_entries(p, roots[i].host, PLACE_ENTRIES))
			grow(p,
			     add_place(p, hub, roots[i].host, NODE_NONE, &part),
			     part);
	}
	free(partners);
}

void trees_choose(struct planner *p)
{
	p->place_count = 0;
	for (uint32_t hub = 0; hub < p->net->used; hub++) {
		const struct host_state *host = &p->hosts[hub];

		if (!host->free_ports &&
		    MAX(host->partners[0], host->partners[1]) >
			    p->net->params.degree)
			choose_tree(p, hub);
	}
}

static uint32_t host_above(const struct planner *p,
			   const struct tree_place *place)
{
	return place->parent == NODE_NONE ? place->hub :
					    p->places[place->parent].host;
}

void trees_load(struct planner *p)
{
	for (uint32_t i = 0; i < p->ranked.count; i++)
		p->pairs[p->ranked.at[i]].in_tree = false;
	for (uint32_t i = 0; i < p->place_count; i++) {
		struct tree_place *place = &p->places[i];

		place->wired =
			pair_find(p, host_above(p, place), place->host)->lanes &&
			(place->parent == NODE_NONE ||
			 p->places[place->parent].wired);
	}
	for (uint32_t i = p->place_count; i--;) {
		struct tree_place *place = &p->places[i];
		struct host_pair *own = pair_find(p, place->hub, place->host);
		struct host_pair *edge =
			pair_find(p, host_above(p, place), place->host);

		if (!place->wired)
			continue;
		if (place->parent != NODE_NONE) {
			struct tree_place *parent = &p->places[place->parent];

			own->in_tree = true;
			place->load[0] += pair_from(own, place->hub)->load;
			place->load[1] += pair_from(own, place->host)->load;
			parent->load[0] += place->load[0];
			parent->load[1] += place->load[1];
			parent->children++;
			parent->whole =
				renet_key_eq(parent->first, place->first) &&
				renet_key_eq(parent->last, place->last);
			p->hosts[place->hub].hub = true;
		}
		pair_from(edge, host_above(p, place))->carried +=
			place->load[0];
		pair_from(edge, place->host)->carried += place->load[1];
	}
}

/* On the way up, the root's circuits to the hub are the narrowest place. */
static double up_weight(const struct planner *p, const struct tree_place *place)
{
	double own =
		pair_from(pair_find(p, place->hub, place->host), place->host)
			->load;
	struct host_pair *top;

	while (place->parent != NODE_NONE)
		place = &p->places[place->parent];
	top = pair_find(p, place->hub, place->host);
	return lane_rate(p, top) * top->lanes * MAX(own, 1) /
	       MAX(pair_from(top, place->host)->carried, 1);
}

static void draft_place(struct planner *p, const struct tree_place *place)
{
	uint32_t above = host_above(p, place);
	const struct host_pair *edge = pair_find(p, above, place->host);
	double rate = lane_rate(p, edge);
	struct renet_entry entry = { p->net->nodes[place->hub].key,
				     place->first, place->last, 0,
				     RENET_KIND_DOWN };

	draft_entry(p, above, &entry);
	draft_lanes(p, above, edge, rate);
	if (above == place->hub)
		draft_fixed(p, above, fixed_rate(p, above));

	entry.kind = RENET_KIND_UP;
	draft_entry(p, place->host, &entry);
	draft_lanes(p, place->host, edge,
		    above == place->hub ? rate :
					  MIN(rate, up_weight(p, place)));
	draft_fixed(p, place->host,
		    fixed_weight(p, place->host, place->hub, 0));

	/* No other entry may take what has no child here: it could lead back. */
	entry.kind = RENET_KIND_DOWN;
	if (!place->children || (place->children == 1 && !place->whole))
		draft_entry(p, place->host, &entry);
}

void trees_draft(struct planner *p)
{
	for (uint32_t i = 0; i < p->place_count; i++) {
		const struct tree_place *place = &p->places[i];

		if (place->wired &&
		    (place->parent != NODE_NONE || place->children))
			draft_place(p, place);
	}
}
