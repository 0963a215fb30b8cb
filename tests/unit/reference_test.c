// SPDX-License-Identifier: GPL-2.0
/* The splay policy at c = 1 on public traces, against an independent model. */
#include "sim/baselines/baselines.h"
#include "sim/study.h"
#include "traces.h"

static const struct reference {
	const char *file;
	uint32_t nodes, requests, pairs;
	double dst_given_src, src_given_dst, hops, link_changes;
	uint32_t resets;
	double expander;
	double splaynet; /* hops, as published by Feder */
} references[] = {
	/* clang-format off */
	{ "projector-1024.txt", 968, 100000, 6519, 2.6369, 1.7125, 5.28, 5.78, 18, 2.51, 0 },
	{ "microsoft-100.csv", 100, 97981, 1431, 1.7964, 2.6127, 4.27, 5.48, 163, 1.78, 3.09 },
	{ "pfabric-100.csv", 100, 48690, 4506, 6.1230, 6.1231, 1.86, 0.36, 69, 1.78, 2.36 },
	{ "facebook-b-100.csv", 100, 13274, 4304, 5.9017, 5.9129, 7.01, 3.79, 126, 1.79, 0 },
	{ "email-eu.csv.xz", 986, 332334, 16064, 4.2377, 3.6397, 6.97, 5.89, 148, 2.55, 0 },
	{ "hpc-544.csv.xz", 544, 542719, 1620, 2.5439, 1.7647, 7.86, 2.57, 731, 2.28, 0 },
	{ "facebook-10000.csv.xz", 10000, 859607, 151677, 7.6090, 7.6896, 18.10, 19.63, 79, 3.21, 0 },
	{ "star-4096.csv.xz", 4096, 400000, 4095, 8.7526, 0.0000, 10.54, 21.27, 0, 2.89, 0 },
	/* clang-format on */
};

static void check_baselines(const struct trace *t, const struct reference *ref)
{
	struct cost c = expander_serve(t, 24, 1);

	assert_near(cost_mean(&c), ref->expander, 0.05 * ref->expander);
	if (!ref->splaynet)
		return;
	c = splaynet_serve(t, 24, 1);
	assert_near(cost_share(&c, c.hops), ref->splaynet, 0.006);
}

static void matches_the_reference(void **state)
{
	const struct reference *ref = *state;
	struct trace *t = trace_public(ref->file);
	struct study s = { .trace = t };
	const struct cost *c = &s.main.run.cost;
	struct error err;

	s.main.run.params = (struct params){ POLICY_SPLAY, .sparsity = 1 };
	assert_int_equal(params_finish(&s.main.run.params, &err), 0);
	assert_int_equal(study_run(&s, &err), 0);

	assert_int_equal(t->nodes, ref->nodes);
	assert_int_equal(t->requests, ref->requests);
	assert_int_equal(t->nr_edges, ref->pairs);
	assert_near(s.entropy.dst_given_src, ref->dst_given_src, 0.00005);
	assert_near(s.entropy.src_given_dst, ref->src_given_dst, 0.00005);
	assert_int_equal(s.main.run.stats.resets, ref->resets);
	assert_near(cost_share(c, c->hops), ref->hops, 0.05 * ref->hops);
	assert_near(cost_share(c, c->link_changes), ref->link_changes,
		    0.05 * ref->link_changes);
	assert_in_range(s.main.run.stats.max_degree, 1, 24);
	assert_in_range(s.main.run.stats.max_entries, 1, 24);
	check_baselines(t, ref);
	study_destroy(&s);
	trace_release(t);
}

int main(void)
{
	struct CMUnitTest tests[ARRAY_SIZE(references)];

	for (size_t i = 0; i < ARRAY_SIZE(references); i++)
		tests[i] = (struct CMUnitTest){
			.name = references[i].file,
			.test_func = matches_the_reference,
			.initial_state = (void *)&references[i],
		};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
