// SPDX-License-Identifier: GPL-2.0
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

#include "sim/flow/schemes/bmatch.h"
#include "common/rng.h"

#define HOSTS 8
#define BIDS 12
#define DRAWS 600

/* Of the bids in @set; 0 if they break the limit. */
static double weigh(const struct bid *bids, unsigned int set, uint32_t degree)
{
	uint32_t used[HOSTS] = { 0 };
	double sum = 0;

	for (int i = 0; i < BIDS; i++) {
		if (!(set >> i & 1))
			continue;
		if (++used[bids[i].ends[0]] > degree ||
		    ++used[bids[i].ends[1]] > degree)
			return 0;
		sum += bids[i].weight;
	}
	return sum;
}

static double share_of_optimum(struct rng *rng, uint32_t degree)
{
	struct bid bids[BIDS];
	unsigned int won = 0;
	double best = 0;

	for (int i = 0; i < BIDS; i++) {
		uint32_t a = rng_below(rng, HOSTS);
		uint32_t b = (a + 1 + rng_below(rng, HOSTS - 1)) % HOSTS;

		bids[i] = (struct bid){ { a, b }, 1 + rng_real(rng), false };
	}
	bmatch(bids, BIDS, HOSTS, degree);
	for (int i = 0; i < BIDS; i++)
		won |= bids[i].won << i;
	for (unsigned int set = 0; set < 1U << BIDS; set++)
		best = fmax(best, weigh(bids, set, degree));
	return weigh(bids, won, degree) / best;
}

static void it_comes_close_to_the_heaviest(void **state)
{
	struct rng rng = { 1 };
	double mean = 0;

	for (int draw = 0; draw < DRAWS; draw++) {
		double share = share_of_optimum(&rng, 1 + draw % 3);

		assert_true(share >= 2.0 / 3);
		mean += share / DRAWS;
	}
	print_message("%.4f of the optimum\n", mean);
	assert_true(mean > 0.98);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(it_comes_close_to_the_heaviest),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
