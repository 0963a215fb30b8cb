// SPDX-License-Identifier: GPL-2.0
#include "sim/flow/connections.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "common/joining.h"

/* A connection does not split less than a segment. */
#define SEGMENT_BYTES 1448
/* What the network stacks of two hosts add to a round trip, in seconds. */
#define STACK_TIME 50e-6
/* Bounds the memory. A host with more subflows has filled its ports anyway. */
#define SPARE_FLOWS_PER_HOST 512

/*
 * Two round trips pass from the handshake's start until the kernel tells renetd
 * of a connection, and the subflows' own handshakes take two more.
 */
#define ROUND_TRIPS_TO_JOIN 4

/* The connections that a host has made or accepted in one second. */
struct tally {
	double second;
	uint32_t count;
};

struct connection {
	struct subflows subflows; /* those under way */
	uint32_t flow;
	uint32_t joined; /* the first subflow does not count */
	uint32_t place; /* among the joining */
	bool joining;
	bool unbalanced;
	double refilled_at;
};

struct connections {
	struct fabric *fabric;
	struct workload workload; /* with the spare flows */
	uint32_t unused; /* the first of those that has never been a subflow */
	struct idvec vacant;
	uint32_t most_joins;
	struct tally *tallies; /* by host */
	struct heap joining; /* connections, by when their subflows join */
	struct idvec unbalanced; /* subflows that have just joined */
};

double connections_round_trip(const struct setup *s)
{
	return STACK_TIME + 2 * s->hop_latency +
	       2 * SEGMENT_BYTES / s->fixed_rate;
}

struct connections *connections_alloc(struct fabric *f,
				      const struct workload *w,
				      const struct setup *setup)
{
	struct connections *all = xcalloc(1, sizeof(*all));

	all->fabric = f;
	all->most_joins = MIN(setup->degree, MAX_SUBFLOWS - 1);
	all->tallies = xcalloc(w->hosts, sizeof(*all->tallies));
	all->unused = w->count;
	all->workload = *w;
	all->workload.count += MIN(w->count * all->most_joins,
				   w->hosts * SPARE_FLOWS_PER_HOST);
	all->workload.flows = xcalloc(all->workload.count, sizeof(*w->flows));
	memcpy(all->workload.flows, w->flows, w->count * sizeof(*w->flows));
	fabric_init(f, &all->workload, setup);
	return all;
}

static struct connection *connection_of(const struct connections *all,
					uint32_t subflow)
{
	return (struct connection *)all->fabric->flows[subflow].siblings;
}

void connections_release(struct connections *all)
{
	if (!all)
		return;
	for (uint32_t flow = 0; flow < all->unused; flow++) {
		struct connection *c = connection_of(all, flow);

		if (c && !--c->subflows.count)
			free(c);
	}
	free(all->workload.flows);
	free(all->tallies);
	free(all->vacant.at);
	free(all->joining.at);
	free(all->unbalanced.at);
	free(all);
}

uint32_t connections_owner(const struct connections *all, uint32_t subflow)
{
	return connection_of(all, subflow)->flow;
}

static void add_subflow(struct connections *all, struct connection *c,
			uint32_t subflow)
{
	c->subflows.flows[c->subflows.count++] = subflow;
	all->fabric->flows[subflow].siblings = &c->subflows;
}

static bool is_prompt(struct tally *t, double now)
{
	if (t->second != floor(now))
		*t = (struct tally){ floor(now), 0 };
	return ++t->count <= JOINING_PROMPT_PER_SECOND;
}

static double join_time(struct connections *all, uint32_t flow)
{
	const struct workload *w = &all->workload;
	uint32_t pair = w->flows[flow].pair;
	double now = fabric_now(all->fabric);
	bool client = is_prompt(&all->tallies[pair_src(w, pair)], now);
	bool server = is_prompt(&all->tallies[pair_dst(w, pair)], now);

	return now + (client && server ? 0 : JOINING_WAIT_MS * 1e-3) +
	       ROUND_TRIPS_TO_JOIN * all->fabric->setup->round_trip;
}

void connections_open(struct connections *all, uint32_t flow)
{
	struct connection *c = xcalloc(1, sizeof(*c));

	c->flow = flow;
	c->refilled_at = -1;
	c->joining = true;
	add_subflow(all, c, flow);
	heap_add(&all->joining, &c->place, join_time(all, flow));
}

static void stop_joining(struct connections *all, struct connection *c)
{
	if (c->joining)
		heap_remove(&all->joining, c->place);
	c->joining = false;
}

static double bytes_left(const struct connections *all,
			 const struct connection *c)
{
	double bytes = 0;

	for (uint32_t i = 0; i < c->subflows.count; i++)
		bytes += flow_left(all->fabric, c->subflows.flows[i]);
	return bytes;
}

static uint32_t take_spare(struct connections *all)
{
	if (all->vacant.count)
		return idvec_pop(&all->vacant);
	return all->unused < all->workload.count ? all->unused++ : FLOW_NONE;
}

static double earliest_join(const struct connections *all)
{
	return all->joining.count ? all->joining.at[0].key : INFINITY;
}

uint32_t connections_join(struct connections *all)
{
	struct fabric *f = all->fabric;

	while (earliest_join(all) <= fabric_now(f)) {
		struct connection *c =
			heap_member(&all->joining, 0, struct connection, place);
		uint32_t subflow = bytes_left(all, c) > SEGMENT_BYTES ?
					   take_spare(all) :
					   FLOW_NONE;

		if (subflow == FLOW_NONE || ++c->joined == all->most_joins)
			stop_joining(all, c);
		if (subflow == FLOW_NONE)
			continue;
		all->workload.flows[subflow] = all->workload.flows[c->flow];
		f->spans[subflow] = (struct span){ fabric_now(f), 0 };
		add_subflow(all, c, subflow);
		if (!c->unbalanced)
			idvec_push(&all->unbalanced, subflow);
		c->unbalanced = true;
		return subflow;
	}
	return FLOW_NONE;
}

/* So that all the subflows would end together, if their rates stayed. */
static void deal(struct connections *all, const struct connection *c,
		 double bytes)
{
	const struct subflows *own = &c->subflows;
	struct fabric *f = all->fabric;
	double rate = 0;

	for (uint32_t i = 0; i < own->count; i++)
		rate += f->flows[own->flows[i]].way->bundle.rate;
	for (uint32_t i = 0; i < own->count; i++)
		fabric_set_left(
			f, own->flows[i],
			bytes * f->flows[own->flows[i]].way->bundle.rate /
				rate);
}

double connections_step(struct connections *all)
{
	while (all->unbalanced.count) {
		struct connection *c =
			connection_of(all, idvec_pop(&all->unbalanced));

		deal(all, c, bytes_left(all, c));
		c->unbalanced = false;
	}
	return earliest_join(all);
}

bool connections_refill(struct connections *all, uint32_t subflow)
{
	struct connection *c = connection_of(all, subflow);
	double bytes = bytes_left(all, c), now = fabric_now(all->fabric);

	/* Twice in an instant, what is left takes less time than can be told. */
	if (bytes <= SEGMENT_BYTES || c->refilled_at == now)
		return false;
	c->refilled_at = now;
	deal(all, c, bytes);
	return true;
}

uint32_t connections_close(struct connections *all, uint32_t subflow)
{
	struct connection *c = connection_of(all, subflow);
	struct span *spans = all->fabric->spans;
	struct subflows *own = &c->subflows;
	uint32_t flow = c->flow, i = 0;

	stop_joining(all, c);
	while (own->flows[i] != subflow)
		i++;
	own->flows[i] = own->flows[--own->count];
	all->fabric->flows[subflow].siblings = NULL;
	spans[flow].finish = fmax(spans[flow].finish, spans[subflow].finish);
	if (subflow != flow)
		idvec_push(&all->vacant, subflow);
	if (own->count)
		return FLOW_NONE;
	free(c);
	return flow;
}
