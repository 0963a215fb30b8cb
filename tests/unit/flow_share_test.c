// SPDX-License-Identifier: GPL-2.0
/* The incremental solver, against progressive filling from scratch. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

#include "sim/flow/share.h"
#include "common/rng.h"

#define LINKS 30
#define BUNDLES 400
#define LONGEST 5

struct rig {
	struct share share;
	struct rng rng;
	struct bundle bundles[BUNDLES];
	struct crossing paths[BUNDLES][LONGEST];
};

static struct rig *rig_alloc(double tolerance, bool equal_links)
{
	struct rig *r = xcalloc(1, sizeof(*r));

	r->share.tolerance = tolerance;
	for (int i = 0; i < LINKS; i++)
		share_add_link(&r->share,
			       equal_links ?
				       1e9 :
				       pow(10, 6 + 3 * rng_real(&r->rng)));
	return r;
}

static void rig_release(struct rig *r)
{
	share_destroy(&r->share);
	free(r);
}

static void change_a_bundle(struct rig *r, uint32_t among)
{
	uint32_t i = rng_below(&r->rng, among), flows = rng_below(&r->rng, 4);
	struct bundle *b = &r->bundles[i];

	if (flows && !b->flows) {
		*b = (struct bundle){ .path = r->paths[i],
				      .length =
					      1 + rng_below(&r->rng, LONGEST) };
		for (uint32_t hop = 0; hop < b->length; hop++)
			b->path[hop].link = rng_below(&r->rng, LINKS);
		share_add(&r->share, b);
	}
	if (flows)
		share_update(&r->share, b, flows, 1e12);
	else if (b->flows)
		share_remove(&r->share, b);
}

/* Sums what the bundles with a rate load a link with, and the others' flows. */
static void add_up(const struct rig *r, const double *rates, double *load,
		   double *waiting)
{
	for (int i = 0; i < BUNDLES; i++) {
		const struct bundle *b = &r->bundles[i];

		for (uint32_t hop = 0; b->flows && hop < b->length; hop++) {
			load[b->path[hop].link] += b->flows * rates[i];
			waiting[b->path[hop].link] += rates[i] ? 0 : b->flows;
		}
	}
}

static bool fill_one_link(const struct rig *r, const double *capacity,
			  double *rates)
{
	double load[LINKS] = { 0 }, waiting[LINKS] = { 0 }, least = INFINITY;
	uint32_t full = LINKS;

	add_up(r, rates, load, waiting);
	for (uint32_t l = 0; l < LINKS; l++) {
		if (waiting[l] &&
		    (capacity[l] - load[l]) / waiting[l] < least) {
			least = (capacity[l] - load[l]) / waiting[l];
			full = l;
		}
	}
	for (int i = 0; i < BUNDLES; i++)
		for (uint32_t hop = 0; hop < r->bundles[i].length; hop++)
			if (r->paths[i][hop].link == full && !rates[i])
				rates[i] = least;
	return full < LINKS;
}

/* The rates must be exact for capacities that are within the tolerance. */
static void check_rates(const struct rig *r)
{
	double load[LINKS] = { 0 }, waiting[LINKS] = { 0 }, capacity[LINKS];
	double rates[BUNDLES], fair[BUNDLES] = { 0 }, total = 0;

	for (int i = 0; i < BUNDLES; i++)
		rates[i] = r->bundles[i].rate;
	add_up(r, rates, load, waiting);
	for (int l = 0; l < LINKS; l++) {
		double given = r->share.links[l].capacity;
		double margin = (r->share.tolerance + 2e-9) * given;

		assert_true(load[l] <= given + margin);
		capacity[l] = load[l] >= given - margin ? load[l] : given;
	}
	while (fill_one_link(r, capacity, fair))
		;
	for (int i = 0; i < BUNDLES; i++) {
		assert_true(!r->bundles[i].flows ||
			    fabs(rates[i] / fair[i] - 1) < 1e-6);
		total += r->bundles[i].flows * rates[i];
	}
	assert_true(fabs(r->share.throughput - total) <= 1e-6 * total);
}

static void churn(double tolerance)
{
	for (uint32_t among = 4; among <= BUNDLES; among *= 10) {
		for (int equal_links = 0; equal_links < 2; equal_links++) {
			struct rig *r = rig_alloc(tolerance, equal_links);

			for (int step = 0; step < 1500; step++) {
				for (int i = step % 50 ? 1 : 100; i; i--)
					change_a_bundle(r, among);
				share_settle(&r->share);
				check_rates(r);
			}
			rig_release(r);
		}
	}
}

static void without_tolerance_rates_are_max_min(void **state)
{
	churn(0);
}

static void a_tolerance_only_shifts_capacities(void **state)
{
	churn(0.001);
	churn(0.05);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(without_tolerance_rates_are_max_min),
		cmocka_unit_test(a_tolerance_only_shifts_capacities),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
