// SPDX-License-Identifier: GPL-2.0
/*
 * The baseline whose circuits cycle through all pairs, whatever the demand.
 *
 * It is averaged over a cycle, as no run could afford each slot. A host's ports
 * are one pool, less the time that they are dark, and each pair has an equal
 * part of it. A flow goes directly, in its pair's part, or is spread over all
 * relays, which costs the network twice its bytes. Either way, its bytes wait
 * half a cycle.
 */
#include <math.h>
#include <stdlib.h>

#include "sim/flow/schemes/balancer.h"
#include "sim/flow/schemes/schemes.h"

#define MIN_SLOT 1e-6

struct rotor {
	struct balancer balancer;
	double slot; /* INFINITY if every pair can keep a circuit */
	double wait;
	/* Links; the first two are followed by one for each host or pair more. */
	uint32_t pools;
	uint32_t parts;
	uint32_t whole;
};

static void propose(struct balancer *b, struct choice *choice)
{
	const struct workload *w = b->fabric->workload;
	const struct rotor *r = (struct rotor *)b;
	struct path path = {
		.length = 4,
		.hops = 1,
		.wait = r->wait,
		.links = { r->pools + 2 * pair_src(w, choice->pair),
			   r->pools + 2 * pair_dst(w, choice->pair) + 1,
			   r->whole, r->parts + choice->pair },
	};

	balancer_offer(b, choice, &path);
	if (w->hosts == 2)
		return;
	path.hops = 2;
	path.links[3] = r->whole;
	balancer_offer(b, choice, &path);
}

static uint32_t add_links(struct fabric *f, uint32_t count, double capacity)
{
	uint32_t first = f->share.nr_links;

	while (count--)
		share_add_link(&f->share, capacity);
	return first;
}

static void *rotor_start(struct fabric *f, struct tuning tuning)
{
	const struct setup *s = f->setup;
	uint32_t hosts = f->workload->hosts;
	struct rotor *r = xcalloc(1, sizeof(*r));
	double pool = s->degree * s->port_rate;

	r->balancer = (struct balancer){ .fabric = f,
					 .courtesy = tuning.courtesy,
					 .propose = propose };
	r->slot = INFINITY;
	if (s->degree % (hosts - 1)) {
		r->slot = fmax(tuning.pace * s->switch_delay, MIN_SLOT);
		r->wait = r->slot * (hosts - 1) / s->degree / 2;
		pool *= 1 - s->switch_delay / r->slot;
	}
	r->pools = add_links(f, 2 * hosts, pool);
	r->parts = add_links(f, f->workload->pairs, pool / (hosts - 1));
	r->whole = add_links(f, 1, pool * hosts);
	return r;
}

static void rotor_stop(void *state)
{
	struct rotor *r = state;
	struct fabric *f = r->balancer.fabric;

	f->circuit_changes =
		floor(fabric_now(f) / r->slot) * floor(fabric_ports(f) / 2.0);
	free(r);
}

static void rotor_arrive(void *state, uint32_t flow)
{
	struct rotor *r = state;

	balancer_place(&r->balancer, flow);
}

static double rotor_step(void *state, uint32_t events)
{
	struct rotor *r = state;

	balancer_step(&r->balancer, events);
	return INFINITY;
}

static const struct tuning tunings[] = {
	{ 0.25, 2 }, { 0.25, 5 }, { 0.25, 15 }, { 0.25, 50 }, { 16, 2 },
	{ 16, 5 },   { 16, 15 },  { 16, 50 },	{ 0, 0 },
};

const struct scheme rotor_scheme = {
	.name = "rotor",
	.pace_name = "slot_in_switch_delays",
	.tunings = tunings,
	.start = rotor_start,
	.stop = rotor_stop,
	.arrive = rotor_arrive,
	.step = rotor_step,
};
