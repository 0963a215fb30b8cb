// SPDX-License-Identifier: GPL-2.0
#include "model_rig.h"

#include <stdlib.h>
#include <string.h>

#include "model_knows.h"

struct params model_params(const char *policy, unsigned int degree)
{
	struct params params = { .degree = degree };
	struct error err;

	assert_int_equal(params_set(&params, "policy", policy, &err), 0);
	assert_int_equal(params_finish(&params, &err), 0);
	return params;
}

struct net *model_alloc(const struct params *params, uint32_t nodes)
{
	struct net *net = net_alloc(params, (struct renet_key){ 0, 0 },
				    (struct renet_key){ 0, UINT32_MAX });

	for (uint32_t i = 0; i < nodes; i++)
		assert_int_equal(net_join(net, (struct renet_key){ 0, i + 1 }),
				 i);
	return net;
}

struct net_route model_request(struct net *net, uint32_t src, uint32_t dst,
			       uint64_t weight)
{
	struct net_route walked = net_walk(net, src, dst, NULL, 0);
	struct net_route told = net_request(net, src, dst, weight);

	assert_int_equal(told.hops, walked.hops);
	assert_int_equal(told.fixed, walked.fixed);
	return walked;
}

void model_serve(struct net *net, struct cost *cost, uint32_t src, uint32_t dst,
		 uint64_t weight)
{
	const struct net_stats *stats = net_stats(net);
	uint64_t before = stats->link_changes;
	struct net_route route = model_request(net, src, dst, weight);

	cost->requests++;
	cost->hops += route.hops + (route.fixed ? fixed_hops(stats->nodes) : 0);
	cost->fixed_network += route.fixed;
	cost->link_changes += stats->link_changes - before;
}

struct audit *audit_alloc(const struct params *params, struct renet_key first,
			  struct renet_key last)
{
	struct audit *a = xcalloc(1, sizeof(*a));

	a->params = *params;
	a->first = first;
	a->last = last;
	a->net = net_alloc(params, first, last);
	return a;
}

void audit_release(struct audit *a)
{
	for (uint32_t node = 0; node < a->nodes; node++)
		free(a->tables[node]);
	net_release(a->net);
	free(a);
}

uint32_t audit_join(struct audit *a, struct renet_key key)
{
	uint32_t node = net_join(a->net, key);

	assert_in_range(node, 0, AUDIT_MAX_NODES - 1);
	assert_false(a->member[node]);
	assert_int_equal(net_find(a->net, key), node);
	assert_int_equal(net_join(a->net, key), NODE_NONE);
	a->member[node] = true;
	a->nodes = MAX(a->nodes, node + 1);
	return node;
}

void audit_leave(struct audit *a, uint32_t node)
{
	struct renet_key key = net_key(a->net, node);

	net_leave(a->net, node);
	assert_int_equal(net_find(a->net, key), NODE_NONE);
	a->member[node] = false;
	a->counts[node] = 0;
}

static int by_match(const void *a, const void *b)
{
	return renet_entry_cmp(a, b);
}

static bool key_le(struct renet_key a, struct renet_key b)
{
	return !renet_key_lt(b, a);
}

static void check_entries(struct audit *a, uint32_t node)
{
	unsigned int count = a->counts[node];
	struct renet_entry *sorted = xcalloc(count, sizeof(*sorted));

	assert_true(count <= a->params.max_entries);
	assert_true(count <= net_stats(a->net)->max_entries);
	memcpy(sorted, a->tables[node], count * sizeof(*sorted));
	qsort(sorted, count, sizeof(*sorted), by_match);
	for (unsigned int i = 0; i < count; i++) {
		const struct renet_entry *e = &sorted[i];
		bool point = renet_key_eq(e->first, e->last);

		assert_true(!i || renet_entry_cmp(e - 1, e));
		assert_true(key_le(a->first, e->first) &&
			    key_le(e->first, e->last) &&
			    key_le(e->last, a->last));
		assert_true(point || e->kind != RENET_KIND_PAIR);
		assert_true(e->kind != RENET_KIND_ANY ||
			    !(e->owner.hi | e->owner.lo));
		a->saw_backbone |= e->kind == RENET_KIND_ANY && !point;
	}
	free(sorted);
}

/* As a coordinator would: only the tables that the model says have changed. */
static void copy_tables(struct audit *a)
{
	const struct renet_entry *entries;
	unsigned int count;
	uint32_t node;

	while ((node = net_pop_changed(a->net)) != NODE_NONE) {
		assert_true(a->member[node]);
		entries = net_table(a->net, node, &count);
		a->tables[node] =
			xreallocarray(a->tables[node], count, sizeof(*entries));
		for (unsigned int i = 0; i < count; i++)
			a->tables[node][i] = entries[i];
		a->counts[node] = count;
		check_entries(a, node);
	}
	for (node = 0; node < a->nodes; node++) {
		if (!a->member[node])
			continue;
		entries = net_table(a->net, node, &count);
		assert_int_equal(count, a->counts[node]);
		assert_true(!count || !memcmp(entries, a->tables[node],
					      count * sizeof(*entries)));
	}
}

static void check_links(struct audit *a)
{
	bool uses[AUDIT_MAX_NODES][AUDIT_MAX_NODES] = { 0 };
	const struct net_stats *stats = net_stats(a->net);
	uint32_t ends = 0, changed = 0;

	for (uint32_t u = 0; u < a->nodes; u++) {
		for (unsigned int i = 0; i < a->counts[u]; i++) {
			uint32_t v = a->tables[u][i].link;

			if (v == RENET_FIXED)
				continue;
			assert_true(v < a->nodes && a->member[v] && v != u);
			uses[u][v] = true;
			uses[v][u] = true;
		}
	}
	for (uint32_t u = 0; u < a->nodes; u++) {
		uint32_t degree = 0;

		for (uint32_t v = 0; v < a->nodes; v++) {
			degree += uses[u][v];
			changed += uses[u][v] != a->linked[u][v];
			a->linked[u][v] = uses[u][v];
		}
		assert_true(degree <= stats->max_degree);
		assert_true(!a->member[u] ||
			    net_node(a->net, u).links == degree);
		ends += degree;
	}
	a->link_changes += changed / 2;
	assert_int_equal(stats->link_changes, a->link_changes);
	assert_int_equal(stats->links, ends / 2);
	assert_true(stats->max_degree <= a->params.degree);
}

/* A position on the way from the owner to the one being checked. */
struct ancestor {
	uint32_t host;
	struct renet_key key;
	struct renet_key first;
	struct renet_key last;
	struct renet_key done; /* the end of its last child's range */
	unsigned int children;
};

static bool holds(const struct audit *a, uint32_t node, struct renet_entry e)
{
	for (unsigned int i = 0; i < a->counts[node]; i++)
		if (!renet_entry_cmp(&a->tables[node][i], &e))
			return a->tables[node][i].link == e.link;
	return false;
}

/* In a binary search tree, the keys above a position fix its range. */
static void check_splay_position(const struct audit *a, uint32_t owner,
				 const struct ancestor *above,
				 struct ancestor *p)
{
	struct renet_entry e = { .owner = net_key(a->net, owner) };

	p->first = above->first;
	p->last = above->last;
	if (above->host == owner)
		assert_int_equal(above->children, 0);
	else if (renet_key_lt(p->key, above->key))
		p->last = renet_key_prev(above->key);
	else
		p->first = renet_key_next(above->key);
	assert_true(key_le(p->first, p->key) && key_le(p->key, p->last));
	if (p->host == above->host)
		return;
	e.first = p->first;
	e.last = p->last;
	e.kind = RENET_KIND_UP;
	e.link = above->host;
	assert_true(holds(a, p->host, e));
	e.kind = RENET_KIND_DOWN;
	e.link = p->host;
	assert_true(holds(a, above->host, e));
}

static void check_weighted_position(const struct audit *a, uint32_t owner,
				    const struct ancestor *above,
				    struct ancestor *p)
{
	struct renet_entry up = { net_key(a->net, owner), a->first, a->last,
				  above->host, RENET_KIND_UP };
	unsigned int found = 0;

	for (unsigned int i = 0; i < a->counts[above->host]; i++) {
		const struct renet_entry *e = &a->tables[above->host][i];

		if (e->kind != RENET_KIND_DOWN || e->link != p->host ||
		    !renet_key_eq(e->owner, up.owner))
			continue;
		p->first = e->first;
		p->last = e->last;
		found++;
	}
	assert_int_equal(found, 1);
	assert_true(key_le(above->first, p->first) &&
		    key_le(p->last, above->last));
	/* Only a helper that merely forwards is listed under a key outside. */
	assert_true((key_le(p->first, p->key) && key_le(p->key, p->last)) ||
		    renet_key_eq(p->key, net_key(a->net, p->host)));
	assert_true(holds(a, p->host, up));
}

static void check_tree(struct audit *a, uint32_t owner)
{
	struct ancestor path[AUDIT_MAX_NODES + 1];
	unsigned int count, depth = 0, roots = 0;
	struct net_position *tree = net_tree(a->net, owner, &count);

	assert_int_equal(count > 0, net_node(a->net, owner).large);
	path[0] =
		(struct ancestor){ owner, .first = a->first, .last = a->last };
	for (unsigned int i = 0; i < count; i++) {
		struct ancestor *p, *above;

		assert_in_range(tree[i].depth, 1, depth + 1);
		depth = tree[i].depth;
		p = &path[depth];
		above = p - 1;
		*p = (struct ancestor){
			tree[i].host, .key = net_key(a->net, tree[i].partner)
		};
		if (a->params.policy == POLICY_SPLAY)
			check_splay_position(a, owner, above, p);
		else
			check_weighted_position(a, owner, above, p);
		assert_true(!above->children++ ||
			    renet_key_lt(above->done, p->first));
		above->done = p->last;

		roots += tree[i].virtual_root;
		a->deepest = MAX(a->deepest, depth);
		a->saw_helper |= tree[i].host != tree[i].partner;
	}
	assert_true(roots <= a->params.virtual_roots);
	a->saw_virtual_root |= roots;
	free(tree);
}

static void check_splay_node(const struct audit *a, uint32_t node,
			     uint32_t known)
{
	struct node_info info = net_node(a->net, node);

	assert_int_equal(info.working_set, known);
	assert_true(info.large || known <= a->params.theta);
	assert_true(info.helps <= (info.large ? 0 : a->params.theta / 2));
}

/* Follows the copied tables, whole, and compares the model's own walk. */
static bool delivers(const struct audit *a, uint32_t src, uint32_t dst)
{
	struct renet_key from = net_key(a->net, src), to = net_key(a->net, dst);
	uint32_t path[AUDIT_MAX_NODES], at = src, hops = 0;
	struct net_route route = net_walk(a->net, src, dst, path, a->nodes);

	assert_true(route.hops < net_stats(a->net)->nodes);
	while (at != dst && at != RENET_FIXED) {
		const struct renet_entry *e =
			renet_decide(a->tables[at], a->counts[at], from, to);

		at = e ? e->link : RENET_FIXED;
		if (at != RENET_FIXED)
			assert_true(hops < route.hops && path[hops++] == at);
	}
	assert_true(route.hops == hops && route.fixed == (at != dst));
	return at == dst;
}

void audit_check(struct audit *a)
{
	copy_tables(a);
	check_links(a);
	for (uint32_t u = 0; u < a->nodes; u++) {
		uint32_t known = 0;

		if (!a->member[u])
			continue;
		check_tree(a, u);
		for (uint32_t v = 0; v < a->nodes; v++) {
			if (v == u || !a->member[v] || !net_knows(a->net, u, v))
				continue;
			assert_true(delivers(a, u, v));
			known++;
		}
		if (a->params.policy == POLICY_SPLAY)
			check_splay_node(a, u, known);
	}
}

void audit_check_loops(const struct audit *a)
{
	for (uint32_t u = 0; u < a->nodes; u++)
		for (uint32_t v = 0; v < a->nodes; v++)
			if (u != v && a->member[u] && a->member[v])
				delivers(a, u, v);
}
