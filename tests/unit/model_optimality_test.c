// SPDX-License-Identifier: GPL-2.0
/*
 * The weighted policy against the conditional entropy H, in bits: on sparse
 * demands as n grows, and on demands that are built to make it thrash. Each
 * case prints the row that Documentation/weighted.rst quotes. The largest
 * size runs at degree 8 only, unless the argument is "all".
 */
#include <math.h>
#include <string.h>

#include "core/demand.h"
#include "model_rig.h"
#include "common/rng.h"

#define REQUESTS_PER_NODE 16
#define MIN_REQUESTS 65536
#define LARGEST 65536
#define GROUP 128 /* a hub and its own partners */

struct source {
	struct rng rng;
	uint32_t nodes;
	unsigned int degree;
	uint64_t time;
	struct net *net;
};

struct ends {
	uint32_t src;
	uint32_t dst;
};

struct pattern {
	const char *name;
	struct ends (*next)(struct source *s);
	uint32_t nodes; /* 0 for every size */
};

/* From 0 to @limit - 1, by about Zipf's law. */
static uint32_t skewed(struct source *s, uint32_t limit)
{
	return pow(limit + 1, rng_real(&s->rng)) - 1;
}

/* Every size is a power of two, so that this is a permutation. */
static uint32_t scatter(const struct source *s, uint32_t place)
{
	return place * 40503 % s->nodes;
}

static struct ends star(struct source *s)
{
	return (struct ends){ 0, scatter(s, 1 + skewed(s, s->nodes - 1)) };
}

/* Each hub talks to its own group, and one time in eight to a hub nearby. */
static struct ends hubs(struct source *s)
{
	uint32_t hub = rng_below(&s->rng, s->nodes / GROUP) * GROUP;
	uint32_t partner = hub + 1 + skewed(s, GROUP - 1);

	if (!rng_below(&s->rng, 8))
		partner = hub ^ (1 + rng_below(&s->rng, 3)) * GROUP;
	return (struct ends){ scatter(s, hub), scatter(s, partner) };
}

static struct ends ring(struct source *s)
{
	uint32_t place = rng_below(&s->rng, s->nodes);

	return (struct ends){ scatter(s, place), scatter(s, place + 1) };
}

/* What defeats "least recently used": one partner more than there are ports. */
static struct ends one_too_many(struct source *s)
{
	return (struct ends){ 0, scatter(s, 1 + s->time % (s->degree + 1)) };
}

/* A hub that scans its partners in key order. */
static struct ends scan(struct source *s)
{
	return (struct ends){ 0, 1 + s->time % (s->nodes - 1) };
}

/* The hot partners move on about as soon as a tree for them has paid. */
static struct ends drift(struct source *s)
{
	uint64_t place = skewed(s, s->nodes - 1) + s->time / s->nodes * 101;

	return (struct ends){ 0, scatter(s, 1 + place % (s->nodes - 1)) };
}

/* Every burst ends just after it has earned a link. */
static struct ends bait(struct source *s)
{
	uint64_t burst = s->time / 3;
	uint32_t src = burst % s->nodes;

	return (struct ends){ src,
			      (src + 1 + burst / s->nodes % 40) % s->nodes };
}

/* Looks at the tables, and asks for the worst served of some partners. */
static struct ends adversary(struct source *s)
{
	struct ends worst = { 0, 0 };
	uint32_t most = 0;

	for (int i = 0; i < 8; i++) {
		uint32_t dst =
			scatter(s, 1 + rng_below(&s->rng, 8ULL * s->degree));
		struct net_route route = net_walk(s->net, 0, dst, NULL, 0);
		uint32_t hops =
			route.hops + (route.fixed ? fixed_hops(s->nodes) : 0);

		if (hops > most) {
			most = hops;
			worst.dst = dst;
		}
	}
	return worst;
}

static const struct pattern patterns[] = {
	{ "star", star, 0 },	{ "hubs", hubs, 0 },
	{ "ring", ring, 0 },	{ "one too many", one_too_many, 1024 },
	{ "scan", scan, 1024 }, { "drift", drift, 1024 },
	{ "bait", bait, 256 },	{ "adversary", adversary, 1024 },
};

static void measure(const struct pattern *pattern, uint32_t nodes,
		    unsigned int degree)
{
	struct params params = model_params("weighted", degree);
	struct source s = {
		{ 1 }, nodes, degree, 0, model_alloc(&params, nodes)
	};
	struct demand *demand = demand_alloc();
	struct cost cost = { 0 };
	struct entropy entropy;
	double bits;

	for (; s.time < MAX(REQUESTS_PER_NODE * nodes, MIN_REQUESTS);
	     s.time++) {
		struct ends ends = pattern->next(&s);

		model_serve(s.net, &cost, ends.src, ends.dst, 1);
		demand_add(demand, ends.src, ends.dst, 1);
	}
	entropy = demand_entropy(demand);
	bits = fmax(entropy.dst_given_src, entropy.src_given_dst);
	print_message(
		"%-12s n %5u degree %2u  H %5.2f  cost %5.2f  changes %.2f\n",
		pattern->name, nodes, degree, bits, cost_mean(&cost),
		cost_share(&cost, cost.link_changes));

	assert_true(cost_mean(&cost) <= 3 + bits);
	assert_true(cost.link_changes <= cost.requests);
	assert_true(net_stats(s.net)->max_degree <= degree);
	assert_true(net_stats(s.net)->max_entries <= 4 * degree);
	demand_release(demand);
	net_release(s.net);
}

static bool everything;

static void cost_follows_the_entropy(void **state)
{
	static const unsigned int degrees[] = { 4, 8, 24 };
	const struct pattern *pattern = *state;
	uint32_t last = pattern->nodes ? pattern->nodes : LARGEST;

	for (uint32_t n = pattern->nodes ? last : 1024; n <= last; n *= 8)
		for (size_t i = 0; i < ARRAY_SIZE(degrees); i++)
			if (everything || n < LARGEST || degrees[i] == 8)
				measure(pattern, n, degrees[i]);
}

int main(int argc, char **argv)
{
	struct CMUnitTest tests[ARRAY_SIZE(patterns)];

	everything = argc > 1 && !strcmp(argv[1], "all");
	for (size_t i = 0; i < ARRAY_SIZE(patterns); i++)
		tests[i] = (struct CMUnitTest){
			.name = patterns[i].name,
			.test_func = cost_follows_the_entropy,
			.initial_state = (void *)&patterns[i],
		};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
