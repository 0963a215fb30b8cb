// SPDX-License-Identifier: GPL-2.0
#include "core/throughput/estimate.h"

#include <math.h>
#include <stdlib.h>

/*
 * Traffic that has lasted a while tends to last as long again. So the means
 * take the longer to follow, the longer a circuit would be dark.
 */
#define BUSY_TIME(dark) (0.15 + 2 * (dark))
#define RATE_TIME(dark) (2 + 10 * (dark))
/* A burst that is over sooner leaves a circuit too little time to pay. */
#define BRIEF_TIME(dark) (0.15 + 3.5 * (dark))
#define USUAL_TIME(dark) (6 * BRIEF_TIME(dark))
/* Flows that have sent nothing for longer than a timeout are gone. */
#define FLOW_SILENCE 2
#define FORGET_AFTER(dark) (4 * RATE_TIME(dark))
/* So that noise does not swap the pairs that tables have room for. */
#define ROUTED_BONUS 2

struct ranked_pair {
	float rank;
	uint32_t number;
};

/* How far each mean moves toward what this round has seen. */
struct steps {
	double rate;
	double busy;
	double usual;
};

static uint32_t pairs_per_host(const struct planner *p)
{
	return MIN(MAX(2 * p->net->params.max_entries, 32), 256);
}

struct host_pair *estimate_pair(struct planner *p, uint32_t a, uint32_t b)
{
	static const struct demand_state none = { .quiet = INFINITY,
						  .share = 1 };
	struct host_pair *pair = pair_find(p, a, b);
	uint32_t number;

	if (pair)
		return pair;
	p->pairs = pool_take(&p->pool, p->pairs, sizeof(*p->pairs), &number);
	p->pairs[number] = (struct host_pair){
		.end = { MIN(a, b), MAX(a, b) },
		.from = { none, none },
	};
	idmap_insert(&p->index, idmap_key(a, b))->value = number;
	return &p->pairs[number];
}

void estimate_forget(struct planner *p, struct host_pair *pair)
{
	idmap_remove(&p->index,
		     idmap_find(&p->index, pair->end[0], pair->end[1]));
	pair->end[0] = NODE_NONE;
	pool_give(&p->pool, pair - p->pairs);
}

void estimate_observe(struct planner *p, uint32_t src, uint32_t dst,
		      uint64_t bytes, uint32_t flows)
{
	uint64_t limit = 2ULL * pairs_per_host(p) * p->net->stats.nodes;
	struct host_pair *pair = p->index.count < limit ?
					 estimate_pair(p, src, dst) :
					 pair_find(p, src, dst);
	struct demand_state *d;

	if (!pair)
		return;
	d = pair_from(pair, src);
	d->bytes += MIN(MAX(bytes, 1), UINT64_MAX - d->bytes);
	/* Most flows are over before a circuit could be made for them. */
	d->flows = MIN(flows, d->told);
	d->told = flows;
	d->quiet = 0;
}

/* The most that one flow can get. */
static double flow_rate(const struct planner *p, const struct host_pair *pair)
{
	return MAX(lane_rate(p, pair), MIN(fixed_rate(p, pair->end[0]),
					   fixed_rate(p, pair->end[1])));
}

/* Bursts too brief to chase count by their long mean, until one of them lasts. */
static double follow_flows(struct demand_state *d, double elapsed, double dark,
			   const struct steps *steps)
{
	if (d->flows) {
		d->burst += elapsed;
		d->brief &= d->burst < BRIEF_TIME(dark);
	} else if (d->burst) {
		d->brief = d->burst < BRIEF_TIME(dark);
		d->burst = 0;
	}
	d->busy += steps->busy * (d->flows - d->busy);
	d->usual += steps->usual * (d->flows - d->usual);
	return d->brief ? d->usual : d->busy;
}

static void follow_reports(struct planner *p, struct host_pair *pair,
			   double elapsed, const struct steps *steps)
{
	double dark = p->net->dark_time;

	pair->rank = 0;
	for (int i = 0; i < 2; i++) {
		struct demand_state *d = &pair->from[i];

		if (d->quiet > FLOW_SILENCE)
			d->flows = 0;
		d->quiet += elapsed;
		d->rate += steps->rate *
			   ((double)d->bytes / 125 / elapsed - d->rate);
		d->bytes = 0;
		if (d->quiet > FORGET_AFTER(dark)) {
			d->rate = 0;
			d->busy = 0;
			d->usual = 0;
		}
		d->load = follow_flows(d, elapsed, dark, steps);
		d->load = MAX(d->load, d->rate / flow_rate(p, pair));
		pair->rank += d->load * (d->routed ? ROUTED_BONUS : 1);
	}
}

static int by_rank(const void *left, const void *right)
{
	const struct ranked_pair *a = left, *b = right;

	if (a->rank != b->rank)
		return a->rank > b->rank ? -1 : 1;
	return a->number < b->number ? -1 : 1;
}

/* A pair stays if either end has room for it, so a hub may have any number. */
static bool keeps(struct planner *p, const struct host_pair *pair)
{
	struct host_state *a = &p->hosts[pair->end[0]];
	struct host_state *b = &p->hosts[pair->end[1]];

	if (!pair->lanes && (!pair->rank || MIN(a->kept_pairs, b->kept_pairs) >=
						    pairs_per_host(p)))
		return false;
	a->kept_pairs++;
	b->kept_pairs++;
	return true;
}

static void add_to_hosts(struct planner *p, uint32_t number)
{
	const struct host_pair *pair = &p->pairs[number];

	idvec_push(&p->ranked, number);
	for (int i = 0; i < 2; i++) {
		struct host_state *host = &p->hosts[pair->end[i]];

		idvec_push(&host->pairs, number);
		for (int inward = 0; inward < 2; inward++) {
			host->load[inward] += pair->from[i ^ inward].load;
			host->partners[inward] +=
				MIN(pair->from[i ^ inward].load, 1);
		}
	}
}

static double host_rate(const struct planner *p, uint32_t host)
{
	return fixed_rate(p, host) + p->net->params.degree * port_rate(p, host);
}

/* What the flows would get if only the two hosts' hardware were in the way. */
static void estimate_want(struct planner *p, struct host_pair *pair, int i)
{
	uint32_t src = pair->end[i], dst = pair->end[!i];
	const struct host_state *from = &p->hosts[src], *to = &p->hosts[dst];
	struct demand_state *d = &pair->from[i];
	double each = MIN(host_rate(p, src) / MAX(from->load[0], 1),
			  host_rate(p, dst) / MAX(to->load[1], 1));

	d->want = d->load * MIN(each, flow_rate(p, pair));
	d->share = MIN(fixed_rate(p, src) / MAX(from->partners[0], 1),
		       fixed_rate(p, dst) / MAX(to->partners[1], 1));
}

static void rank_pairs(struct planner *p, struct ranked_pair *order,
		       uint32_t count)
{
	qsort(order, count, sizeof(*order), by_rank);
	p->ranked.count = 0;
	for (uint32_t i = 0; i < count; i++) {
		struct host_pair *pair = &p->pairs[order[i].number];

		if (keeps(p, pair))
			add_to_hosts(p, order[i].number);
		else
			estimate_forget(p, pair);
	}
}

bool estimate_demand(struct planner *p, double elapsed)
{
	struct ranked_pair *order = xcalloc(p->index.count, sizeof(*order));
	const struct steps steps = {
		.rate = -expm1(-elapsed / RATE_TIME(p->net->dark_time)),
		.busy = -expm1(-elapsed / BUSY_TIME(p->net->dark_time)),
		.usual = -expm1(-elapsed / USUAL_TIME(p->net->dark_time)),
	};
	uint32_t count = 0;

	for (uint32_t i = 0; i < p->pool.used; i++) {
		if (p->pairs[i].end[0] == NODE_NONE)
			continue;
		follow_reports(p, &p->pairs[i], elapsed, &steps);
		order[count++] =
			(struct ranked_pair){ (float)p->pairs[i].rank, i };
	}
	rank_pairs(p, order, count);
	free(order);
	for (uint32_t i = 0; i < p->ranked.count; i++) {
		estimate_want(p, &p->pairs[p->ranked.at[i]], 0);
		estimate_want(p, &p->pairs[p->ranked.at[i]], 1);
	}
	return p->ranked.count && p->pairs[p->ranked.at[0]].rank;
}
