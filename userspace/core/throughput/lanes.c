// SPDX-License-Identifier: GPL-2.0
/*
 * Each round wires the network afresh, on paper: the next circuit goes to the
 * pair that adds most to the sum of log rates. The changes that this asks for
 * fall into groups that share no host, and a group is made only if it pays.
 */
#include "core/throughput/lanes.h"

#include <math.h>
#include <stdlib.h>

#include "core/throughput/tree.h"

/* What an edge of an ego-tree is worth. Lesser pairs get the ports left over. */
#define TREE_GAIN 0.05
/* A circuit stays, even if idle, until another needs its port. */
#define IDLE_GAIN 1e-15
/* How long a new circuit is expected to be of use. */
#define LIFE(dark) (1 + 5 * (dark))

struct offer {
	double gain;
	uint32_t pair;
};

struct offers {
	struct offer *at; /* a binary heap */
	uint32_t count;
};

static double rate_with(const struct demand_state *d, double rate,
			unsigned int lanes)
{
	/* A flow keeps to one way. */
	return d->share + MIN(d->want, rate * MIN(lanes, d->load));
}

/* Of circuit number @lane, from 0. Its way back is capacity too. */
static double lane_gain(const struct planner *p, const struct host_pair *pair,
			unsigned int lane)
{
	double rate = lane_rate(p, pair), ratio = 1;

	for (int i = 0; i < 2; i++)
		ratio *= rate_with(&pair->from[i], rate, lane + 1) /
			 rate_with(&pair->from[i], rate, lane);
	return MAX(log(ratio), !lane && pair->bears_tree ? TREE_GAIN : 0);
}

/*
 * The gain of a pair's first circuit is mostly noise when it is small, so that
 * needs a wider lead. A second is wanted only for flows that have lasted.
 */
static double held_gain(double gain, unsigned int lane)
{
	return IDLE_GAIN +
	       (lane ? 1.1 * gain : 1.2 * gain + MIN(10 * gain, 0.1));
}

static double next_gain(const struct planner *p, const struct host_pair *pair)
{
	double gain;

	if (pair->wanted == NET_MAX_LANES)
		return 0;
	gain = lane_gain(p, pair, pair->wanted);
	if (pair->wanted >= pair->lanes)
		return gain;
	/* A new circuit serves for at least as long as it was dark. */
	if (p->now <
	    MAX(pair->kept_until, pair->made_at + 2 * p->net->dark_time))
		return INFINITY;
	return held_gain(gain, pair->wanted);
}

/* Were equals taken in order, they would form cliques with no path between. */
static uint32_t scramble(uint32_t pair)
{
	pair *= 0x9e3779b1U;
	return (pair ^ pair >> 15) * 0x85ebca6bU;
}

static bool goes_first(struct offer a, struct offer b)
{
	return a.gain != b.gain ? a.gain > b.gain :
				  scramble(a.pair) < scramble(b.pair);
}

static void sift_down(struct offers *o, uint32_t at)
{
	struct offer moving = o->at[at];

	for (uint32_t child; (child = 2 * at + 1) < o->count; at = child) {
		child += child + 1 < o->count &&
			 goes_first(o->at[child + 1], o->at[child]);
		if (!goes_first(o->at[child], moving))
			break;
		o->at[at] = o->at[child];
	}
	o->at[at] = moving;
}

static struct offers gather_offers(struct planner *p)
{
	struct offers o = { xcalloc(p->ranked.count + 1, sizeof(*o.at)), 0 };

	for (uint32_t i = 0; i < p->ranked.count; i++) {
		struct host_pair *pair = &p->pairs[p->ranked.at[i]];

		pair->wanted = 0;
		pair->bears_tree = false;
		o.at[o.count] =
			(struct offer){ next_gain(p, pair), p->ranked.at[i] };
		o.count += o.at[o.count].gain > 0;
	}
	for (uint32_t i = o.count / 2; i--;)
		sift_down(&o, i);
	return o;
}

static void take_offers(struct planner *p, struct offers *o, double least)
{
	while (o->count && o->at[0].gain > least) {
		struct host_pair *pair = &p->pairs[o->at[0].pair];
		uint32_t *a = &p->hosts[pair->end[0]].free_ports;
		uint32_t *b = &p->hosts[pair->end[1]].free_ports;

		o->at[0].gain = 0;
		/* A tree may have taken the circuit that was on offer. */
		if (*a && *b && !pair->bears_tree) {
			--*a;
			--*b;
			pair->wanted++;
			o->at[0].gain = next_gain(p, pair);
		}
		if (o->at[0].gain <= 0)
			o->at[0] = o->at[--o->count];
		sift_down(o, 0);
	}
}

static uint32_t group_of(struct planner *p, uint32_t host)
{
	struct host_state *hosts = p->hosts;

	while (hosts[host].group != host) {
		hosts[host].group = hosts[hosts[host].group].group;
		host = hosts[host].group;
	}
	return host;
}

/* What is lost is lost at once, and what is gained only after the dark. */
static double change_gain(const struct planner *p, const struct host_pair *pair)
{
	double dark = p->net->dark_time, gain = 0;

	for (unsigned int lane = pair->lanes; lane < pair->wanted; lane++)
		gain += lane_gain(p, pair, lane) * (1 - dark / LIFE(dark));
	for (unsigned int lane = pair->wanted; lane < pair->lanes; lane++)
		gain -= 1.05 * lane_gain(p, pair, lane);
	return gain;
}

static void group_changes(struct planner *p, const struct idvec *changed)
{
	for (uint32_t i = 0; i < changed->count; i++) {
		const struct host_pair *pair = &p->pairs[changed->at[i]];

		p->hosts[group_of(p, pair->end[0])].group =
			group_of(p, pair->end[1]);
	}
	for (uint32_t i = 0; i < changed->count; i++) {
		const struct host_pair *pair = &p->pairs[changed->at[i]];

		p->hosts[group_of(p, pair->end[0])].gain +=
			change_gain(p, pair);
	}
}

void lanes_set(struct planner *p, struct host_pair *pair, unsigned int lanes)
{
	for (int i = 0; i < 2; i++) {
		struct idvec *wired = &p->hosts[pair->end[i]].wired;

		if (lanes && !pair->lanes)
			idvec_push(wired, pair - p->pairs);
		else if (!lanes && pair->lanes)
			idvec_remove(wired, pair - p->pairs);
	}
	if (lanes > pair->lanes)
		pair->made_at = p->now;
	links_add(p->net, pair->end[0], pair->end[1], (int)lanes - pair->lanes);
	pair->lanes = lanes;
	pair->lit = MIN(pair->lit, lanes);
}

static unsigned int spare_ports(const struct planner *p, uint32_t host)
{
	return p->net->params.degree - p->net->nodes[host].links;
}

/* Where its group does not pay, a pair may still have ports that are spare. */
static void make_changes(struct planner *p, const struct idvec *changed)
{
	for (uint32_t i = 0; i < changed->count && net_may_adjust(p->net);
	     i++) {
		struct host_pair *pair = &p->pairs[changed->at[i]];

		if (pair->wanted < pair->lanes &&
		    p->hosts[group_of(p, pair->end[0])].gain > 0)
			lanes_set(p, pair, pair->wanted);
	}
	for (uint32_t i = 0; i < changed->count && net_may_adjust(p->net);
	     i++) {
		struct host_pair *pair = &p->pairs[changed->at[i]];
		unsigned int room = MIN(spare_ports(p, pair->end[0]),
					spare_ports(p, pair->end[1]));

		if (pair->wanted > pair->lanes)
			lanes_set(p, pair,
				  MIN(pair->wanted, pair->lanes + room));
	}
}

void lanes_choose(struct planner *p)
{
	struct offers offers = gather_offers(p);
	struct idvec changed = { 0 };

	take_offers(p, &offers, TREE_GAIN);
	trees_choose(p);
	take_offers(p, &offers, 0);
	free(offers.at);

	for (uint32_t i = 0; i < p->ranked.count; i++) {
		const struct host_pair *pair = &p->pairs[p->ranked.at[i]];

		if (pair->wanted != pair->lanes)
			idvec_push(&changed, p->ranked.at[i]);
	}
	group_changes(p, &changed);
	make_changes(p, &changed);
	free(changed.at);
}
