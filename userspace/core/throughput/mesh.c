// SPDX-License-Identifier: GPL-2.0
/*
 * The mesh is a random graph whose circuits join hosts that were far apart. It
 * is never drawn anew. A host that joins is spliced into a few circuits, and the
 * neighbours of one that leaves are joined to each other.
 */
#include "core/throughput/mesh.h"

#include "core/graph/wirer.h"
#include "core/throughput/paper.h"

/* Beyond so many hosts, one is as far as another, and looking takes time. */
#define HORIZON 256
/* Circuits that are drawn to find one for a splice or a swap. */
#define DRAWS 32
/* Swaps that a doubted circuit is tried in, and that a round has time for. */
#define DOUBTS 4
#define SWAPS_PER_ROUND 32
/* A swap darkens two circuits, so their ends' paths must shorten by this share. */
#define SWAP_GAIN 0.03

void mesh_doubt(struct host_pair *pair)
{
	pair->doubts = DOUBTS;
}

/* Whether the pair's last circuit is the mesh's to move. */
static bool is_loose(const struct host_pair *pair)
{
	return pair->wanted > MAX(pair->needed, pair->orders.pinned) &&
	       !(pair->listed && pair->wanted > pair->lanes &&
		 (pair->reason == NET_FOR_DEMAND ||
		  pair->reason == NET_FOR_RESERVATION));
}

static uint32_t spare_of(void *planner, uint32_t host)
{
	struct planner *p = planner;

	return host < p->net->used ? spare_ports(p, host) : 0;
}

static bool may_join(void *planner, uint32_t a, uint32_t b)
{
	const struct host_pair *pair = pair_find(planner, a, b);

	return a != b && (!pair || pair_may_grow(pair)) &&
	       paper_may_change(planner);
}

static void join(void *planner, uint32_t a, uint32_t b, uint32_t hops)
{
	struct host_pair *pair = pair_get(planner, a, b);

	paper_add(planner, pair, NET_FOR_MESH);
	if (hops == 1)
		mesh_doubt(pair);
}

/* A loose circuit at random, whose @ends may be joined to @a and to @b. */
static bool draw_circuit(struct planner *p, uint32_t a, uint32_t b,
			 uint32_t *ends)
{
	const struct graph *g = &p->wiring;
	uint32_t used;

	ends[0] = rng_below(&p->rng, p->net->used);
	used = g->used[ends[0]];
	if (!used)
		return false;
	ends[1] = graph_ports(g, ends[0])[rng_below(&p->rng, used)];
	return ends[0] != b && ends[1] != a &&
	       is_loose(pair_find(p, ends[0], ends[1])) &&
	       may_join(p, a, ends[0]) && may_join(p, b, ends[1]);
}

/* New neighbours are best, and a parallel circuit is the least missed. */
static int splice_merit(const struct planner *p, uint32_t host,
			const uint32_t *ends)
{
	return 1 + (pair_find(p, ends[0], ends[1])->wanted > 1) +
	       2 * !graph_linked(&p->wiring, host, ends[0]) +
	       2 * !graph_linked(&p->wiring, host, ends[1]);
}

/* Turns some x-y into x-host and host-y. */
static bool splice(struct planner *p, uint32_t host)
{
	uint32_t ends[2], x = 0, y = 0;
	int best = 0;

	for (int i = 0; i < DRAWS; i++) {
		if (!draw_circuit(p, host, host, ends) ||
		    splice_merit(p, host, ends) <= best)
			continue;
		best = splice_merit(p, host, ends);
		x = ends[0];
		y = ends[1];
	}
	if (!best)
		return false;
	paper_remove(p, pair_find(p, x, y), NET_FOR_MESH);
	join(p, host, x, BALL_UNSEEN);
	join(p, host, y, BALL_UNSEEN);
	return true;
}

static void light_spare_ports(struct planner *p)
{
	const struct wirer wirer = { .graph = &p->wiring,
				     .rng = &p->rng,
				     .horizon = HORIZON,
				     .parallel = true,
				     .spare = spare_of,
				     .allows = may_join,
				     .link = join,
				     .context = p };

	/* Hosts that join together would otherwise make an island. */
	for (uint32_t host = 0; p->net->stats.links && host < p->net->used;
	     host++)
		if (!p->wiring.used[host] && spare_ports(p, host) >= 2)
			splice(p, host);
	if (paper_may_change(p) && wirer_fill(&wirer) < 2)
		return;
	for (uint32_t host = 0; host < p->net->used; host++)
		while (spare_ports(p, host) >= 2 && splice(p, host))
			;
}

static uint64_t remoteness(struct planner *p, const uint32_t *hosts)
{
	uint64_t sum = 0;

	for (int i = 0; i < 4; i++)
		sum += ball_remoteness(&p->ball, &p->wiring, hosts[i],
				       p->net->stats.nodes);
	return sum;
}

/* Turns a-b and c-d into a-c and b-d. */
static void cross(struct graph *g, uint32_t a, uint32_t b, uint32_t c,
		  uint32_t d)
{
	graph_unlink(g, a, b);
	graph_unlink(g, c, d);
	graph_link(g, a, c);
	graph_link(g, b, d);
}

bool mesh_would_split(struct planner *p, const struct host_pair *pair,
		      const struct host_pair *a, const struct host_pair *b)
{
	uint32_t x = pair_other(a, pair->end[0]);
	uint32_t y = pair_other(b, pair->end[1]);

	if (x == y)
		return true;
	cross(&p->wiring, pair->end[0], x, pair->end[1], y);
	ball_start(&p->ball, x);
	ball_fill(&p->ball, &p->wiring, UINT32_MAX, UINT32_MAX);
	cross(&p->wiring, pair->end[0], pair->end[1], x, y);
	return p->ball.distance[pair->end[0]] == BALL_UNSEEN;
}

/* Finds a circuit, @h[2] to @h[3], that @h[0] to @h[1] might be swapped with. */
static bool draw_partner(struct planner *p, uint32_t *h)
{
	for (int i = 0; i < DRAWS; i++)
		if (draw_circuit(p, h[0], h[1], &h[2]) &&
		    !graph_linked(&p->wiring, h[0], h[2]))
			return true;
	return false;
}

static bool swap_if_shorter(struct planner *p, const uint32_t *h)
{
	uint64_t before, after;

	before = remoteness(p, h);
	cross(&p->wiring, h[0], h[1], h[2], h[3]);
	after = remoteness(p, h);
	cross(&p->wiring, h[0], h[2], h[1], h[3]);
	if ((double)after > (1 - SWAP_GAIN) * (double)before)
		return false;
	paper_remove(p, pair_find(p, h[0], h[1]), NET_FOR_IDLENESS);
	paper_remove(p, pair_find(p, h[2], h[3]), NET_FOR_MESH);
	join(p, h[0], h[2], BALL_UNSEEN);
	join(p, h[1], h[3], BALL_UNSEEN);
	return true;
}

/* While traffic holds all the other circuits, a doubt is kept for later. */
static void review_pair(struct planner *p, uint32_t number, int *swaps)
{
	while (p->pairs[number].doubts && is_loose(&p->pairs[number])) {
		uint32_t h[4] = { p->pairs[number].end[0],
				  p->pairs[number].end[1] };

		if (!draw_partner(p, h))
			return;
		if (--*swaps < 0) {
			p->net->unsteady = true;
			return;
		}
		if (!swap_if_shorter(p, h))
			p->pairs[number].doubts--;
		else if (p->pairs[number].wanted <= 1)
			p->pairs[number].doubts = 0;
	}
}

void mesh_weave(struct planner *p)
{
	int swaps = SWAPS_PER_ROUND;

	light_spare_ports(p);
	for (uint32_t i = 0; i < p->pool.used && swaps >= 0; i++)
		if (p->pairs[i].end[0] != NODE_NONE)
			review_pair(p, i, &swaps);
}
