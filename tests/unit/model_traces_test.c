// SPDX-License-Identifier: GPL-2.0
/* The most that the weighted policy, with its defaults, may cost on public traces. */
#include "model_rig.h"
#include "sim/run.h"
#include "traces.h"

static const struct target {
	const char *file;
	double at_24;
	double at_8; /* 0 if there is no target */
} targets[] = {
	{ "projector-1024.txt", 1.47, 2.15 },
	{ "microsoft-100.csv", 1.18, 1.61 },
	{ "hpc-544.csv.xz", 1.05, 1.27 },
	{ "email-eu.csv.xz", 1.80, 3.0 },
	{ "pfabric-100.csv", 1.44, 0 },
	{ "facebook-b-100.csv", 1.96, 0 },
	{ "facebook-10000.csv.xz", 4.09, 9 },
	{ "star-4096.csv.xz", 2.30, 0 },
};

static void check(const struct trace *t, unsigned int degree, double most)
{
	struct run run = { .params = model_params("weighted", degree) };

	run_trace(&run, t, t->requests, false);
	print_message("degree %2u: cost %.3f, at most %.2f\n", degree,
		      cost_mean(&run.cost), most);
	assert_true(cost_mean(&run.cost) <= most);
	assert_in_range(run.stats.max_degree, 1, degree);
	assert_in_range(run.stats.max_entries, 1, 4 * degree);
	run_destroy(&run);
}

static void reaches_its_target(void **state)
{
	const struct target *target = *state;
	struct trace *t = trace_public(target->file);

	check(t, 24, target->at_24);
	if (target->at_8)
		check(t, 8, target->at_8);
	trace_release(t);
}

int main(void)
{
	struct CMUnitTest tests[ARRAY_SIZE(targets)];

	for (size_t i = 0; i < ARRAY_SIZE(targets); i++)
		tests[i] = (struct CMUnitTest){
			.name = targets[i].file,
			.test_func = reaches_its_target,
			.initial_state = (void *)&targets[i],
		};
	return cmocka_run_group_tests(tests, NULL, NULL);
}
