// SPDX-License-Identifier: GPL-2.0
/*
 * The published algorithm: the coordinator (Algorithm 4) and the adjustments
 * that helpers and destinations ask for (Algorithms 2 and 3). The forwarding
 * of Algorithms 1 and 2 is renet_decide().
 */
#include "core/splay/splay.h"

#include <errno.h>
#include <stdlib.h>

static uint32_t find_pair(const struct splay *s, uint32_t u, uint32_t v)
{
	const struct idmap_slot *slot = idmap_find(&s->pairs, u, v);

	return slot ? slot->value : POS_NONE;
}

static void working_set_add(struct splay *s, uint32_t pos, uint32_t owner,
			    uint32_t partner)
{
	struct position *p = &s->positions[pos];
	struct splay_node *n = &s->nodes[owner];

	*p = (struct position){
		.key = s->net->nodes[partner].key,
		.owner = owner,
		.host = NODE_NONE,
		.older = pos,
	};
	if (!n->working_set++)
		n->oldest = pos;
	p->newer = n->oldest;
	p->older = s->positions[n->oldest].older;
	s->positions[p->older].newer = pos;
	s->positions[p->newer].older = pos;
}

static void working_set_remove(struct splay *s, uint32_t pos)
{
	struct position *p = &s->positions[pos];
	struct splay_node *n = &s->nodes[p->owner];

	s->positions[p->older].newer = p->newer;
	s->positions[p->newer].older = p->older;
	if (n->oldest == pos)
		n->oldest = p->newer;
	n->working_set--;
	p->owner = NODE_NONE;
}

static uint32_t pair_alloc(struct splay *s, uint32_t u, uint32_t v)
{
	uint32_t pair = s->vacant.count ? idvec_pop(&s->vacant) : s->used;

	if (pair == s->room) {
		s->room = s->room ? 2 * s->room : 16;
		s->positions = xreallocarray(s->positions, s->room,
					     sizeof(*s->positions));
	}
	if (pair == s->used)
		s->used += 2;
	working_set_add(s, pair, u, v);
	working_set_add(s, pair + 1, v, u);
	idmap_insert(&s->pairs, idmap_key(u, v))->value = pair;
	s->net->stats.pairs++;
	return pair;
}

static void pair_release(struct splay *s, uint32_t pair)
{
	idmap_remove(&s->pairs, idmap_find(&s->pairs, s->positions[pair].owner,
					   position_partner(s, pair)));
	working_set_remove(s, pair);
	working_set_remove(s, pair + 1);
	idvec_push(&s->vacant, pair);
	s->net->stats.pairs--;
}

/* Small nodes take turns in key order, and each helps at most 2c pairs. */
static uint32_t find_helper(struct splay *s)
{
	const struct net *net = s->net;
	uint32_t x = s->last_helper;

	for (uint32_t i = 0; i < net->stats.nodes && !s->out_of_helpers; i++) {
		x = x == NODE_NONE ? members_first(net) : net->members[x].next;
		if (!s->nodes[x].large &&
		    s->nodes[x].helps.count < net->params.theta / 2) {
			s->last_helper = x;
			return x;
		}
	}
	s->out_of_helpers = true;
	return NODE_NONE;
}

static void place(struct splay *s, uint32_t pos, uint32_t host)
{
	if (s->positions[pos].host == NODE_NONE)
		splaytree_insert(s, pos, host);
	else if (s->positions[pos].host != host)
		splaytree_rehost(s, pos, host);
}

static uint32_t helper_of(const struct splay *s, uint32_t pair)
{
	uint32_t host = s->positions[pair].host;

	return host == s->positions[pair + 1].host ? host : NODE_NONE;
}

static void assign_helper(struct splay *s, uint32_t pair)
{
	uint32_t x = find_helper(s);

	if (x == NODE_NONE)
		return;
	idvec_push(&s->nodes[x].helps, pair);
	place(s, pair, x);
	place(s, pair + 1, x);
}

static void hand_over(struct splay *s, uint32_t helper)
{
	struct idvec *helps = &s->nodes[helper].helps;

	while (helps->count)
		assign_helper(s, idvec_pop(helps));
}

/* The four cases of addRoute(). What is already in place stays. */
static void connect_pair(struct splay *s, uint32_t pair)
{
	uint32_t u = s->positions[pair].owner, v = position_partner(s, pair);
	bool u_large = s->nodes[u].large, v_large = s->nodes[v].large;

	if (!u_large && !v_large) {
		direct_connect(s, pair);
		return;
	}
	direct_disconnect(s, pair);
	if (!u_large)
		place(s, pair + 1, u);
	else if (!v_large)
		place(s, pair, v);
	else if (helper_of(s, pair) == NODE_NONE)
		assign_helper(s, pair);
}

/* Algorithm 4, makeLarge(u) */
static void make_large(struct splay *s, uint32_t u)
{
	struct splay_node *n = &s->nodes[u];
	uint32_t pos = n->oldest;

	n->large = true;
	while (n->virtual_roots.count)
		virtual_root_withdraw(s, n->virtual_roots.at[0]);
	hand_over(s, u);
	for (uint32_t i = 0; i < n->working_set; i++) {
		connect_pair(s, pos & ~1U);
		pos = s->positions[pos].newer;
	}
}

static void make_small(struct splay *s, uint32_t node)
{
	struct splay_node *n = &s->nodes[node];

	n->large = false;
	n->root = POS_NONE;
	n->ports = 0;
	n->helps.count = 0;
	tables_clear(s->net, node);
}

static void drop_links(struct splay *s, uint32_t pos)
{
	struct position *p = &s->positions[pos];

	direct_disconnect(s, pos);
	virtual_root_withdraw(s, pos);
	if (p->link[0] != p->link[1])
		links_put(s->net, p->link[0], p->link[1]);
}

/* Algorithm 4, reset(). It visits only the nodes that hold something. */
static void reset(struct splay *s)
{
	for (uint32_t pos = 0; pos < s->used; pos++)
		if (s->positions[pos].owner != NODE_NONE)
			drop_links(s, pos);
	for (uint32_t pos = 0; pos < s->used; pos++) {
		struct position *p = &s->positions[pos];

		if (p->owner == NODE_NONE)
			continue;
		make_small(s, p->owner);
		if (p->host != NODE_NONE)
			make_small(s, p->host);
		if (pos & 1)
			pair_release(s, pos - 1);
	}
	s->used = 0;
	s->vacant.count = 0;
	s->stale.count = 0;
	s->out_of_helpers = false;
	s->net->stats.resets++;
}

static bool is_full(const struct splay *s)
{
	const struct net *net = s->net;

	return net->stats.pairs >= net->params.sparsity * net->stats.nodes;
}

static bool outgrown(const struct splay *s, uint32_t node)
{
	return !s->nodes[node].large &&
	       s->nodes[node].working_set > s->net->params.theta;
}

/* Algorithm 4, addRoute(u -> v) */
static uint32_t add_route(struct splay *s, uint32_t u, uint32_t v)
{
	uint32_t pair;

	if (is_full(s))
		reset(s);
	pair = pair_alloc(s, u, v);
	if (outgrown(s, u))
		make_large(s, u);
	if (outgrown(s, v))
		make_large(s, v);
	connect_pair(s, pair);

	/* Only after leaves: the paper's count of helpers assumes a fixed n. */
	if (s->out_of_helpers) {
		reset(s);
		pair = pair_alloc(s, u, v);
		connect_pair(s, pair);
	}
	return pair;
}

/* Algorithm 3, and the helper's part of Algorithm 2. */
static void adjust(struct splay *s, uint32_t pos)
{
	if (s->positions[pos].host == NODE_NONE)
		return;
	if (!s->positions[pos].virtual_root)
		splaytree_adjust(s, pos);
	if (s->net->params.virtual_roots)
		virtual_root_use(s, pos);
}

static struct net_route splay_request(struct net *net, uint32_t u, uint32_t v,
				      uint64_t weight)
{
	struct splay *s = net->state;
	struct net_route route;
	uint32_t pair;

	idmap_prefetch(&s->pairs, u, v);
	route = net_walk(net, u, v, NULL, 0);
	if (!net_may_adjust(net))
		return route;
	pair = find_pair(s, u, v);
	if (pair == POS_NONE)
		pair = add_route(s, u, v);
	adjust(s, pair);
	adjust(s, pair + 1);
	splaytree_flush(s);
	return route;
}

static void forget(struct splay *s, uint32_t pair)
{
	uint32_t helper = helper_of(s, pair);

	if (helper != NODE_NONE)
		idvec_remove(&s->nodes[helper].helps, pair);
	direct_disconnect(s, pair);
	for (uint32_t pos = pair; pos < pair + 2; pos++) {
		uint32_t owner = s->positions[pos].owner;

		if (s->positions[pos].host != NODE_NONE)
			splaytree_remove(s, pos);
		/* A reset finds the large nodes through their pairs. */
		if (s->nodes[owner].working_set == 1)
			s->nodes[owner].large = false;
	}
	pair_release(s, pair);
}

/* Takes the tree apart from its root, where a removal is cheap on average. */
static void splay_leave(struct net *net, uint32_t node)
{
	struct splay *s = net->state;
	struct splay_node *n = &s->nodes[node];

	if (s->last_helper == node)
		s->last_helper = net->stats.nodes ? net->members[node].prev :
						    NODE_NONE;
	while (n->working_set) {
		uint32_t pos = n->root;

		if (pos == POS_NONE) {
			pos = n->oldest;
		} else {
			while (s->positions[pos].child[0] != POS_NONE)
				pos = s->positions[pos].child[0];
			splaytree_adjust(s, pos);
		}
		forget(s, pos & ~1U);
	}
	hand_over(s, node);
	if (s->out_of_helpers)
		reset(s);
	splaytree_flush(s);
	free(n->helps.at);
	free(n->virtual_roots.at);
	*n = (struct splay_node){ 0 };
}

static void relearn(struct splay *s, uint32_t u, struct renet_key partner)
{
	uint32_t v = net_find(s->net, partner);

	if (v != NODE_NONE && v != u && find_pair(s, u, v) == POS_NONE &&
	    !is_full(s))
		add_route(s, u, v);
}

/* A partner's key lies next to the end of a range or, among close keys, at it. */
static void splay_restore(struct net *net, uint32_t node,
			  const struct renet_entry *entries, unsigned int count)
{
	struct renet_key own = net->nodes[node].key;
	struct splay *s = net->state;

	for (unsigned int i = 0; i < count; i++) {
		const struct renet_entry *e = &entries[i];
		uint32_t owner = net_find(net, e->owner);

		if (e->kind == RENET_KIND_ANY || owner == NODE_NONE)
			continue;
		if (renet_key_eq(e->first, e->last) && e->link != RENET_FIXED)
			relearn(s, owner, e->first);
		if (e->kind == RENET_KIND_PAIR)
			continue;
		if (e->kind == RENET_KIND_UP &&
		    (renet_key_eq(e->first, own) || renet_key_eq(e->last, own)))
			relearn(s, owner, own);
		if (renet_key_lt(net->first, e->first))
			relearn(s, owner, renet_key_prev(e->first));
		if (renet_key_lt(e->last, net->last))
			relearn(s, owner, renet_key_next(e->last));
	}
	splaytree_flush(s);
}

static void splay_describe(const struct net *net, uint32_t node,
			   struct node_info *info)
{
	const struct splay *s = net->state;

	info->large = s->nodes[node].large;
	info->working_set = s->nodes[node].working_set;
	info->helps = s->nodes[node].helps.count;
}

static void splay_join(struct net *net, uint32_t node)
{
	struct splay *s = net->state;

	s->nodes[node] = (struct splay_node){ .root = POS_NONE };
}

static void splay_grow(struct net *net)
{
	struct splay *s = net->state;

	s->nodes = xreallocarray(s->nodes, net->room, sizeof(*s->nodes));
}

static void splay_init(struct net *net)
{
	struct splay *s = xcalloc(1, sizeof(*s));

	s->net = net;
	s->last_helper = NODE_NONE;
	idmap_init(&s->pairs);
	net->state = s;
}

static void splay_destroy(struct net *net)
{
	struct splay *s = net->state;

	for (uint32_t i = 0; i < net->used; i++) {
		free(s->nodes[i].helps.at);
		free(s->nodes[i].virtual_roots.at);
	}
	free(s->nodes);
	free(s->positions);
	free(s->vacant.at);
	free(s->stale.at);
	idmap_destroy(&s->pairs);
	free(s);
}

static int splay_configure(struct params *p, struct error *err)
{
	if (p->virtual_roots >= p->degree)
		return error_set(
			err, EINVAL,
			"degree %u leaves room for at most %u virtual roots, not %u",
			p->degree, p->degree - 1, p->virtual_roots);
	p->max_entries = p->table_size ?: p->degree;
	return 0;
}

const struct policy splay_policy = {
	.name = "splay",
	.min_degree = 12,
	.configure = splay_configure,
	.init = splay_init,
	.destroy = splay_destroy,
	.grow = splay_grow,
	.join = splay_join,
	.leave = splay_leave,
	.request = splay_request,
	.restore = splay_restore,
	.describe = splay_describe,
	.tree = splaytree_list,
};
