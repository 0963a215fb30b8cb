// SPDX-License-Identifier: GPL-2.0
/* Links, what they are worth, and which of them gives way to a new one. */
#include "core/weighted/links.h"

#include <math.h>

#include "core/weighted/backbone.h"
#include "core/weighted/pairs.h"
#include "core/weighted/routes.h"
#include "core/weighted/tree.h"

uint32_t link_find(const struct weighted *w, uint32_t a, uint32_t b)
{
	const struct weighted_node *h = &w->hosts[a];

	for (uint32_t i = 0; i < h->peers.count; i++)
		if (h->peers.at[i] == b)
			return h->links.at[i];
	return ID_NONE;
}

float link_worth(const struct weighted *w, uint32_t link)
{
	const struct link *l = &w->links[link];

	if (l->pin == w->pin)
		return INFINITY;
	return heat_future(&w->forecast, &l->heat) +
	       (l->backbone ? backbone_link_worth(w) : 0);
}

void link_expect(struct weighted *w, uint32_t link, float worth)
{
	struct heat *heat = &w->links[link].heat;

	*heat = (struct heat){ .time = w->forecast.now };
	heat->weight += worth / scales_sum(w->forecast.yield);
}

static void attach(struct weighted *w, uint32_t link, uint32_t node)
{
	uint32_t peer = link_other(&w->links[link], node);

	idvec_push(&w->hosts[node].peers, peer);
	idvec_push(&w->hosts[node].links, link);
	route_point(w, node, peer, peer);
	mesh_attach(w, node, peer);
	if (w->hosts[node].point_range)
		backbone_write(w, node);
}

uint32_t link_add(struct weighted *w, uint32_t a, uint32_t b)
{
	uint32_t link, pair = pair_find(w, a, b);

	if (pair != ID_NONE)
		route_drop(w, pair);
	w->links = pool_take(&w->link_pool, w->links, sizeof(*w->links), &link);
	w->links[link] = (struct link){ .end = { a, b },
					.pin = w->pin - 1,
					.saving = 1 };
	attach(w, link, a);
	attach(w, link, b);
	links_get(w->net, a, b);
	return link;
}

/* Removing one entry's user may remove other entries, from any place. */
static void drop_users(struct weighted *w, uint32_t node, uint32_t peer)
{
	const struct node *n = &w->net->nodes[node];

	for (unsigned int i = n->count; i--;) {
		if (i >= n->count || n->entries[i].link != peer)
			continue;
		if (tag_class(tables_tag(n, i)) == TAG_ROUTE)
			route_drop(w, tag_number(tables_tag(n, i)) / 2);
		else if (tag_class(tables_tag(n, i)) == TAG_TREE)
			branch_cut(w, branch_of_tag(tables_tag(n, i)));
	}
}

static void detach(struct weighted *w, uint32_t link, uint32_t node)
{
	uint32_t peer = link_other(&w->links[link], node);

	drop_users(w, node, peer);
	idvec_remove(&w->hosts[node].peers, peer);
	idvec_remove(&w->hosts[node].links, link);
	route_point(w, node, peer, NODE_NONE);
	mesh_detach(w, node, peer);
	if (w->links[link].backbone || w->hosts[node].point_range)
		backbone_write(w, node);
}

void link_remove(struct weighted *w, uint32_t link)
{
	struct link *l = &w->links[link];
	uint32_t pair = pair_find(w, l->end[0], l->end[1]);

	if (pair != ID_NONE)
		route_drop(w, pair);
	detach(w, link, l->end[0]);
	detach(w, link, l->end[1]);
	links_put(w->net, l->end[0], l->end[1]);
	l->end[0] = NODE_NONE;
	pool_give(&w->link_pool, link);
}

static uint32_t coldest_link(struct weighted *w, uint32_t node, float *worth)
{
	const struct idvec *links = &w->hosts[node].links;
	uint32_t coldest = ID_NONE, i = 0;

	if (links->count > SAMPLE)
		i = (w->sample += SAMPLE + 1) % links->count;
	*worth = INFINITY;
	for (uint32_t left = links->count, seen = 0; left-- && seen < SAMPLE;
	     i = i + 1 < links->count ? i + 1 : 0) {
		float own = link_worth(w, links->at[i]);

		seen += own < INFINITY;
		if (own < *worth) {
			*worth = own;
			coldest = links->at[i];
		}
	}
	return coldest;
}

bool link_offer(struct weighted *w, uint32_t a, uint32_t b, float most,
		struct offer *offer)
{
	*offer = (struct offer){ { ID_NONE, ID_NONE }, .changes = 1 };
	for (int side = 0; side < 2; side++) {
		uint32_t node = side ? b : a;
		float worth;

		if (host_free_ports(w, node))
			continue;
		if (most <= 0)
			return false;
		offer->victim[side] = coldest_link(w, node, &worth);
		offer->worth += worth;
		offer->changes++;
		if (offer->worth >= most)
			return false;
	}
	return true;
}

uint32_t link_accept(struct weighted *w, uint32_t a, uint32_t b,
		     const struct offer *offer)
{
	for (int side = 0; side < 2; side++)
		if (offer->victim[side] != ID_NONE)
			link_remove(w, offer->victim[side]);
	return link_add(w, a, b);
}
