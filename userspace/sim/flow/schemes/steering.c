// SPDX-License-Identifier: GPL-2.0
/* As in kmod/path/choice.c and flow.c, whose rules in ways.h this shares. */
#include "sim/flow/schemes/steering.h"

#include <math.h>
#include <stdlib.h>

#include "sim/flow/schemes/hash.h"
#include "ways.h"

/* A flow of up to two segments never has more than one waiting. */
#define LIGHT_BYTES 2896
#define LOOKS_PER_INTERVAL 4
#define SETTLE_TIME (RENET_FLOW_SETTLE_MS * 1e-3)
#define LINK_NONE UINT32_MAX

struct steered {
	double settled; /* until when it does not look for a better way */
	uint32_t link; /* its first, if its source remembers it */
	bool remembered;
};

/* The ways of the entry that decides at a host. With none it takes the uplink. */
struct outlook {
	struct renet_way ways[RENET_MAX_WAYS];
	uint32_t links[RENET_MAX_WAYS];
	uint32_t circuits;
	uint32_t up;
	uint32_t relayed;
	uint32_t fixed;
};

void steering_init(struct steering *s, const struct net *net,
		   const struct patcher *patcher)
{
	struct fabric *f = patcher->wiring.fabric;
	uint32_t hosts = f->workload->hosts;

	*s = (struct steering){
		.fabric = f,
		.net = net,
		.patcher = patcher,
		.flows = xcalloc(f->workload->count, sizeof(*s->flows)),
		.placed = xcalloc(fabric_uplink(f, hosts), sizeof(*s->placed)),
		.slots = xcalloc(hosts, sizeof(*s->slots)),
	};
}

void steering_destroy(struct steering *s)
{
	free(s->flows);
	free(s->placed);
	free(s->slots);
}

static void look_at(const struct steering *s, uint32_t host, uint32_t pair,
		    struct outlook *o)
{
	uint32_t dst = pair_dst(s->fabric->workload, pair);
	struct net_way ways[RENET_MAX_WAYS];
	unsigned int count = net_lookup(s->net, host,
					pair_src(s->fabric->workload, pair),
					dst, ways);

	o->circuits = 0;
	o->up = 0;
	o->relayed = 0;
	o->fixed = 0;
	for (unsigned int i = 0; i < count; i++) {
		o->ways[i] = (struct renet_way){ ways[i].link, ways[i].weight,
						 ways[i].relays };
		if (ways[i].link == RENET_FIXED) {
			o->links[i] = fabric_uplink(s->fabric, host);
			o->fixed |= 1U << i;
			continue;
		}
		o->circuits |= 1U << i;
		o->links[i] = patcher_port(s->patcher, host, ways[i].link,
					   ways[i].lane);
		if (o->links[i] != PORT_NONE &&
		    s->patcher->wiring.ports[o->links[i]].lit)
			o->up |= 1U << i;
		if (ways[i].link != dst)
			o->relayed |= 1U << i;
	}
}

static unsigned int place(const struct steering *s, uint32_t flow,
			  const struct outlook *o, bool due)
{
	const struct steered *state = &s->flows[flow];
	uint32_t others[RENET_MAX_WAYS] = { 0 }, set = o->up | o->fixed;
	unsigned int i, on = RENET_NO_WAY;

	renet_for_each_way(i, set) {
		/* Another subflow of the same connection counts twice. */
		others[i] = s->placed[o->links[i]] +
			    fabric_sibling_takes(s->fabric, flow, o->links[i]);
		if (o->links[i] == state->link) {
			others[i]--;
			on = i;
		}
	}
	if (on != RENET_NO_WAY && !due)
		return on;
	return renet_way_for_bulk(o->ways, set, o->relayed, others, on);
}

static uint32_t first_link(const struct steering *s, uint32_t flow, bool due)
{
	const struct flow *spec = &s->fabric->workload->flows[flow];
	uint32_t src = pair_src(s->fabric->workload, spec->pair);
	uint32_t hash = flow_hash(s->fabric, flow, src);
	struct outlook o;
	unsigned int way;

	look_at(s, src, spec->pair, &o);
	if (!o.up)
		return fabric_uplink(s->fabric, src);
	if (s->flows[flow].remembered)
		way = place(s, flow, &o, due);
	else if (spec->bytes > LIGHT_BYTES)
		way = renet_way_by_hash(o.ways, o.up | o.fixed, hash);
	else
		way = renet_way_for_light(o.ways, o.up | o.fixed, o.relayed,
					  hash);
	return o.links[way];
}

static uint32_t relay_link(const struct steering *s, uint32_t flow,
			   uint32_t host)
{
	uint32_t pair = s->fabric->workload->flows[flow].pair, set;
	struct outlook o;
	unsigned int i;

	look_at(s, host, pair, &o);
	set = renet_ways_nearest(o.ways, o.circuits) & o.up;
	renet_for_each_way(i, set)
		if (o.ways[i].link == pair_src(s->fabric->workload, pair))
			set &= ~(1U << i);
	if (!set)
		return fabric_uplink(s->fabric, host);
	return o.links[renet_way_by_hash(o.ways, set,
					 flow_hash(s->fabric, flow, host))];
}

static void take_link(struct steering *s, uint32_t flow, uint32_t link)
{
	struct fabric *f = s->fabric;
	uint32_t pair = f->workload->flows[flow].pair;
	uint32_t at = pair_src(f->workload, pair),
		 dst = pair_dst(f->workload, pair);
	struct steered *state = &s->flows[flow];
	struct path path;

	if (state->remembered) {
		if (state->link != LINK_NONE)
			s->placed[state->link]--;
		s->placed[link]++;
		state->link = link;
	}
	path_clear(&path);
	while (link < fabric_ports(f) && path.hops < PATH_MAX_CIRCUITS) {
		path_add_port(&path, link);
		at = s->patcher->wiring.ports[link].peer;
		if (at == dst)
			break;
		link = relay_link(s, flow, at);
	}
	if (at != dst)
		path_add_fixed(&path, f, at, dst);
	if (!f->flows[flow].way || !way_follows(f->flows[flow].way, &path))
		fabric_place(f, flow, &path);
}

void steering_arrive(struct steering *s, uint32_t flow)
{
	const struct flow *spec = &s->fabric->workload->flows[flow];
	uint32_t *slots = &s->slots[pair_src(s->fabric->workload, spec->pair)];

	s->flows[flow] = (struct steered){ fabric_now(s->fabric) + SETTLE_TIME,
					   LINK_NONE,
					   spec->bytes > LIGHT_BYTES &&
						   *slots < RENET_FLOW_SLOTS };
	*slots += s->flows[flow].remembered;
	take_link(s, flow, first_link(s, flow, true));
}

void steering_depart(struct steering *s, uint32_t flow)
{
	const struct workload *w = s->fabric->workload;

	if (!s->flows[flow].remembered)
		return;
	s->placed[s->flows[flow].link]--;
	s->slots[pair_src(w, w->flows[flow].pair)]--;
}

void steering_follow(struct steering *s, uint32_t flow)
{
	take_link(s, flow, first_link(s, flow, false));
}

double steering_step(struct steering *s)
{
	const struct idvec *active = &s->fabric->active;
	double now = fabric_now(s->fabric);

	if (!active->count)
		return INFINITY;
	if (now < s->next_look)
		return s->next_look;
	for (uint32_t i = 0; i < active->count; i++) {
		struct steered *state = &s->flows[active->at[i]];
		uint32_t link;

		if (!state->remembered || now < state->settled)
			continue;
		state->settled = now + SETTLE_TIME;
		link = first_link(s, active->at[i], true);
		if (link != state->link)
			take_link(s, active->at[i], link);
	}
	s->next_look = now + SETTLE_TIME / LOOKS_PER_INTERVAL;
	return s->next_look;
}
