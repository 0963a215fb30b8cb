// SPDX-License-Identifier: GPL-2.0
/*
 * Takes over the links, ego-trees and backbone that agents hold. Routes are
 * found again at their pairs' next requests, which changes no link.
 */
#include "core/weighted/restore.h"

#include <stdlib.h>

#include "core/weighted/links.h"
#include "core/weighted/pairs.h"
#include "core/weighted/routes.h"
#include "core/weighted/tree.h"

/* Weights start from nothing, so a few rounds of reports pass before changes. */
#define GRACE_PER_LINK 4
#define PATIENCE 4 /* as if the ego-tree had been kept at this many reviews */

static bool keep_link(struct weighted *w, uint32_t node, uint32_t peer)
{
	if (peer >= w->net->used || peer == node || !w->net->nodes[peer].member)
		return false;
	if (link_find(w, node, peer) != ID_NONE)
		return true;
	if (!host_free_ports(w, node) || !host_free_ports(w, peer))
		return false;
	link_add(w, node, peer);
	return true;
}

static bool within(struct renet_key key, const struct branch *b)
{
	return !renet_key_lt(key, b->first) && !renet_key_lt(b->last, key);
}

/* Tables may be of different ages, so a branch may contradict the others. */
static bool fits(const struct weighted *w, const struct branch *b)
{
	uint32_t at = w->hosts[b->owner].tree;

	if (b->host == b->owner || renet_key_lt(b->last, b->first) ||
	    branch_find(w, b->owner, b->host) != ID_NONE ||
	    host_free_entries(w, branch_above(w, b)) < 1 ||
	    host_free_entries(w, b->host) < 2)
		return false;
	if (b->parent != ID_NONE) {
		const struct branch *parent = &w->branches[b->parent];

		if (!within(b->first, parent) || !within(b->last, parent) ||
		    (within(parent->first, b) && within(parent->last, b)))
			return false;
		at = parent->child;
	}
	for (; at != ID_NONE; at = w->branches[at].sibling)
		if (within(b->first, &w->branches[at]) ||
		    within(w->branches[at].first, b))
			return false;
	return true;
}

/* A helper's branch is a leaf, whose range is its partner's key. */
static uint32_t partner_of(const struct weighted *w, const struct branch *b)
{
	if (within(w->net->nodes[b->host].key, b))
		return b->host;
	return renet_key_eq(b->first, b->last) ? net_find(w->net, b->first) :
						 NODE_NONE;
}

static uint32_t half_for(struct weighted *w, const struct branch *b)
{
	uint32_t partner = partner_of(w, b), pair, half;

	if (partner == NODE_NONE || partner == b->owner)
		return ID_NONE;
	pair = pair_find(w, b->owner, partner);
	if (pair == ID_NONE && pairs_are_full(w))
		return ID_NONE;
	if (pair == ID_NONE)
		pair = pair_remember(w, b->owner, partner);
	half = pair_half(w, pair, b->owner);
	return *half_branch(w, half) == ID_NONE ? half : ID_NONE;
}

/* Returns false if the entry must wait for @node's own place in the tree. */
static bool adopt(struct weighted *w, uint32_t node,
		  const struct renet_entry *e, struct idvec *work)
{
	struct branch b = {
		.first = e->first,
		.last = e->last,
		.owner = net_find(w->net, e->owner),
		.host = e->link,
		.parent = ID_NONE,
	};
	bool was_large;

	if (b.owner == NODE_NONE || link_find(w, node, b.host) == ID_NONE)
		return true;
	if (b.owner != node) {
		b.parent = branch_find(w, b.owner, node);
		if (b.parent == ID_NONE)
			return false;
	}
	if (!fits(w, &b))
		return true;
	was_large = host_is_large(w, b.owner);
	b.half = half_for(w, &b);
	branch_add(w, &b);
	if (!was_large)
		routes_refresh(w, b.owner);
	idvec_push(work, b.host);
	return true;
}

static void adopt_orphans(struct weighted *w, uint32_t node)
{
	struct idvec work = { 0 };

	idvec_push(&work, node);
	while (work.count) {
		uint32_t at = idvec_pop(&work), left = 0;
		struct weighted_node *h = &w->hosts[at];

		for (uint32_t i = 0; i < h->orphan_count; i++)
			if (!adopt(w, at, &h->orphans[i], &work))
				h->orphans[left++] = h->orphans[i];
		h->orphan_count = left;
	}
	free(work.at);
}

void weighted_restore(struct net *net, uint32_t node,
		      const struct renet_entry *entries, unsigned int count)
{
	struct weighted *w = net->state;
	struct weighted_node *h = &w->hosts[node];

	h->orphan_count = 0;
	for (unsigned int i = 0; i < count; i++) {
		const struct renet_entry *e = &entries[i];

		if (!keep_link(w, node, e->link))
			continue;
		if (e->kind == RENET_KIND_DOWN) {
			h->orphans = xreallocarray(h->orphans,
						   h->orphan_count + 1,
						   sizeof(*e));
			h->orphans[h->orphan_count++] = *e;
		} else if (e->kind == RENET_KIND_ANY && !w->backbone.count &&
			   !renet_key_eq(e->first, e->last)) {
			h->was_station = true;
			w->backbone.restored = true;
		}
	}
	adopt_orphans(w, node);
	h->grace = GRACE_PER_LINK * h->peers.count;
	h->review.refusals = PATIENCE;
	mesh_settle(w);
}
