// SPDX-License-Identifier: GPL-2.0
/*
 * Shapes an ego-tree by weight, and decides whether to build it.
 *
 * Each host divides its range among its spare ports in parts of equal weight,
 * and the heaviest partner in a part heads it. So a partner with a share p of
 * the weight, under hosts with f ports each, is about log(1 / p) / log(f) deep.
 */
#include "core/weighted/plan.h"

#include <math.h>
#include <stdlib.h>

#include "core/weighted/backbone.h"
#include "core/weighted/links.h"
#include "core/weighted/pairs.h"
#include "core/weighted/routes.h"
#include "core/weighted/tree.h"

#define MAX_REFUSALS 6

/* A tree must cut the owner's cost by this share, besides paying for itself. */
#define MARGIN 0.1f
#define HELPER_PROBES 16
/* A way up and two children. */
#define FORK_PORTS 3

/* A partner that needs a place in the tree. */
struct item {
	struct renet_key key;
	uint32_t half;
	uint32_t host;
	float weight;
	uint16_t ports; /* that the host can spare; 0 once it has its place */
	uint16_t cost; /* of a request now */
};

/* A branch to be. The first stands for the owner. */
struct draft {
	uint32_t from; /* its items, @to excluded */
	uint32_t to;
	uint32_t head; /* the item that it stands for, or ID_NONE */
	uint32_t host;
	uint32_t parent;
	uint32_t branch;
	float weight;
	uint16_t fanout;
	uint16_t depth;
};

struct plan {
	struct weighted *w;
	uint32_t owner;
	uint32_t stamp; /* marks the nodes that cannot be given another part */
	struct item *items;
	uint32_t count;
	struct draft *drafts;
	struct pool pool;
	float weight; /* of all the owner's pairs */
	float mean; /* of one pair */
	float padding; /* added to each weight, to balance the cold ones too */
	/* What the owner's requests are expected to cost. */
	float as_is;
	float planned;
	float treeless;
};

static float future(const struct weighted *w, uint32_t half)
{
	return heat_future(&w->forecast, &w->pairs[half / 2].heat);
}

static unsigned int cost_now(const struct weighted *w, uint32_t half)
{
	struct net_route way;

	if (w->pairs[half / 2].route.hops)
		return w->pairs[half / 2].route.hops;
	way = mesh_walk(w, half_node(w, half), half_node(w, half ^ 1), NULL, 0);
	return way.hops + (way.fixed ? w->fixed_cost : 0);
}

/* The old tree's links are pinned, and all count as spare. */
static unsigned int spare_ports(const struct weighted *w, uint32_t node,
				float worth)
{
	const struct idvec *links = &w->hosts[node].links;
	unsigned int ports = host_free_ports(w, node), old = 0;
	unsigned int entries;

	for (uint32_t i = 0; i < links->count; i++) {
		float own = link_worth(w, links->at[i]);

		old += own == INFINITY;
		ports += own < worth;
	}
	entries = host_free_entries(w, node) + old;
	return entries < 2 ? 0 : MIN(ports + old, entries - 1);
}

static bool claim(struct plan *p, uint32_t node)
{
	if (p->w->visits[node].stamp == p->stamp)
		return false;
	p->w->visits[node].stamp = p->stamp;
	return true;
}

/* Members take turns in key order. */
static uint32_t find_helper(struct plan *p, unsigned int ports)
{
	struct weighted *w = p->w;

	for (int i = 0; i < HELPER_PROBES; i++) {
		uint32_t x = w->last_helper == NODE_NONE ?
				     members_first(w->net) :
				     w->net->members[w->last_helper].next;

		w->last_helper = x;
		if (!host_is_hub(w, x) &&
		    spare_ports(w, x, p->padding) >= ports && claim(p, x))
			return x;
	}
	return NODE_NONE;
}

/* Two hubs meet at a helper, which the first tree to need it chooses. */
static uint32_t helper_for(struct plan *p, uint32_t half)
{
	for (uint32_t side = 2; side--;) {
		uint32_t branch = *half_branch(p->w, half ^ side), host;

		if (branch == ID_NONE)
			continue;
		host = p->w->branches[branch].host;
		if (spare_ports(p->w, host, future(p->w, half)) &&
		    claim(p, host))
			return host;
	}
	return find_helper(p, 2);
}

static struct link *branch_link(const struct weighted *w, uint32_t branch)
{
	const struct branch *b = &w->branches[branch];

	return &w->links[link_find(w, b->host, branch_above(w, b))];
}

static void pin_tree(struct weighted *w, uint32_t owner)
{
	uint32_t depth = 1;

	for (uint32_t at = w->hosts[owner].tree; at != ID_NONE;
	     at = branch_next(w, at, &depth))
		branch_link(w, at)->pin = w->pin;
}

/*
 * The link by which a heavy pair is served outside this tree: its own to
 * another hub, or the owner's way up in the partner's tree.
 */
static uint32_t kept_link(const struct plan *p, uint32_t half)
{
	const struct weighted *w = p->w;
	uint32_t partner = half_node(w, half ^ 1);
	uint32_t branch = *half_branch(w, half ^ 1);

	if (!host_is_hub(w, partner) ||
	    future(w, half) * w->net->params.degree * 2 <= p->weight)
		return ID_NONE;
	if (branch != ID_NONE && w->branches[branch].host == p->owner &&
	    !w->pairs[half / 2].route.hops)
		partner = branch_above(w, &w->branches[branch]);
	return link_find(w, p->owner, partner);
}

/* A pair outside the tree keeps its route, or else is lost in the tree. */
static void leave_out(struct plan *p, const struct item *item)
{
	bool routed = p->w->pairs[item->half / 2].route.hops;

	p->planned +=
		item->weight * (routed ? item->cost : p->w->fixed_cost + 2);
}

static void add_item(struct plan *p, struct item item)
{
	struct weighted *w = p->w;
	uint32_t partner = half_node(w, item.half ^ 1);

	item.key = w->net->nodes[partner].key;
	if (host_is_hub(w, partner) && w->pairs[item.half / 2].route.hops) {
		/* Its route may lose the owner's link, and get longer. */
		item.cost++;
	} else if (host_is_hub(w, partner)) {
		item.host = helper_for(p, item.half);
		item.ports = item.host != NODE_NONE;
	} else {
		item.host = partner;
		item.ports = spare_ports(w, partner, item.weight + p->mean);
	}
	if (item.ports)
		p->items[p->count++] = item;
	else
		leave_out(p, &item);
}

static int by_key(const void *a, const void *b)
{
	return renet_key_cmp(((const struct item *)a)->key,
			     ((const struct item *)b)->key);
}

static void weigh(struct plan *p)
{
	struct weighted *w = p->w;
	const struct weighted_node *h = &w->hosts[p->owner];

	claim(p, p->owner);
	for (uint32_t half = h->partners; half != ID_NONE;
	     half = half_next(w, half)) {
		p->weight += future(w, half);
		claim(p, half_node(w, half ^ 1));
	}
	p->mean = (p->weight + 1) / MAX(h->working_set, 1);
	p->padding = p->mean / 8;
}

/* Returns how many of the owner's ports the tree may have. */
static unsigned int collect(struct plan *p, struct idvec *kept)
{
	struct weighted *w = p->w;
	const struct weighted_node *h = &w->hosts[p->owner];
	unsigned int entries = host_free_entries(w, p->owner);

	p->items = xcalloc(h->working_set, sizeof(*p->items));
	for (uint32_t half = h->partners; half != ID_NONE;
	     half = half_next(w, half)) {
		struct item item = {
			.half = half,
			.weight = future(w, half),
			.cost = cost_now(w, half),
		};
		uint32_t link = kept_link(p, half);

		p->as_is += item.weight * item.cost;
		p->treeless +=
			item.weight * (item.cost == 1 ? 1 : default_cost(w));
		if (link == ID_NONE ||
		    kept->count + 2 >= w->net->params.degree) {
			add_item(p, item);
			continue;
		}
		idvec_push(kept, link);
		p->planned += item.weight * item.cost;
	}
	qsort(p->items, p->count, sizeof(*p->items), by_key);
	for (uint32_t at = h->tree; at != ID_NONE; at = w->branches[at].sibling)
		entries++;
	return MIN(w->net->params.degree - kept->count, entries);
}

static void push(struct plan *p, const struct draft *d)
{
	uint32_t id;

	p->drafts = pool_take(&p->pool, p->drafts, sizeof(*p->drafts), &id);
	p->drafts[id] = *d;
}

/* The heaviest item whose host can also take on the rest of the part. */
static uint32_t choose_head(const struct plan *p, const struct draft *d,
			    uint32_t count)
{
	uint32_t head = ID_NONE;

	for (uint32_t i = d->from; i < d->to; i++)
		if (p->items[i].ports >= MIN(count, FORK_PORTS) &&
		    (head == ID_NONE ||
		     p->items[i].weight > p->items[head].weight))
			head = i;
	return head;
}

/* With no partner fit to head it, a part gets a helper that only forwards. */
static void add_part(struct plan *p, struct draft d, uint32_t count)
{
	d.head = choose_head(p, &d, count);
	if (d.head != ID_NONE) {
		d.host = p->items[d.head].host;
		d.fanout = p->items[d.head].ports - 1;
		p->items[d.head].ports = 0;
	} else {
		d.host = find_helper(p, FORK_PORTS);
		if (d.host == NODE_NONE)
			return;
		d.fanout = spare_ports(p->w, d.host, p->padding) - 1;
	}
	push(p, &d);
}

static void divide(struct plan *p, uint32_t parent)
{
	const struct draft whole = p->drafts[parent];
	uint32_t left = 0, i = whole.from;
	double rest = 0;

	for (uint32_t j = whole.from; j < whole.to; j++) {
		left += !!p->items[j].ports;
		rest += p->items[j].ports ? p->items[j].weight + p->padding : 0;
	}
	for (uint32_t parts = MIN(whole.fanout, left); parts; parts--) {
		struct draft d = { .parent = parent, .depth = whole.depth + 1 };
		uint32_t count = 0;
		double sum = 0;

		for (; left >= parts; i++) {
			float weight = p->items[i].weight + p->padding;

			if (!p->items[i].ports)
				continue;
			if (count && parts > 1 &&
			    sum + weight / 2 > rest / parts)
				break;
			if (!count++)
				d.from = i;
			d.to = i + 1;
			sum += weight;
			left--;
		}
		rest -= sum;
		d.weight = sum;
		add_part(p, d, count);
	}
}

static void shape(struct plan *p, unsigned int fanout)
{
	push(p, &(struct draft){
			.to = p->count,
			.host = p->owner,
			.branch = ID_NONE,
			.fanout = fanout,
		});
	for (uint32_t i = 0; i < p->pool.used; i++)
		if (p->drafts[i].depth + 1U < p->w->fixed_cost)
			divide(p, i);
}

static uint32_t link_of(const struct plan *p, const struct draft *d)
{
	return link_find(p->w, d->host, p->drafts[d->parent].host);
}

/*
 * From a helper, the way up the other tree is taken to be as long. If it is yet
 * to be built, it is as likely as not that it will be.
 */
static float hops_to(const struct plan *p, const struct draft *d)
{
	const struct item *item = &p->items[d->head];

	if (item->host == half_node(p->w, item->half ^ 1))
		return d->depth;
	if (*half_branch(p->w, item->half ^ 1) != ID_NONE)
		return 2 * d->depth;
	return d->depth + (d->depth + p->w->fixed_cost) / 2.0f;
}

static void price(struct plan *p)
{
	struct weighted *w = p->w;

	for (uint32_t i = 1; i < p->pool.used; i++) {
		const struct draft *d = &p->drafts[i];

		/* A link that is added is also, sooner or later, removed. */
		if (link_of(p, d) == ID_NONE)
			p->planned += 2 * w->net->params.change_cost;
		if (d->depth == 1 && w->backbone.count &&
		    !host_is_large(w, p->owner))
			p->planned += backbone_link_worth(w);
		if (d->head != ID_NONE)
			p->planned += p->items[d->head].weight * hops_to(p, d);
	}
	for (uint32_t i = 0; i < p->count; i++)
		if (p->items[i].ports)
			leave_out(p, &p->items[i]);
}

/* A tree loses each new partner, which the backbone would have delivered. */
static void price_novelty(struct plan *p)
{
	const struct weighted *w = p->w;
	const struct review *r = &w->hosts[p->owner].review;
	float windows = 1 + p->weight / r->weight;

	p->as_is += windows * r->novel_cost;
	p->planned += windows * r->novel * (w->fixed_cost + 2);
	p->treeless += windows * r->novel * default_cost(w);
}

static void give_up(struct weighted *w, uint32_t owner)
{
	uint32_t depth = 1;

	for (uint32_t at = w->hosts[owner].tree; at != ID_NONE;
	     at = branch_next(w, at, &depth))
		branch_link(w, at)->heat = (struct heat){ 0 };
	tree_clear(w, owner);
}

static bool connect_draft(struct plan *p, const struct draft *d)
{
	uint32_t above = p->drafts[d->parent].host, link = link_of(p, d);
	struct weighted *w = p->w;
	struct offer offer;

	if ((d->parent && p->drafts[d->parent].branch == ID_NONE) ||
	    host_free_entries(w, above) < 1 ||
	    host_free_entries(w, d->host) < 2)
		return false;
	if (link == ID_NONE) {
		if (!link_offer(w, above, d->host, INFINITY, &offer))
			return false;
		link = link_accept(w, above, d->host, &offer);
	}
	w->links[link].pin = w->pin;
	link_expect(w, link,
		    d->weight * (w->fixed_cost - d->depth) * SHARED_CREDIT);
	return true;
}

static void grow(struct plan *p, struct draft *d)
{
	struct branch b = {
		.first = p->items[d->from].key,
		.last = p->items[d->to - 1].key,
		.owner = p->owner,
		.half = d->head == ID_NONE ? ID_NONE : p->items[d->head].half,
		.host = d->host,
		.parent = p->drafts[d->parent].branch,
	};

	d->branch = branch_add(p->w, &b);
	if (b.half != ID_NONE && tree_serves(p->w, b.half / 2) &&
	    p->w->pairs[b.half / 2].route.hops >= d->depth)
		route_drop(p->w, b.half / 2);
}

static void build(struct plan *p, const struct idvec *kept)
{
	struct weighted *w = p->w;

	give_up(w, p->owner);
	for (uint32_t i = 0; i < kept->count; i++)
		w->links[kept->at[i]].pin = w->pin;
	for (uint32_t i = 1; i < p->pool.used; i++) {
		uint32_t link = link_of(p, &p->drafts[i]);

		if (link != ID_NONE)
			w->links[link].pin = w->pin;
	}
	for (uint32_t i = 1; i < p->pool.used; i++) {
		p->drafts[i].branch = ID_NONE;
		if (connect_draft(p, &p->drafts[i]))
			grow(p, &p->drafts[i]);
	}
	links_unpin(w);
	routes_refresh(w, p->owner);
}

void tree_review(struct weighted *w, uint32_t owner)
{
	struct plan p = { .w = w, .owner = owner, .stamp = visits_restart(w) };
	struct review *r = &w->hosts[owner].review;
	struct idvec kept = { 0 };
	uint8_t refusals = 0;

	weigh(&p);
	pin_tree(w, owner);
	shape(&p, collect(&p, &kept));
	links_unpin(w);
	price(&p);
	price_novelty(&p);

	if (host_is_large(w, owner) && (w->backbone.count || w->mesh.hops) &&
	    p.treeless < (1 - 2 * MARGIN) * fminf(p.as_is, p.planned))
		give_up(w, owner);
	else if (p.planned < (1 - MARGIN) * p.as_is)
		build(&p, &kept);
	else
		refusals = MIN(r->refusals + 1, MAX_REFUSALS);
	*r = (struct review){ .refusals = refusals };
	free(kept.at);
	free(p.items);
	free(p.drafts);
}
