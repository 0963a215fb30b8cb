// SPDX-License-Identifier: GPL-2.0
/* The members' forwarding tables, and which of them have changed. */
#include <string.h>

#include "core/model.h"

#ifdef __SSE__
#include <xmmintrin.h>
#endif

#define OWNER_SOURCE 1
#define OWNER_DESTINATION 2
#define OWNER_NONE 3
/* The entries whose verdicts fit one word. */
#define BATCH 64

/* A packet, as the sieves see it. */
struct probe {
	struct renet_key src;
	struct renet_key dst;
	int32_t src_owner;
	int32_t dst_owner;
	int32_t src_rank;
	int32_t dst_rank;
};

/* One bit for each lane of a comparison. */
static unsigned int lane_bits(lanes_t hits)
{
#ifdef __SSE__
	return _mm_movemask_ps((__m128)hits);
#else
	hits &= (lanes_t){ 1, 2, 4, 8 };
	return hits[0] | hits[1] | hits[2] | hits[3];
#endif
}

/* The bits of a float order as it does, and keep small offsets apart. */
int32_t tables_rank(const struct net *net, struct renet_key key)
{
	struct renet_key offset = renet_key_sub(key, net->first);
	float top = offset.hi ? offset.hi : offset.lo;
	int32_t rank;

	memcpy(&rank, &top, sizeof(rank));
	return rank + (offset.hi ? 64 << 23 : 0);
}

static int32_t owner_hash(enum renet_kind kind, struct renet_key owner)
{
	uint32_t hash = ((owner.hi ^ owner.lo) * 0x9e3779b97f4a7c15ULL) >>
			35 << 2;

	if (kind == RENET_KIND_ANY)
		return OWNER_NONE;
	return hash |
	       (kind == RENET_KIND_UP ? OWNER_DESTINATION : OWNER_SOURCE);
}

/* The index of the entry with @tag, or at least the count. */
static unsigned int find(const struct node *n, uint32_t tag)
{
	for (unsigned int i = 0; i < n->count; i += LANES) {
		unsigned int bits =
			lane_bits(n->sieves[i / LANES].tag == (int32_t)tag);

		if (bits)
			return i + __builtin_ctz(bits);
	}
	return n->count;
}

static void grow(struct node *n)
{
	unsigned int old = n->room / LANES, sieves = old + old / 4 + 2;

	n->room = sieves * LANES;
	n->entries = xreallocarray(n->entries, n->room, sizeof(*n->entries));
	n->sieves = xreallocarray(n->sieves, sieves, sizeof(*n->sieves));
	memset(&n->sieves[old], 0, (sieves - old) * sizeof(*n->sieves));
}

static unsigned int find_or_add(struct net *net, uint32_t node, uint32_t tag)
{
	struct node *n = &net->nodes[node];
	unsigned int i = find(n, tag);

	tables_touch(net, node);
	if (i < n->count)
		return i;
	if (n->count == n->room)
		grow(n);
	net->entries++;
	i = n->count++;
	n->sieves[i / LANES].tag[i % LANES] = (int32_t)tag;
	return i;
}

static void set_sieve(struct node *n, unsigned int i, int32_t owner,
		      int32_t low, int32_t high)
{
	struct sieve *s = &n->sieves[i / LANES];

	s->owner[i % LANES] = owner;
	s->low[i % LANES] = low;
	s->high[i % LANES] = high;
}

void tables_set(struct net *net, uint32_t node, uint32_t tag,
		const struct renet_entry *entry)
{
	unsigned int i = find_or_add(net, node, tag);
	struct node *n = &net->nodes[node];

	n->entries[i] = *entry;
	set_sieve(n, i, owner_hash(entry->kind, entry->owner),
		  tables_rank(net, entry->first),
		  tables_rank(net, entry->last));
}

void tables_set_pair(struct net *net, uint32_t node, uint32_t tag, uint32_t src,
		     uint32_t dst, uint32_t to)
{
	tables_set(net, node, tag,
		   &(struct renet_entry){
			   .kind = RENET_KIND_PAIR,
			   .owner = net->nodes[src].key,
			   .first = net->nodes[dst].key,
			   .last = net->nodes[dst].key,
			   .link = to,
		   });
}

unsigned int tables_claim(struct net *net, uint32_t node, uint32_t tag,
			  enum renet_kind kind, uint32_t owner)
{
	unsigned int i = find_or_add(net, node, tag);
	struct node *n = &net->nodes[node];

	n->entries[i].kind = kind;
	n->entries[i].owner = net->nodes[owner].key;
	set_sieve(n, i, owner_hash(kind, n->entries[i].owner), 0, INT32_MAX);
	return i;
}

void tables_drop(struct net *net, uint32_t node, uint32_t tag)
{
	struct node *n = &net->nodes[node];
	unsigned int i = find(n, tag), lane;
	struct sieve *last;

	if (i >= n->count)
		return;
	net->entries--;
	n->count--;
	last = &n->sieves[n->count / LANES];
	lane = n->count % LANES;
	n->entries[i] = n->entries[n->count];
	n->sieves[i / LANES].tag[i % LANES] = last->tag[lane];
	set_sieve(n, i, last->owner[lane], last->low[lane], last->high[lane]);
	last->owner[lane] = 0;
	tables_touch(net, node);
}

void tables_clear(struct net *net, uint32_t node)
{
	struct node *n = &net->nodes[node];

	if (!n->count)
		return;
	memset(n->sieves, 0, howmany(n->count, LANES) * sizeof(*n->sieves));
	net->entries -= n->count;
	n->count = 0;
	tables_touch(net, node);
}

void tables_commit(struct net *net)
{
	struct net_stats *stats = &net->stats;

	for (uint32_t i = 0; i < net->touched.count; i++) {
		uint32_t node = net->touched.at[i];
		struct node *n = &net->nodes[node];

		stats->max_entries = MAX(stats->max_entries, n->count);
		stats->max_degree = MAX(stats->max_degree, n->links);
		if (!n->changed)
			idvec_push(&net->changed, node);
		n->changed = true;
	}
	stats->table_changes += net->touched.count;
	net->touched.count = 0;
}

uint32_t net_pop_changed(struct net *net)
{
	while (net->changed.count) {
		uint32_t node = idvec_pop(&net->changed);

		net->nodes[node].changed = false;
		if (net->nodes[node].member)
			return node;
	}
	return NODE_NONE;
}

const struct renet_entry *net_table(const struct net *net, uint32_t node,
				    unsigned int *count)
{
	if (net->policy->table)
		return net->policy->table(net, node, count);
	*count = net->nodes[node].count;
	return net->nodes[node].entries;
}

static unsigned int sift(const struct sieve *s, const struct probe *p)
{
	lanes_t up = s->owner == p->dst_owner;
	lanes_t owned = up | (s->owner == p->src_owner) |
			(s->owner == OWNER_NONE);
	lanes_t rank = (up & (p->src_rank ^ p->dst_rank)) ^ p->dst_rank;

	return lane_bits(owned & ~((s->low > rank) | (rank > s->high)));
}

/* Which of @best, unless NULL, and @e decides the packet, if either does. */
static const struct renet_entry *better(const struct renet_entry *best,
					const struct renet_entry *e,
					const struct probe *p)
{
	if (!renet_decide(e, 1, p->src, p->dst))
		return best;
	return !best || renet_entry_beats(e, best) ? e : best;
}

static const struct renet_entry *decide(const struct node *n,
					const struct probe *p)
{
	const struct renet_entry *best = NULL;

	for (unsigned int base = 0; base < n->count; base += BATCH) {
		unsigned int count = MIN(n->count - base, BATCH);
		const struct sieve *s = &n->sieves[base / LANES];
		uint64_t passed = 0;

		for (unsigned int i = 0; i < count; i += LANES)
			passed |= (uint64_t)sift(s++, p) << i;
		for (; passed; passed &= passed - 1)
			best = better(
				best,
				&n->entries[base + __builtin_ctzll(passed)], p);
	}
	return best;
}

static inline struct probe probe_for(const struct net *net, uint32_t src,
				     uint32_t dst)
{
	const struct node *from = &net->nodes[src], *to = &net->nodes[dst];

	return (struct probe){
		.src = from->key,
		.dst = to->key,
		.src_owner = owner_hash(RENET_KIND_DOWN, from->key),
		.dst_owner = owner_hash(RENET_KIND_UP, to->key),
		.src_rank = from->rank,
		.dst_rank = to->rank,
	};
}

int net_decide(const struct net *net, uint32_t node, uint32_t src, uint32_t dst)
{
	const struct probe probe = probe_for(net, src, dst);
	unsigned int count;
	const struct renet_entry *table = net_table(net, node, &count);
	const struct renet_entry *e =
		net->policy->table ?
			renet_decide(table, count, probe.src, probe.dst) :
			decide(&net->nodes[node], &probe);

	return e ? (int)(e - table) : -1;
}

static uint32_t first_way(const struct net *net, uint32_t node, uint32_t src,
			  uint32_t dst)
{
	struct net_way ways[RENET_MAX_WAYS];

	return net_lookup(net, node, src, dst, ways) ? ways->link : RENET_FIXED;
}

static uint32_t entry_link(const struct renet_entry *e)
{
	return e ? e->link : RENET_FIXED;
}

struct net_route net_walk(const struct net *net, uint32_t src, uint32_t dst,
			  uint32_t *path, unsigned int room)
{
	const struct probe probe = probe_for(net, src, dst);
	struct net_route route = { 0 };

	for (uint32_t at = src; at != dst; route.hops++) {
		at = net->policy->lookup ?
			     first_way(net, at, src, dst) :
			     entry_link(decide(&net->nodes[at], &probe));
		/* The bound stands in for the escape: no policy makes loops. */
		if (at == RENET_FIXED || route.hops == net->stats.nodes) {
			route.fixed = true;
			break;
		}
		if (path && route.hops < room)
			path[route.hops] = at;
	}
	return route;
}
