// SPDX-License-Identifier: GPL-2.0
/*
 * Seeded demands with joins, leaves and restarts, audited after every step.
 * RENET_SEEDS=N in the environment runs each scenario with N seeds.
 */
#include <stdlib.h>

#include "model_knows.h"
#include "model_rig.h"
#include "common/rng.h"

#define LOOP_CHECK_PERIOD 32

enum keys {
	KEYS_DENSE, /* every key of the range, both ends included */
	KEYS_WIDE, /* all 128 bits */
	KEYS_MASKED, /* the low 64 bits are zero */
};

enum feature {
	TREE = 1,
	HELPER = 2,
	RESET = 4,
	VIRTUAL_ROOT = 8,
	BACKBONE = 16,
};

struct scenario {
	const char *name;
	const char *policy;
	unsigned int degree;
	unsigned int virtual_roots;
	uint32_t nodes;
	uint32_t hubs; /* 0 for a dense demand */
	enum keys keys;
	unsigned int steps;
	unsigned int churn; /* steps between joins or leaves; 0 for none */
	uint64_t max_weight;
	unsigned int features; /* that the run must have met */
	unsigned int table_size;
};

static const struct scenario scenarios[] = {
	{ "splay, hubs", "splay", 24, 0, 48, 3, KEYS_DENSE, 2000, 0, 1,
	  TREE | HELPER | RESET, 0 },
	{ "splay, dense", "splay", 24, 0, 12, 0, KEYS_WIDE, 2000, 0, 1,
	  TREE | RESET, 0 },
	{ "splay, churn", "splay", 12, 0, 32, 5, KEYS_MASKED, 3000, 5, 1,
	  TREE | HELPER | RESET, 0 },
	{ "splay, few", "splay", 12, 2, 7, 2, KEYS_DENSE, 3000, 3, 1,
	  TREE | RESET, 0 },
	{ "splay, virtual roots", "splay", 12, 11, 40, 4, KEYS_DENSE, 2000, 20,
	  1, HELPER | VIRTUAL_ROOT, 0 },
	{ "splay, roots of helpers", "splay", 24, 3, 60, 6, KEYS_WIDE, 2000, 50,
	  1, HELPER | VIRTUAL_ROOT, 0 },
	{ "weighted, one hub", "weighted", 4, 0, 64, 1, KEYS_DENSE, 2000, 0, 1,
	  TREE, 0 },
	{ "weighted, hubs", "weighted", 4, 0, 160, 8, KEYS_WIDE, 3000, 100,
	  1000, TREE | HELPER, 0 },
	{ "weighted, hubs, churn", "weighted", 6, 0, 120, 6, KEYS_MASKED, 3000,
	  20, 1, TREE | HELPER, 0 },
	{ "weighted, hub, backbone", "weighted", 14, 0, 160, 1, KEYS_DENSE,
	  2000, 50, 1000000, TREE | BACKBONE, 0 },
	{ "weighted, dense", "weighted", 4, 0, 40, 0, KEYS_MASKED, 2000, 30,
	  1000, 0, 0 },
	{ "weighted, dense, backbone", "weighted", 12, 0, 40, 0, KEYS_DENSE,
	  1000, 10, 100, BACKBONE, 0 },
	{ "weighted, masked backbone", "weighted", 24, 0, 30, 2, KEYS_MASKED,
	  1000, 10, 1, BACKBONE, 0 },
	{ "weighted, few", "weighted", 1024, 0, 6, 0, KEYS_WIDE, 2000, 2,
	  UINT32_MAX, 0, 0 },
	{ "weighted, wide backbone", "weighted", 8, 0, 100, 0, KEYS_WIDE, 4500,
	  40, 1, BACKBONE, 20 },
	{ "weighted, mesh", "weighted", 4, 0, 40, 0, KEYS_MASKED, 2000, 10,
	  1000, 0, 4096 },
	{ "weighted, mesh after trees", "weighted", 4, 0, 80, 2, KEYS_DENSE,
	  3000, 15, 1000, TREE, 16 + 64 },
	{ "weighted, mesh at its limit", "weighted", 8, 0, 40, 2, KEYS_WIDE,
	  3000, 3, 10, 0, 32 + 28 },
	{ "weighted, least table", "weighted", 4, 0, 20, 2, KEYS_DENSE, 1000,
	  10, 10, 0, 4 },
};

struct trial {
	const struct scenario *s;
	struct audit *audit;
	struct rng rng;
	struct renet_key keys[AUDIT_MAX_NODES];
	uint32_t nodes[AUDIT_MAX_NODES]; /* NODE_NONE while away */
	unsigned int features;
};

static struct renet_key draw_key(struct trial *t, uint32_t i)
{
	switch (t->s->keys) {
	case KEYS_DENSE:
		/* Out of order, and across the carry between the two words. */
		i = i * 101 % t->s->nodes;
		return (struct renet_key){ i >= 3, i - 3ULL };
	case KEYS_WIDE:
		return (struct renet_key){ rng_next(&t->rng),
					   rng_next(&t->rng) };
	default:
		return (struct renet_key){ i * 101 % 256, 0 };
	}
}

static struct audit *start_model(struct trial *t)
{
	struct params params = model_params(t->s->policy, t->s->degree);
	struct renet_key first = { 0, 0 }, last = { ~0ULL, ~0ULL };

	params.virtual_roots = t->s->virtual_roots;
	params.max_entries = t->s->table_size ?: params.max_entries;
	if (t->s->keys == KEYS_DENSE) {
		first = (struct renet_key){ 0, -3ULL };
		last = (struct renet_key){ 1, t->s->nodes - 4 };
	}
	return audit_alloc(&params, first, last);
}

static void stop_model(struct trial *t, struct audit *a)
{
	t->features |= (a->deepest > 1 ? TREE : 0) |
		       (a->saw_helper ? HELPER : 0) |
		       (net_stats(a->net)->resets ? RESET : 0) |
		       (a->saw_virtual_root ? VIRTUAL_ROOT : 0) |
		       (a->saw_backbone ? BACKBONE : 0);
	audit_release(a);
}

/* A hub talks to other hubs, to nodes of its own and, now and then, to any. */
static uint32_t draw_partner(struct trial *t, uint32_t hub)
{
	uint32_t hubs = t->s->hubs, nodes = t->s->nodes;
	uint32_t choice = rng_below(&t->rng, 32);

	if (!hubs || !choice)
		return rng_below(&t->rng, nodes);
	if (choice < 10)
		return rng_below(&t->rng, hubs);
	return hub + hubs * rng_below(&t->rng, nodes / hubs);
}

static void request(struct trial *t)
{
	const struct scenario *s = t->s;
	uint32_t first = rng_below(&t->rng, s->hubs ? s->hubs : s->nodes);
	uint32_t ends[2], flip = rng_below(&t->rng, 2);

	ends[flip] = t->nodes[first];
	ends[!flip] = t->nodes[draw_partner(t, first)];
	if (ends[0] == ends[1] || ends[0] == NODE_NONE || ends[1] == NODE_NONE)
		return;
	model_request(t->audit->net, ends[0], ends[1],
		      1 + rng_below(&t->rng, s->max_weight));
	if (t->audit->params.policy == POLICY_SPLAY)
		assert_true(net_knows(t->audit->net, ends[0], ends[1]));
}

static void come_or_go(struct trial *t)
{
	uint32_t i = rng_below(&t->rng, t->s->nodes);

	if (t->nodes[i] == NODE_NONE) {
		t->nodes[i] = audit_join(t->audit, t->keys[i]);
	} else if (rng_below(&t->rng, 2)) {
		audit_leave(t->audit, t->nodes[i]);
		t->nodes[i] = NODE_NONE;
	}
}

static void restore_table(struct trial *t, const struct audit *old,
			  uint32_t node)
{
	struct renet_entry *entries =
		xcalloc(old->counts[node], sizeof(*entries));
	struct net *net = t->audit->net;
	uint32_t now = net_find(net, net_key(old->net, node));

	for (unsigned int i = 0; i < old->counts[node]; i++) {
		entries[i] = old->tables[node][i];
		if (entries[i].link != RENET_FIXED)
			entries[i].link =
				net_find(net,
					 net_key(old->net, entries[i].link));
	}
	if (now != NODE_NONE)
		net_restore(net, now, entries, old->counts[node]);
	free(entries);
}

/*
 * A new model, with other node numbers, from the tables of the last. Some come
 * from the one before, so that they disagree.
 */
static void restart(struct trial *t, struct audit **older)
{
	struct audit *old = t->audit;

	t->audit = start_model(t);
	for (uint32_t i = t->s->nodes; i--;)
		if (t->nodes[i] != NODE_NONE)
			t->nodes[i] = audit_join(t->audit, t->keys[i]);
	for (uint32_t node = 0; node < old->nodes; node++) {
		const struct audit *from = *older && node % 3 ? *older : old;

		if (from->member[node])
			restore_table(t, from, node);
		audit_check(t->audit);
	}
	if (*older)
		stop_model(t, *older);
	*older = old;
}

static void run_trial(struct trial *t)
{
	const struct scenario *s = t->s;
	struct audit *older = NULL;

	t->audit = start_model(t);
	for (uint32_t i = 0; i < s->nodes; i++) {
		t->keys[i] = draw_key(t, i);
		t->nodes[i] = audit_join(t->audit, t->keys[i]);
	}
	for (unsigned int step = 1; step <= s->steps; step++) {
		if (step == s->steps / 2 || step == s->steps * 3 / 4)
			restart(t, &older);
		else if (s->churn && step % s->churn == 0)
			come_or_go(t);
		else
			request(t);
		audit_check(t->audit);
		if (step % LOOP_CHECK_PERIOD == 0)
			audit_check_loops(t->audit);
	}
	for (uint32_t i = 0; i < s->nodes; i++) {
		if (t->nodes[i] != NODE_NONE)
			audit_leave(t->audit, t->nodes[i]);
		audit_check(t->audit);
	}
	assert_int_equal(net_stats(t->audit->net)->pairs, 0);
	stop_model(t, older);
	stop_model(t, t->audit);
}

static void promises_hold(void **state)
{
	const char *seeds = getenv("RENET_SEEDS");
	struct trial t = { .s = *state };

	for (uint64_t seed = seeds ? strtoull(seeds, NULL, 10) : 1; seed;
	     seed--) {
		t.rng.state = seed;
		run_trial(&t);
	}
	assert_int_equal(t.features & t.s->features, t.s->features);
}

int main(void)
{
	struct CMUnitTest tests[ARRAY_SIZE(scenarios)];

	for (size_t i = 0; i < ARRAY_SIZE(scenarios); i++)
		tests[i] = (struct CMUnitTest){
			.name = scenarios[i].name,
			.test_func = promises_hold,
			.initial_state = (void *)&scenarios[i],
		};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
