// SPDX-License-Identifier: GPL-2.0
/*
 * Traffic is seen in two ways. Flows that last show what is wanted now, which
 * bytes cannot, since they show only what the bottleneck lets through. Bytes
 * show what keeps coming back, even in flows that no report ever catches.
 */
#include "core/throughput/demand.h"

#include <math.h>
#include <stdlib.h>

/* Flows that have sent nothing for longer than a TCP timeout are gone. */
#define FLOW_SILENCE 2
/* In memory times. Less than a fiftieth of the volume is left by then. */
#define FORGET_AFTER 4
/*
 * In a busy mesh, a flow that looks starved mostly waits for others that will
 * soon end, and circuits for all such flows would leave the mesh dark. So it is
 * credited with this many more shares, unless it will outlast a move.
 */
#define PATIENCE 2
/* A pair that has entries keeps them until another has so many times its load. */
#define TENURE 2
/* These bound a round's work. The lightest pairs are forgotten. */
#define PAIRS_PER_HOST 16
#define MIN_PAIRS 8192
/* Loads are ranked by their power of two, so that noise reorders few. */
#define RANKS 48
#define TOP_RANK 12

static uint32_t pair_limit(const struct planner *p)
{
	return MAX(PAIRS_PER_HOST * p->net->stats.nodes, MIN_PAIRS);
}

void demand_observe(struct planner *p, uint32_t src, uint32_t dst,
		    uint64_t bytes, uint32_t flows)
{
	struct host_pair *pair = p->index.count < 2 * pair_limit(p) ?
					 pair_get(p, src, dst) :
					 pair_find(p, src, dst);
	struct traffic *t;

	if (!pair)
		return;
	t = pair_from(pair, src);
	t->bytes += MIN(MAX(bytes, 1), UINT64_MAX - t->bytes);
	t->told = flows;
}

static void end_burst(struct climate *c, struct traffic *t)
{
	if (t->lasted)
		t->last_sent = t->sent;
	c->ended += t->most;
	t->most = 0;
	t->lasted = false;
	t->sent = 0;
	t->burst = 0;
}

/*
 * Several CPUs may report one pair at the same moment. So a flow has lasted
 * only if reports tell of it in two rounds, however many there are in each.
 */
static void follow_flows(struct traffic *t, double elapsed)
{
	if (t->bytes) {
		t->flows = MIN(t->told, t->told_before);
		t->told_before = t->told;
		t->rate =
			(float)((double)t->bytes / 125 / (elapsed + t->quiet));
		t->quiet = 0;
	} else {
		t->quiet += (float)elapsed;
	}
	if (t->quiet > FLOW_SILENCE)
		t->flows = t->told = t->told_before = 0;
	t->lasted |= t->flows;
	t->most = MAX(t->most, t->told);
}

static void follow_bytes(struct traffic *t, double elapsed, float fade)
{
	float volume = (float)t->bytes / 125;

	t->span = t->span * fade + (float)elapsed;
	t->volume = t->volume * fade + volume;
	t->burst = t->burst * fade + volume;
	t->peak = MAX(t->peak * fade, t->burst);
	t->sent += volume;
	if (t->told && volume)
		t->width += ((float)t->told - t->width) *
			    (t->width ? volume / t->volume : 1);
	t->bytes = 0;
}

static void follow(struct planner *p, struct traffic *t, double rate,
		   double elapsed, float fade)
{
	struct climate *c = &p->climate;
	double sent = t->sent;

	follow_flows(t, elapsed);
	follow_bytes(t, elapsed, fade);
	if (t->most)
		bursts_note(&c->bursts, sent / rate, t->sent / rate, !t->told);
	if (!t->told)
		end_burst(c, t);
	if (t->quiet > FORGET_AFTER * memory_time(p))
		*t = (struct traffic){ .advice = t->advice };
}

/* Each hop reaches degree - 1 times as many hosts. Two ports make a ring. */
static double mesh_hops(double hosts, double degree)
{
	return MAX(degree > 2 ? log(hosts) / log(degree - 1) - 0.5 : hosts / 4,
		   2);
}

void demand_follow(struct planner *p, double elapsed)
{
	float fade = (float)exp(-elapsed / memory_time(p));
	double hosts = MAX(p->net->stats.nodes, 1), volume = 0, under_way = 0;
	struct climate *c = &p->climate;
	double lasting;

	c->span = (p->ranked.count ? c->span * fade : 0) + elapsed;
	bursts_fade(&c->bursts, fade);
	c->ended *= fade;
	for_each_pair(pair, p) {
		double rate = lane_rate(p, pair);

		for (struct traffic *t = pair->from; t < pair->from + 2; t++) {
			if (!t->span && !t->bytes)
				continue;
			follow(p, t, rate, elapsed, fade);
			volume += t->volume / rate;
			under_way += t->burst / rate;
		}
	}
	bursts_sum(&c->bursts);
	c->usual_flow =
		(bursts_sent(&c->bursts) + LONGEST_USUAL_FLOW) / (c->ended + 1);
	c->usual_flow = MIN(c->usual_flow, LONGEST_USUAL_FLOW);
	/* Where flows are usually brief, one that is under way will pass too. */
	lasting = under_way * c->usual_flow / LONGEST_USUAL_FLOW;
	c->bustle = MAX(volume - lasting, 0) / c->span / hosts;
	c->hops = mesh_hops(hosts, p->net->params.degree);
}

/* The most that one flow can get. */
static double flow_rate(const struct planner *p, const struct host_pair *pair)
{
	return MAX(lane_rate(p, pair), MIN(fixed_rate(p, pair->end[0]),
					   fixed_rate(p, pair->end[1])));
}

/* From 0 for the busiest; RANKS if it has no traffic. */
static unsigned int rank_pair(const struct planner *p, struct host_pair *pair)
{
	double rate = flow_rate(p, pair);
	float load = 0;

	for (int i = 0; i < 2; i++) {
		struct traffic *t = &pair->from[i];
		double mean = t->volume ? t->volume / p->climate.span : 0;

		mean = MAX(mean, traffic_mean(t));
		t->load = t->flows ? (float)t->flows : (float)(mean / rate);
		t->want = 0;
		load += t->load * (t->routed ? TENURE : 1) +
			(float)(pair->orders.rate[i] / rate);
	}
	if (!load)
		return RANKS;
	return MIN(MAX(TOP_RANK - ilogbf(load), 0), RANKS - 1);
}

static bool must_stay(const struct host_pair *pair)
{
	const struct pair_orders *o = &pair->orders;

	return pair->lanes || pair->asked || o->pinned || o->avoided ||
	       o->rate[0] || o->rate[1] || pair->from[0].bytes ||
	       pair->from[1].bytes;
}

static void drop_pair(struct planner *p, struct host_pair *pair)
{
	for (int i = 0; i < 2; i++)
		if (pair->from[i].advice)
			tables_touch(p->net, pair->end[i]);
	pair_release(p, pair);
}

static void add_to_hosts(struct planner *p, const struct host_pair *pair)
{
	idvec_push(&p->ranked, pair - p->pairs);
	for (int i = 0; i < 2; i++) {
		struct host_state *host = &p->hosts[pair->end[i]];

		host->pairs++;
		for (int inward = 0; inward < 2; inward++) {
			host->load[inward] += pair->from[i ^ inward].load;
			host->partners[inward] +=
				MIN(pair->from[i ^ inward].load, 1);
		}
	}
}

static double host_rate(const struct planner *p, uint32_t host)
{
	return fixed_rate(p, host) +
	       (double)p->net->nodes[host].ports * port_rate(p, host);
}

/* Where flows are brief, a host with many partners only has a backlog of them. */
static double patience(const struct planner *p, const struct host_pair *pair,
		       int i)
{
	const struct traffic *t = &pair->from[i];
	double brief = exp(-p->climate.usual_flow / moving_time(p));
	double shown = MAX(t->sent, t->last_sent) / (double)lane_rate(p, pair);
	double partners = MAX(p->hosts[pair->end[i]].partners[0],
			      p->hosts[pair->end[!i]].partners[1]);

	return PATIENCE * brief * exp(-shown / moving_time(p)) *
	       pow(MAX(partners, 1), brief);
}

/* What the flows would get if only the two hosts' hardware were in the way. */
static void estimate_want(struct planner *p, struct host_pair *pair, int i)
{
	uint32_t src = pair->end[i], dst = pair->end[!i];
	const struct host_state *from = &p->hosts[src], *to = &p->hosts[dst];
	struct traffic *t = &pair->from[i];
	double each = MIN(host_rate(p, src) / MAX(from->load[0], 1),
			  host_rate(p, dst) / MAX(to->load[1], 1));
	double fixed = MIN(fixed_rate(p, src) / MAX(from->partners[0], 1),
			   fixed_rate(p, dst) / MAX(to->partners[1], 1));
	double mesh = MIN(p->climate.bustle, 1) * lane_rate(p, pair) /
		      MIN(fixed_rate(p, src), fixed_rate(p, dst));

	t->want = (float)(t->load * MIN(each, flow_rate(p, pair)));
	t->share = (float)(fixed * (1 + patience(p, pair, i) * mesh));
}

void demand_rank(struct planner *p)
{
	struct idvec ranks[RANKS + 1] = { 0 };

	for (uint32_t host = 0; host < p->net->used; host++) {
		struct host_state *h = &p->hosts[host];

		h->load[0] = h->load[1] = 0;
		h->partners[0] = h->partners[1] = 0;
		h->pairs = 0;
	}
	for_each_pair(pair, p)
		idvec_push(&ranks[rank_pair(p, pair)], pair - p->pairs);
	p->ranked.count = 0;
	for (unsigned int rank = 0; rank <= RANKS; rank++) {
		for (uint32_t i = 0; i < ranks[rank].count; i++) {
			struct host_pair *pair = &p->pairs[ranks[rank].at[i]];

			if (!must_stay(pair) &&
			    (rank == RANKS || p->ranked.count >= pair_limit(p)))
				drop_pair(p, pair);
			else if (rank < RANKS)
				add_to_hosts(p, pair);
		}
		free(ranks[rank].at);
	}
	for (uint32_t i = 0; i < 2 * p->ranked.count; i++)
		estimate_want(p, &p->pairs[p->ranked.at[i / 2]], (int)(i % 2));
}
