// SPDX-License-Identifier: GPL-2.0
/*
 * A pair with no circuit gets the shortest paths of up to MAX_HOPS, the busiest
 * pair first, while tables have room. Each entry is for one destination, and
 * leads only to hosts that are nearer, so relays share them and none loops.
 *
 * The planner does not say which flow takes which way. It estimates the load on
 * the hops that a source cannot see, and lowers the way's weight by that.
 */
#include "core/throughput/paths.h"

#include <stdlib.h>

#include "core/throughput/draft.h"

#define MAX_HOPS 4
#define MAX_NEXT 4

/* How one host reaches one destination that is not its neighbour. */
struct detour {
	uint32_t host;
	uint32_t dst;
	uint32_t hops;
	uint32_t count;
	uint32_t by[MAX_NEXT]; /* pairs */
	uint32_t then[MAX_NEXT]; /* the next detour; after the last, a pair */
	double own; /* the load that begins here and takes the links */
};

/* A host's lit circuits. The search reads little else, so they lie together. */
struct junction {
	uint32_t mark; /* the router's, if it is a neighbour of the destination */
	uint32_t last_pair; /* to there; NODE_NONE if that is dark */
	uint32_t first;
	uint16_t count;
	bool full; /* its table */
};

struct step {
	uint32_t host;
	uint32_t pair;
};

struct router {
	struct planner *p;
	struct detour *detours;
	uint32_t count, room;
	struct idmap index; /* by host and destination */
	struct junction *junctions;
	struct step *steps;
	uint32_t dst;
	uint32_t mark;
};

static bool has_room(const struct planner *p, uint32_t host)
{
	return p->hosts[host].entries + p->net->params.degree <
	       p->net->params.max_entries;
}

static void map_junctions(struct router *r)
{
	const struct planner *p = r->p;
	uint32_t count = 0;

	r->junctions = xcalloc(p->net->used, sizeof(*r->junctions));
	r->steps = xcalloc((size_t)p->net->used * p->net->params.degree,
			   sizeof(*r->steps));
	for (uint32_t host = 0; host < p->net->used; host++) {
		const struct idvec *wired = &p->hosts[host].wired;
		struct junction *j = &r->junctions[host];

		j->first = count;
		for (uint32_t i = 0; i < wired->count; i++) {
			const struct host_pair *pair = &p->pairs[wired->at[i]];

			if (pair->lit)
				r->steps[count++] =
					(struct step){ pair_other(pair, host),
						       wired->at[i] };
		}
		j->count = count - j->first;
		j->full = !has_room(p, host);
	}
}

static bool beside_dst(const struct router *r, uint32_t host)
{
	return r->junctions[host].mark == r->mark;
}

/* Marks the neighbours of @dst. */
static void aim_at(struct router *r, uint32_t dst)
{
	const struct idvec *wired = &r->p->hosts[dst].wired;

	r->dst = dst;
	r->mark++;
	for (uint32_t i = 0; i < wired->count; i++) {
		const struct host_pair *pair = &r->p->pairs[wired->at[i]];
		struct junction *j = &r->junctions[pair_other(pair, dst)];

		j->mark = r->mark;
		j->last_pair = pair->lit ? wired->at[i] : NODE_NONE;
	}
}

static uint32_t find_detour(const struct router *r, uint32_t host)
{
	const struct idmap_slot *slot =
		idmap_probe(&r->index, (uint64_t)host << 32 | r->dst);

	return slot->key ? slot->value : NODE_NONE;
}

/* Returns the host's detour of exactly @hops, making it if it can. */
/* NOLINTNEXTLINE(misc-no-recursion): at most MAX_HOPS deep */
static uint32_t reach(struct router *r, uint32_t host, uint32_t hops)
{
	struct detour d = { .host = host, .dst = r->dst, .hops = hops };
	uint32_t known = find_detour(r, host), made = r->count;
	struct junction *j = &r->junctions[host];

	if (known != NODE_NONE)
		return r->detours[known].hops == hops ? known : NODE_NONE;
	if (beside_dst(r, host) || j->full || !j->count)
		return NODE_NONE;
	/* Each destination begins its search at another port. */
	for (uint32_t i = 0, at = r->dst % j->count;
	     i < j->count && d.count < MAX_NEXT;
	     i++, at = at + 1 < j->count ? at + 1 : 0) {
		struct step step = r->steps[j->first + at];
		uint32_t then = NODE_NONE;

		if (beside_dst(r, step.host) != (hops == 2))
			continue;
		if (hops == 2)
			then = r->junctions[step.host].last_pair;
		else if (r->count == made ||
			 find_detour(r, step.host) != NODE_NONE)
			then = reach(r, step.host, hops - 1);
		d.by[d.count] = step.pair;
		d.then[d.count] = then;
		d.count += then != NODE_NONE;
	}
	if (!d.count || find_detour(r, host) != NODE_NONE ||
	    !claim_entries(r->p, host, 1))
		return NODE_NONE;
	j->full = !has_room(r->p, host);
	r->detours = make_room(r->detours, r->count, &r->room, sizeof(d));
	r->detours[r->count] = d;
	idmap_insert(&r->index, (uint64_t)host << 32 | r->dst)->value =
		r->count;
	return r->count++;
}

/* NOLINTNEXTLINE(misc-no-recursion) */
static void add_load(struct router *r, const struct detour *d, double load,
		     bool relayed)
{
	load /= d->count;
	for (uint32_t i = 0; i < d->count; i++) {
		struct host_pair *by = &r->p->pairs[d->by[i]];
		struct demand_state *first = pair_from(by, d->host);

		first->carried += load;
		first->relayed += relayed ? load : 0;
		if (d->hops > 2) {
			add_load(r, &r->detours[d->then[i]], load, true);
		} else {
			struct demand_state *last =
				pair_from(&r->p->pairs[d->then[i]],
					  pair_other(by, d->host));

			last->carried += load;
			last->relayed += load;
		}
	}
}

struct outlook {
	double rate; /* of the narrowest hop */
	double crowd; /* flows on a lane, summed over the hops */
};

static struct outlook hop_outlook(const struct planner *p,
				  struct host_pair *pair, double load)
{
	return (struct outlook){ lane_rate(p, pair) * pair->lit,
				 MAX(load, 0) / pair->lit };
}

/* What lies beyond way number @i, leaving out @own load on each hop. */
/* NOLINTNEXTLINE(misc-no-recursion) */
static struct outlook beyond(const struct router *r, const struct detour *d,
			     uint32_t i, double own)
{
	uint32_t next = pair_other(&r->p->pairs[d->by[i]], d->host);
	struct outlook mean = { 0 };
	const struct detour *then;

	if (d->hops == 2) {
		struct host_pair *last = &r->p->pairs[d->then[i]];

		return hop_outlook(r->p, last,
				   pair_from(last, next)->carried - own);
	}
	then = &r->detours[d->then[i]];
	own /= then->count;
	for (uint32_t j = 0; j < then->count; j++) {
		struct host_pair *by = &r->p->pairs[then->by[j]];
		struct outlook hop =
			hop_outlook(r->p, by,
				    pair_from(by, next)->carried - own);
		struct outlook rest = beyond(r, then, j, own);

		mean.rate += MIN(hop.rate, rest.rate) / then->count;
		mean.crowd += (hop.crowd + rest.crowd) / then->count;
	}
	return mean;
}

/* Of each lane of way number @i. */
static double way_weight(const struct router *r, const struct detour *d,
			 uint32_t i)
{
	struct host_pair *by = &r->p->pairs[d->by[i]];
	struct outlook rest = beyond(r, d, i, d->own / d->count);
	double crowd = pair_from(by, d->host)->relayed / by->lit + rest.crowd;

	return MIN(lane_rate(r->p, by), rest.rate / by->lit) / (1 + crowd);
}

static void add_to_fixed(struct planner *p, uint32_t src, uint32_t dst,
			 double load)
{
	p->hosts[src].on_fixed[0] += load;
	p->hosts[dst].on_fixed[1] += load;
}

/* Flows fill the fastest ways first, and then spread by the ways' rates. */
static double direct_part(const struct planner *p, const struct host_pair *pair,
			  const struct demand_state *d)
{
	double rate = lane_rate(p, pair) * pair->lanes;
	double part = d->load * rate / (rate + d->share);

	return lane_rate(p, pair) < d->share ?
		       part :
		       MAX(part, MIN(d->load, pair->lanes));
}

static void load_directly(struct planner *p, struct host_pair *pair, int i)
{
	struct demand_state *d = &pair->from[i];
	double part = direct_part(p, pair, d);

	d->carried += part;
	add_to_fixed(p, pair->end[i], pair->end[!i], d->load - part);
}

static void route(struct router *r, struct host_pair *pair, int i)
{
	uint32_t src = pair->end[i], dst = pair->end[!i], found;
	struct demand_state *demand = &pair->from[i];
	double links = 0, fixed;
	struct planner *p = r->p;
	struct detour *d;

	r->dst = dst;
	found = find_detour(r, src);
	if (found == NODE_NONE && !r->junctions[src].full) {
		aim_at(r, dst);
		for (uint32_t hops = 2; found == NODE_NONE && hops <= MAX_HOPS;
		     hops++)
			found = reach(r, src, hops);
	}
	demand->routed = found != NODE_NONE;
	if (!demand->routed)
		return;

	d = &r->detours[found];
	for (uint32_t way = 0; way < d->count; way++) {
		struct host_pair *by = &p->pairs[d->by[way]];

		links += way_weight(r, d, way) * by->lit /
			 (1 + pair_from(by, src)->carried / by->lit);
	}
	fixed = fixed_weight(p, src, dst, demand->load) /
		MAX(p->hosts[src].on_fixed[0], 1);
	d->own = demand->load * links / (links + fixed);
	add_to_fixed(p, src, dst, -d->own);
	add_load(r, d, d->own, false);
}

static struct renet_entry entry_to(const struct planner *p, uint32_t dst)
{
	struct renet_key key = p->net->nodes[dst].key;

	return (struct renet_entry){ .first = key,
				     .last = key,
				     .kind = RENET_KIND_ANY };
}

static void draft_neighbour(struct planner *p, struct host_pair *pair, int i)
{
	uint32_t host = pair->end[i], dst = pair->end[!i];
	const struct demand_state *d = &pair->from[i];
	struct renet_entry entry = entry_to(p, dst);

	/* A hub's down entries would come before an any entry. */
	for (int copy = 0; copy <= p->hosts[host].hub; copy++) {
		draft_entry(p, host, &entry);
		draft_lanes(p, host, pair, lane_rate(p, pair));
		draft_fixed(p, host,
			    fixed_weight(p, host, dst,
					 d->load - direct_part(p, pair, d)));
		entry.kind = RENET_KIND_PAIR;
		entry.owner = p->net->nodes[host].key;
	}
}

static void draft_detour(const struct router *r, const struct detour *d)
{
	struct planner *p = r->p;
	struct host_pair *pair = pair_find(p, d->host, d->dst);
	struct renet_entry entry = entry_to(p, d->dst);
	double own = pair && !pair->in_tree ?
			     pair_from(pair, d->host)->load - d->own :
			     0;

	draft_entry(p, d->host, &entry);
	for (uint32_t i = 0; i < d->count; i++)
		draft_lanes(p, d->host, &p->pairs[d->by[i]],
			    way_weight(r, d, i));
	draft_fixed(p, d->host, fixed_weight(p, d->host, d->dst, own));
}

static void paths_load(struct planner *p)
{
	for (uint32_t i = 0; i < 2 * p->ranked.count; i++) {
		struct host_pair *pair = &p->pairs[p->ranked.at[i / 2]];

		if (!pair->in_tree)
			load_directly(p, pair, (int)(i % 2));
	}
}

void paths_draft(struct planner *p)
{
	struct router r = { .p = p };

	idmap_init(&r.index);
	map_junctions(&r);
	paths_load(p);
	for (uint32_t i = 0; i < 2 * p->ranked.count; i++) {
		struct host_pair *pair = &p->pairs[p->ranked.at[i / 2]];

		pair->from[i % 2].routed = false;
		if (!pair->lanes && !pair->in_tree && pair->from[i % 2].load)
			route(&r, pair, (int)(i % 2));
	}
	for (uint32_t i = 0; i < 2 * p->ranked.count; i++) {
		struct host_pair *pair = &p->pairs[p->ranked.at[i / 2]];

		if (pair->lanes)
			draft_neighbour(p, pair, (int)(i % 2));
	}
	for (uint32_t i = 0; i < r.count; i++)
		draft_detour(&r, &r.detours[i]);
	idmap_destroy(&r.index);
	free(r.detours);
	free(r.junctions);
	free(r.steps);
}
