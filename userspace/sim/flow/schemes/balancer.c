// SPDX-License-Identifier: GPL-2.0
#include "sim/flow/schemes/balancer.h"

#include <math.h>

#define REVIEWS_PER_EVENT 4ULL
#define MAX_PASSES 4ULL
/* A flow moves for a cost below this share of its present one. */
#define WORTH_MOVING 0.9
/* Of idle paths that are equally fast, the shortest wins. */
#define HOP_TAX 0.01

void tally_add(const struct balancer *b, struct price_tally *t, uint32_t link)
{
	const struct share_link *l = &b->fabric->share.links[link];
	double time = 1 / l->capacity;

	t->own = MAX(t->own, (l->flows + 1) * time);
	t->others += b->courtesy * (l->flows + HOP_TAX) * time;
}

double balancer_price(const struct balancer *b, const uint32_t *links,
		      uint32_t length)
{
	struct price_tally t = { 0 };

	for (uint32_t i = 0; i < length; i++)
		tally_add(b, &t, links[i]);
	return t.own + t.others;
}

void balancer_offer(const struct balancer *b, struct choice *choice,
		    const struct path *path)
{
	const struct fabric *f = b->fabric;
	double cost = path->wait + path->hops * f->setup->hop_latency;

	if (f->setup->relay_limited) {
		struct path whole = *path;

		path_add_relays(&whole, f);
		cost += choice->bytes *
			balancer_price(b, whole.links, whole.length);
	} else {
		cost += choice->bytes *
			balancer_price(b, path->links, path->length);
	}
	if (cost < choice->cost) {
		choice->cost = cost;
		choice->path = *path;
	}
}

/* Leaves @choice's path empty unless one costs less than it says. */
static void choose(struct balancer *b, struct choice *choice)
{
	struct path path;

	path_set_fixed(&path, b->fabric, choice->pair);
	balancer_offer(b, choice, &path);
	b->propose(b, choice);
}

static struct choice open_choice(const struct fabric *f, uint32_t flow)
{
	return (struct choice){
		.pair = f->workload->flows[flow].pair,
		.bytes = fmax(flow_left(f, flow), 1),
		.cost = INFINITY,
	};
}

void balancer_place(struct balancer *b, uint32_t flow)
{
	struct choice choice = open_choice(b->fabric, flow);

	choose(b, &choice);
	fabric_place(b->fabric, flow, &choice.path);
}

/* A flow that has the fastest links to itself could gain only a few hops. */
static bool is_content(const struct balancer *b, const struct way *way)
{
	const struct setup *s = b->fabric->setup;

	if (way->wait || s->hop_latency)
		return false;
	for (uint32_t i = 0; i < way->bundle.length; i++) {
		const struct share_link *l =
			&b->fabric->share.links[way->path[i].link];

		if (l->flows > 1 ||
		    l->capacity < MAX(s->port_rate, s->fixed_rate))
			return false;
	}
	return true;
}

void balancer_review(struct balancer *b, uint32_t flow)
{
	const struct way *way = b->fabric->flows[flow].way;
	struct share_link *all = b->fabric->share.links;
	uint32_t length = way->bundle.length;
	struct choice choice;
	uint32_t links[ARRAY_SIZE(choice.path.links)] = { 0 };

	if (is_content(b, way))
		return;
	choice = open_choice(b->fabric, flow);
	/* A flow is no rival of its own. */
	for (uint32_t i = 0; i < length; i++) {
		links[i] = way->path[i].link;
		all[links[i]].flows--;
	}
	choice.cost =
		WORTH_MOVING * choice.bytes * balancer_price(b, links, length) +
		way->wait + way->hops * b->fabric->setup->hop_latency;
	choose(b, &choice);
	for (uint32_t i = 0; i < length; i++)
		all[links[i]].flows++;
	if (choice.path.length)
		fabric_place(b->fabric, flow, &choice.path);
}

void balancer_step(struct balancer *b, uint32_t events)
{
	const struct idvec *active = &b->fabric->active;
	uint64_t reviews = MIN(REVIEWS_PER_EVENT * events,
			       MIN(events, MAX_PASSES) * active->count);

	while (reviews--) {
		b->turn = (b->turn + 1) % active->count;
		balancer_review(b, active->at[b->turn]);
	}
}
