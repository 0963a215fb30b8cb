// SPDX-License-Identifier: GPL-2.0
/*
 * The weighted policy's ego-trees and their entries.
 *
 * A branch has a range of keys, which holds its partner's key and the disjoint,
 * smaller ranges of its children. No host has two branches in one tree, so the
 * way up needs no range, and serves any source that comes by.
 */
#include "core/weighted/tree.h"

#include "core/weighted/pairs.h"
#include "core/weighted/routes.h"

enum branch_entry {
	BRANCH_DOWN, /* at the host above */
	BRANCH_UP,
	/* Ends the search for a missing key; the backbone might lead back up. */
	BRANCH_END,
	BRANCH_ENTRIES,
};

static uint32_t tag_of(uint32_t branch, enum branch_entry entry)
{
	return make_tag(TAG_TREE, branch * BRANCH_ENTRIES + entry);
}

uint32_t branch_of_tag(uint32_t tag)
{
	return tag_number(tag) / BRANCH_ENTRIES;
}

uint32_t branch_above(const struct weighted *w, const struct branch *b)
{
	return b->parent == ID_NONE ? b->owner : w->branches[b->parent].host;
}

static uint32_t *children_of_parent(struct weighted *w, const struct branch *b)
{
	return b->parent == ID_NONE ? &w->hosts[b->owner].tree :
				      &w->branches[b->parent].child;
}

static bool needs_end(const struct weighted *w, const struct branch *b)
{
	return !renet_key_eq(b->first, b->last) ||
	       !renet_key_eq(b->first, w->net->nodes[b->host].key);
}

static void put(struct weighted *w, uint32_t node, uint32_t tag,
		const struct renet_entry *entry)
{
	w->hosts[node].tree_entries++;
	route_displace(w, node, tag, entry);
}

static void take(struct weighted *w, uint32_t node, uint32_t tag)
{
	w->hosts[node].tree_entries--;
	tables_drop(w->net, node, tag);
}

static void write_entries(struct weighted *w, uint32_t branch)
{
	const struct branch *b = &w->branches[branch];
	struct renet_entry entry = {
		.kind = RENET_KIND_DOWN,
		.owner = w->net->nodes[b->owner].key,
		.first = b->first,
		.last = b->last,
		.link = b->host,
	};

	put(w, branch_above(w, b), tag_of(branch, BRANCH_DOWN), &entry);
	entry.link = RENET_FIXED;
	if (needs_end(w, b))
		put(w, b->host, tag_of(branch, BRANCH_END), &entry);
	entry.kind = RENET_KIND_UP;
	entry.first = w->net->first;
	entry.last = w->net->last;
	entry.link = branch_above(w, b);
	put(w, b->host, tag_of(branch, BRANCH_UP), &entry);
}

uint32_t branch_add(struct weighted *w, const struct branch *model)
{
	uint32_t branch, *next;
	struct branch *b;

	w->branches = pool_take(&w->branch_pool, w->branches,
				sizeof(*w->branches), &branch);
	b = &w->branches[branch];
	*b = *model;
	next = children_of_parent(w, b);
	while (*next != ID_NONE &&
	       renet_key_lt(w->branches[*next].first, b->first))
		next = &w->branches[*next].sibling;
	b->child = ID_NONE;
	b->sibling = *next;
	*next = branch;
	if (b->half != ID_NONE)
		*half_branch(w, b->half) = branch;
	write_entries(w, branch);
	return branch;
}

static void remove_leaf(struct weighted *w, uint32_t branch)
{
	struct branch *b = &w->branches[branch];
	uint32_t *next = children_of_parent(w, b);

	take(w, branch_above(w, b), tag_of(branch, BRANCH_DOWN));
	take(w, b->host, tag_of(branch, BRANCH_UP));
	if (needs_end(w, b))
		take(w, b->host, tag_of(branch, BRANCH_END));
	while (*next != branch)
		next = &w->branches[*next].sibling;
	*next = b->sibling;
	if (b->half != ID_NONE)
		*half_branch(w, b->half) = ID_NONE;
	pool_give(&w->branch_pool, branch);
}

void branch_cut(struct weighted *w, uint32_t branch)
{
	uint32_t at = branch, leaf;

	w->hosts[w->branches[branch].owner].review.refusals = 0;
	do {
		while (w->branches[at].child != ID_NONE)
			at = w->branches[at].child;
		leaf = at;
		at = w->branches[leaf].parent;
		remove_leaf(w, leaf);
	} while (leaf != branch);
}

void tree_clear(struct weighted *w, uint32_t owner)
{
	while (host_is_large(w, owner))
		branch_cut(w, w->hosts[owner].tree);
}

/* The branch whose way up is entry @i of the node's table, or NULL. */
static const struct branch *hosted(const struct weighted *w,
				   const struct node *n, unsigned int i)
{
	if (n->entries[i].kind != RENET_KIND_UP)
		return NULL;
	return &w->branches[branch_of_tag(tables_tag(n, i))];
}

uint32_t branch_find(const struct weighted *w, uint32_t owner, uint32_t host)
{
	const struct node *n = &w->net->nodes[host];

	for (unsigned int i = 0; i < n->count; i++) {
		const struct branch *b = hosted(w, n, i);

		if (b && b->owner == owner)
			return b - w->branches;
	}
	return ID_NONE;
}

bool tree_serves(const struct weighted *w, uint32_t pair)
{
	const struct pair *p = &w->pairs[pair];
	uint32_t host[2];

	for (int side = 0; side < 2; side++)
		host[side] = p->branch[side] == ID_NONE ?
				     NODE_NONE :
				     w->branches[p->branch[side]].host;
	return host[0] == p->end[1] || host[1] == p->end[0] ||
	       (host[0] == host[1] && host[0] != NODE_NONE);
}

unsigned int tree_helps(const struct weighted *w, uint32_t node)
{
	const struct node *n = &w->net->nodes[node];
	unsigned int count = 0;

	for (unsigned int i = 0; i < n->count; i++) {
		const struct branch *b = hosted(w, n, i);
		uint32_t other;

		if (!b || b->half == ID_NONE || b->half & 1)
			continue;
		other = *half_branch(w, b->half ^ 1);
		count += other != ID_NONE && w->branches[other].host == node;
	}
	return count;
}

uint32_t branch_next(const struct weighted *w, uint32_t branch, uint32_t *depth)
{
	if (w->branches[branch].child != ID_NONE) {
		++*depth;
		return w->branches[branch].child;
	}
	for (; branch != ID_NONE; branch = w->branches[branch].parent, --*depth)
		if (w->branches[branch].sibling != ID_NONE)
			return w->branches[branch].sibling;
	return ID_NONE;
}

struct net_position *tree_list(const struct net *net, uint32_t owner,
			       unsigned int *count)
{
	const struct weighted *w = net->state;
	uint32_t first = w->hosts[owner].tree, depth = 1, size = 0;
	struct net_position *list;

	for (uint32_t at = first; at != ID_NONE;
	     at = branch_next(w, at, &depth))
		size++;
	list = xcalloc(size, sizeof(*list));
	*count = 0;
	depth = 1;
	for (uint32_t at = first; at != ID_NONE;
	     at = branch_next(w, at, &depth)) {
		const struct branch *b = &w->branches[at];

		list[(*count)++] = (struct net_position){
			.partner = b->half == ID_NONE ?
					   b->host :
					   half_node(w, b->half ^ 1),
			.host = b->host,
			.depth = depth,
		};
	}
	return list;
}
