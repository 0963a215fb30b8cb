// SPDX-License-Identifier: GPL-2.0
/*
 * A source sees who shares the first link of a way, but not who shares the rest.
 * So the planner places all the flows on paper, each where it costs least. For a
 * pair with lasting flows, it then lowers each way's weight by the crowd that it
 * found there, and the source's own rule comes to the same choice.
 */
#include "core/throughput/weights.h"

#include <math.h>
#include <stdlib.h>

#include "core/throughput/entries.h"
#include "core/throughput/routes.h"
#include "ways.h"

/* This bounds a round's work. The busiest pairs are placed first. */
#define MAX_STEPS 200000
/* A weight that has moved less is not worth a message. */
#define TOLERANCE 0.2

/* An arc's circuits, a host's relaying, or one way of its fixed link. */
struct resource {
	float rate;
	float load;
	float own; /* the part that begins here */
	float relayed; /* the part that others would miss; see add_load() */
};

/* The ways of an entry that lead to one neighbour. */
struct option {
	uint32_t link;
	uint32_t plain; /* its weight */
	uint32_t first; /* step, which is the source's own link */
	uint32_t end;
	uint8_t lanes;
	uint8_t relays;
	float rate; /* of the narrowest place, for one lane */
	float load; /* that is placed here */
	float crowd; /* the seconds that others add to each kbit */
};

struct placed {
	struct traffic *traffic;
	uint32_t src;
	uint32_t first; /* option */
	uint32_t end;
};

struct placement {
	struct planner *p;
	struct resource *resources;
	struct idvec steps; /* the resources along each option */
	struct option *options;
	struct placed *placed;
	struct pool option_pool;
	uint32_t count;
};

enum {
	UPLINK,
	DOWNLINK,
	RELAYING,
	HOST_RESOURCES
};

static uint32_t arc_resource(const struct planner *p, const struct arc *arc)
{
	return HOST_RESOURCES * p->routes.size + (arc - p->routes.arcs);
}

static void list_resources(struct placement *s)
{
	const struct planner *p = s->p;

	s->resources =
		xcalloc(p->routes.size, (HOST_RESOURCES + p->wiring.degree) *
						sizeof(*s->resources));
	for (uint32_t host = 0; host < p->routes.size; host++) {
		struct resource *own =
			&s->resources[HOST_RESOURCES * (size_t)host];

		own[UPLINK].rate = (float)fixed_rate(p, host);
		own[DOWNLINK].rate = (float)fixed_rate(p, host);
		own[RELAYING].rate = (float)relay_rate(p, host);
		for_each_arc(arc, p, host)
			s->resources[arc_resource(p, arc)].rate =
				(float)arc->rate *
				(float)MAX(p->pairs[arc->pair].lit, 1);
	}
}

static void add_step(struct placement *s, struct option *o, uint32_t resource)
{
	idvec_push(&s->steps, resource);
	o->rate = MIN(o->rate, s->resources[resource].rate);
}

/* Relays hash flows onto their nearer neighbours. Here they hash the source. */
static void trace(struct placement *s, struct option *o, const uint8_t *cells,
		  uint32_t host)
{
	const struct planner *p = s->p;
	uint32_t src = s->placed[s->count].src;

	for (unsigned int hops = cells[host] & CELL_FAR; hops; hops--) {
		const struct arc *next[RENET_MAX_PORTS];
		unsigned int count = 0;

		if (p->net->nodes[host].rates.relay_limited)
			add_step(s, o, HOST_RESOURCES * host + RELAYING);
		for_each_arc(arc, p, host)
			if (arc_leads(arc, cells, hops - 1) && arc->peer != src)
				next[count++] = arc;
		if (!count)
			return;
		add_step(s, o, arc_resource(p, next[src % count]));
		host = next[src % count]->peer;
	}
}

static void add_option(struct placement *s, uint32_t src, uint32_t dst,
		       const struct net_way *way)
{
	const struct planner *p = s->p;
	struct option o = { .link = way->link,
			    .plain = way->weight,
			    .first = s->steps.count,
			    .lanes = 1,
			    .relays = way->relays,
			    .rate = INFINITY };
	uint32_t i;

	if (way->link == RENET_FIXED) {
		add_step(s, &o, HOST_RESOURCES * src + UPLINK);
		add_step(s, &o, HOST_RESOURCES * dst + DOWNLINK);
	}
	for_each_arc(arc, p, src) {
		if (arc->peer != way->link)
			continue;
		o.lanes = p->pairs[arc->pair].lit;
		if (!o.lanes)
			return;
		add_step(s, &o, arc_resource(p, arc));
		trace(s, &o, routes_to(p, dst), arc->peer);
		o.rate = MIN(o.rate / (float)o.lanes, (float)arc->rate);
	}
	o.end = s->steps.count;
	s->options =
		pool_take(&s->option_pool, s->options, sizeof(*s->options), &i);
	s->options[i] = o;
}

static void add_placed(struct placement *s, struct traffic *t, uint32_t src,
		       uint32_t dst)
{
	struct net_way ways[RENET_MAX_WAYS];
	unsigned int count = entry_plain(s->p, src, dst, ways);
	struct placed *d = &s->placed[s->count];

	if (!count)
		ways[count++] = (struct net_way){ .link = RENET_FIXED };
	*d = (struct placed){ t, src, s->option_pool.used, 0 };
	for (const struct net_way *way = ways; way < ways + count; way++)
		if (!way->lane && (t->flows || way->relays <= ways->relays))
			add_option(s, src, dst, way);
	d->end = s->option_pool.used;
	s->count++;
}

/*
 * One dark circuit breaks a whole path. The longer that is, and the fewer ports
 * the hosts have, the less likely is another as good.
 */
static void add_load(struct placement *s, const struct option *o, float load)
{
	float relays = o->relays, others = (float)s->p->wiring.degree / 2;
	float missed = load * relays / (relays + others);

	s->resources[s->steps.at[o->first]].own += load;
	for (uint32_t i = o->first; i < o->end; i++) {
		struct resource *r = &s->resources[s->steps.at[i]];

		r->load += load;
		r->relayed += missed;
	}
}

static float find_crowd(const struct placement *s, const struct option *o)
{
	float crowd = 0;

	for (uint32_t i = o->first; i < o->end; i++) {
		const struct resource *r = &s->resources[s->steps.at[i]];

		crowd += MAX(r->load, 0) / r->rate;
	}
	return crowd;
}

/* renet_way_price(), for any fraction of a flow. */
static float price(float others, unsigned int relays)
{
	float alone = (float)renet_way_price(0, relays);

	return (alone + others * ((float)renet_way_price(1, relays) - alone)) /
	       RENET_PRICE_UNIT;
}

/* The seconds for a kbit of one flow beside @others of its pair, in each lane. */
static float option_cost(const struct option *o, float others)
{
	return price(others, o->relays) / o->rate + o->crowd;
}

/* Takes the flows off their ways, and puts them back one by one. */
static void place(struct placement *s, const struct placed *d)
{
	struct option *first = &s->options[d->first],
		      *end = &s->options[d->end];
	uint32_t parts = MIN(MAX(d->traffic->flows, 1), 2 * RENET_MAX_WAYS);

	for (struct option *o = first; o < end; o++) {
		if (o->load)
			add_load(s, o, -o->load);
		o->load = 0;
	}
	for (struct option *o = first; o < end; o++)
		o->crowd = find_crowd(s, o);
	for (uint32_t i = 0; i < parts; i++) {
		struct option *best = first;
		float least = INFINITY;

		for (struct option *o = first; o < end; o++) {
			float cost = option_cost(o, floorf(o->load /
							   (float)o->lanes));

			if (cost < least) {
				least = cost;
				best = o;
			}
		}
		best->load += d->traffic->load / (float)parts;
	}
	for (struct option *o = first; o < end; o++)
		if (o->load)
			add_load(s, o, o->load);
}

/* The weight by which the source, with what it sees, reckons the true cost. */
static uint32_t option_weight(const struct placement *s, const struct option *o)
{
	const struct resource *link = &s->resources[s->steps.at[o->first]];
	float seen = MAX(link->own - o->load, 0) / (float)o->lanes;
	float own = MAX(o->load / (float)o->lanes - 1, 0);
	double weight = price(seen + own, o->relays) / option_cost(o, own);

	weight = MIN(MIN(weight, o->rate), UINT32_MAX);
	/* A little less than its rate would send light flows to a slower way. */
	if (fabs(weight - o->plain) < TOLERANCE * o->plain)
		return o->plain;
	return (uint32_t)MAX(weight, 1);
}

static bool is_alike(const struct advice *a, const struct advice *b)
{
	if (a->count != b->count)
		return false;
	for (uint32_t i = 0; i < a->count; i++)
		if (a->links[i] != b->links[i] ||
		    MIN(a->weights[i], b->weights[i]) <
			    (1 - TOLERANCE) * MAX(a->weights[i], b->weights[i]))
			return false;
	return true;
}

static void withdraw(struct planner *p, struct traffic *t, uint32_t src)
{
	if (!t->advice)
		return;
	free(t->advice);
	t->advice = NULL;
	tables_touch(p->net, src);
}

static void advise(struct placement *s, const struct placed *d)
{
	struct traffic *t = d->traffic;
	struct advice a = { 0 };
	bool plain = true;

	for (uint32_t i = d->first; i < d->end; i++) {
		const struct option *o = &s->options[i];

		a.links[a.count] = o->link;
		a.weights[a.count] = option_weight(s, o);
		plain &= a.weights[a.count++] == o->plain;
	}
	if (t->advice && is_alike(t->advice, &a) && !s->p->net->rates_changed)
		return;
	withdraw(s->p, t, d->src);
	if (plain || !s->options[d->first].plain)
		return;
	t->advice = xcalloc(1, sizeof(a));
	*t->advice = a;
	tables_touch(s->p->net, d->src);
}

/* A full circuit does for others only their share of its rate. */
static void note_relaying(const struct placement *s)
{
	const struct planner *p = s->p;

	for (uint32_t host = 0; host < p->routes.size; host++)
		for_each_arc(arc, p, host)
			p->pairs[arc->pair].relaying = 0;
	for (uint32_t host = 0; host < p->routes.size; host++)
		for_each_arc(arc, p, host) {
			const struct resource *r =
				&s->resources[arc_resource(p, arc)];

			p->pairs[arc->pair].relaying +=
				MAX(r->relayed, 0) / MAX(r->load, arc->lanes);
		}
}

static void list_placed(struct placement *s)
{
	struct planner *p = s->p;

	s->placed = xcalloc(2 * (size_t)p->ranked.count, sizeof(*s->placed));
	for (uint32_t i = 0; i < 2 * p->ranked.count; i++) {
		struct host_pair *pair = &p->pairs[p->ranked.at[i / 2]];
		struct traffic *t = &pair->from[i % 2];
		bool full = s->steps.count >= MAX_STEPS;

		if (full || !t->flows)
			withdraw(p, t, pair->end[i % 2]);
		if (!full && t->load)
			add_placed(s, t, pair->end[i % 2], pair->end[!(i % 2)]);
	}
}

/* The first to be placed saw an empty network, so all get a second turn. */
void weights_update(struct planner *p)
{
	struct placement s = { .p = p };

	list_resources(&s);
	list_placed(&s);
	for (uint32_t i = 0; i < s.count; i++)
		place(&s, &s.placed[i]);
	for (uint32_t i = 0; i < s.count; i++) {
		place(&s, &s.placed[i]);
		if (s.placed[i].traffic->flows)
			advise(&s, &s.placed[i]);
	}
	note_relaying(&s);
	free(s.resources);
	free(s.steps.at);
	free(s.options);
	free(s.placed);
}
