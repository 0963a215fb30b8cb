// SPDX-License-Identifier: GPL-2.0
/* Ego-trees as splay trees, and the entries that Algorithms 1 and 2 follow. */
#include <string.h>

#include "core/splay/splay.h"

#define ROOT_TAG UINT32_MAX

#define STALE_UP 1
#define STALE_ALL 3

static inline void mark(struct splay *s, uint32_t pos, unsigned int entries)
{
	if (pos == POS_NONE)
		return;
	if (!s->positions[pos].stale)
		idvec_push(&s->stale, pos);
	s->positions[pos].stale |= entries;
}

static bool side_of(const struct splay *s, uint32_t pos)
{
	return s->positions[s->positions[pos].parent].child[1] == pos;
}

/* What points to @pos from above. */
static uint32_t *hook_of(struct splay *s, uint32_t pos)
{
	struct position *p = &s->positions[pos];

	if (p->parent == POS_NONE)
		return &s->nodes[p->owner].root;
	return &s->positions[p->parent].child[side_of(s, pos)];
}

/* The key next to @p's on the given side, with no branch to mispredict. */
static struct renet_key beside(const struct position *p, bool side)
{
	struct renet_key step = { -(uint64_t)side, 1 - 2 * (uint64_t)side };

	return renet_key_sub(p->key, step);
}

/*
 * Lifts @pos over its parent. Only their two ranges change. The link between
 * them stays, and passes to the one that is now below.
 */
static inline void rotate(struct splay *s, uint32_t pos)
{
	struct position *p = &s->positions[pos];
	uint32_t above = p->parent, link[2];
	struct position *q = &s->positions[above];
	bool side = q->child[1] == pos;
	uint32_t inner = p->child[!side];

	*hook_of(s, above) = pos;
	p->parent = q->parent;
	p->child[!side] = above;
	q->parent = pos;
	q->child[side] = inner;
	if (inner != POS_NONE)
		s->positions[inner].parent = above;

	p->range[!side] = q->range[!side];
	q->range[side] = beside(p, !side);
	memcpy(link, p->link, sizeof(link));
	memcpy(p->link, q->link, sizeof(link));
	memcpy(q->link, link, sizeof(link));
	mark(s, pos, STALE_ALL);
	mark(s, above, STALE_ALL);
	mark(s, inner, STALE_UP);
}

/* ego-BST.adjust(): splays @pos to the root. */
void splaytree_adjust(struct splay *s, uint32_t pos)
{
	while (s->positions[pos].parent != POS_NONE) {
		uint32_t above = s->positions[pos].parent;

		if (s->positions[above].parent != POS_NONE)
			rotate(s, side_of(s, pos) == side_of(s, above) ? above :
									 pos);
		rotate(s, pos);
	}
}

/* ego-BST.insert(@host as the partner) */
void splaytree_insert(struct splay *s, uint32_t pos, uint32_t host)
{
	struct position *p = &s->positions[pos];
	uint32_t *hook = &s->nodes[p->owner].root;

	ports_reserve(s, host, 3);
	p->host = host;
	p->parent = POS_NONE;
	p->child[0] = POS_NONE;
	p->child[1] = POS_NONE;
	p->range[0] = s->net->first;
	p->range[1] = s->net->last;
	while (*hook != POS_NONE) {
		struct position *q = &s->positions[*hook];
		bool side = renet_key_lt(q->key, p->key);

		p->parent = *hook;
		p->range[!side] = beside(q, side);
		hook = &q->child[side];
	}
	*hook = pos;
	mark(s, pos, STALE_ALL);
	splaytree_adjust(s, pos);
}

static inline void hold_link(struct splay *s, struct position *p, uint32_t a,
			     uint32_t b)
{
	uint32_t low = MIN(a, b), high = MAX(a, b);

	if (low == p->link[0] && high == p->link[1])
		return;
	if (low != high)
		links_get(s->net, low, high);
	if (p->link[0] != p->link[1])
		links_put(s->net, p->link[0], p->link[1]);
	p->link[0] = low;
	p->link[1] = high;
}

static void leave_host(struct splay *s, uint32_t pos)
{
	struct position *p = &s->positions[pos];

	virtual_root_withdraw(s, pos);
	hold_link(s, p, 0, 0);
	for (int entry = POS_LEFT; entry <= POS_UP; entry++)
		tables_drop(s->net, p->host, position_tag(pos, entry));
	s->nodes[p->host].ports -= 3;
	p->host = NODE_NONE;
	mark(s, p->parent, STALE_ALL);
}

void splaytree_rehost(struct splay *s, uint32_t pos, uint32_t host)
{
	struct position *p = &s->positions[pos];

	leave_host(s, pos);
	ports_reserve(s, host, 3);
	p->host = host;
	mark(s, pos, STALE_ALL);
	mark(s, p->child[0], STALE_UP);
	mark(s, p->child[1], STALE_UP);
}

/* Rotates @pos down to a leaf first, which keeps every range right. */
void splaytree_remove(struct splay *s, uint32_t pos)
{
	struct position *p = &s->positions[pos];

	mark(s, p->parent, STALE_ALL);
	while (p->child[0] != POS_NONE || p->child[1] != POS_NONE)
		rotate(s, p->child[p->child[0] == POS_NONE]);
	*hook_of(s, pos) = POS_NONE;
	leave_host(s, pos);
	if (p->parent == POS_NONE)
		tables_drop(s->net, p->owner, ROOT_TAG);
}

/* The entry with @tag, looked for at *@slot first. */
static inline struct renet_entry *entry_at(struct splay *s, uint32_t node,
					   uint16_t *slot, uint32_t tag,
					   enum renet_kind kind, uint32_t owner)
{
	const struct node *n = &s->net->nodes[node];

	if (*slot >= n->count || tables_tag(n, *slot) != tag)
		*slot = tables_claim(s->net, node, tag, kind, owner);
	return &n->entries[*slot];
}

/*
 * Where a helper holds both a position and its parent, the two need no entries
 * for each other: the wider way up and the narrower way down are in its table.
 */
static inline void write_down(struct splay *s, uint32_t pos, bool side)
{
	struct position *p = &s->positions[pos];
	uint32_t child = p->child[side], tag = position_tag(pos, side);
	uint32_t to = child == POS_NONE ? RENET_FIXED :
					  s->positions[child].host;
	struct renet_entry *e;

	if (to == p->host || renet_key_eq(p->key, p->range[side])) {
		tables_drop(s->net, p->host, tag);
		return;
	}
	e = entry_at(s, p->host, &p->slot[side], tag, RENET_KIND_DOWN,
		     p->owner);
	e->first = side ? renet_key_next(p->key) : p->range[0];
	e->last = side ? p->range[1] : renet_key_prev(p->key);
	e->link = to;
}

static void write_span(struct renet_entry *e, const struct position *p,
		       uint32_t to)
{
	e->first = p->range[0];
	e->last = p->range[1];
	e->link = to;
}

static void write_up(struct splay *s, uint32_t pos)
{
	struct position *p = &s->positions[pos];
	uint32_t to = p->owner, tag = position_tag(pos, POS_UP);

	if (p->parent != POS_NONE) {
		to = s->positions[p->parent].host;
	} else {
		tables_touch(s->net, to);
		write_span(entry_at(s, to, &s->nodes[to].root_slot, ROOT_TAG,
				    RENET_KIND_DOWN, to),
			   p, p->host);
	}
	hold_link(s, p, p->host, to);
	if (to == p->host)
		tables_drop(s->net, p->host, tag);
	else
		write_span(entry_at(s, p->host, &p->slot[POS_UP], tag,
				    RENET_KIND_UP, p->owner),
			   p, to);
}

void splaytree_flush(struct splay *s)
{
	for (uint32_t i = 0; i < s->stale.count; i++) {
		uint32_t pos = s->stale.at[i];
		struct position *p = &s->positions[pos];
		unsigned int stale = p->stale;

		p->stale = 0;
		if (p->host == NODE_NONE)
			continue;
		tables_touch(s->net, p->host);
		write_up(s, pos);
		if (stale == STALE_ALL) {
			write_down(s, pos, POS_LEFT);
			write_down(s, pos, POS_RIGHT);
		}
	}
	s->stale.count = 0;
}

/* The position after @pos in preorder; @depth follows it. */
static uint32_t preorder_next(const struct splay *s, uint32_t pos,
			      uint32_t *depth)
{
	const struct position *p = &s->positions[pos];

	if (p->child[0] != POS_NONE || p->child[1] != POS_NONE) {
		++*depth;
		return p->child[p->child[0] == POS_NONE];
	}
	for (; p->parent != POS_NONE; --*depth) {
		uint32_t from = pos;

		pos = p->parent;
		p = &s->positions[pos];
		if (p->child[1] != POS_NONE && p->child[1] != from)
			return p->child[1];
	}
	return POS_NONE;
}

struct net_position *splaytree_list(const struct net *net, uint32_t owner,
				    unsigned int *count)
{
	const struct splay *s = net->state;
	const struct splay_node *n = &s->nodes[owner];
	struct net_position *list = xcalloc(n->working_set, sizeof(*list));
	uint32_t depth = 1;

	*count = 0;
	for (uint32_t pos = n->root; pos != POS_NONE;
	     pos = preorder_next(s, pos, &depth))
		list[(*count)++] = (struct net_position){
			.partner = position_partner(s, pos),
			.host = s->positions[pos].host,
			.depth = depth,
			.virtual_root = s->positions[pos].virtual_root,
		};
	return list;
}
