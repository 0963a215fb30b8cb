// SPDX-License-Identifier: GPL-2.0
/* The time of one round of the throughput policy, beside a sort of its pairs. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "common/rng.h"
#include "core/net.h"

#define HOSTS 1024
#define PORTS 8
#define RATE 10000000
#define ROUNDS 30

struct demand {
	const char *name;
	uint32_t partners; /* of each host */
	uint32_t hubs; /* that all partners are among, or 0 */
	bool shifts; /* in each round */
};

static double cpu_ms(void)
{
	struct timespec t;

	clock_gettime(CLOCK_THREAD_CPUTIME_ID, &t);
	return t.tv_sec * 1e3 + t.tv_nsec / 1e6;
}

static int by_value(const void *left, const void *right)
{
	const double *a = left, *b = right;

	return (*a > *b) - (*a < *b);
}

static double time_sort(size_t count)
{
	double *values = xcalloc(count, sizeof(*values)), start;
	struct rng rng = { 1 };

	for (size_t i = 0; i < count; i++)
		values[i] = rng_real(&rng);
	start = cpu_ms();
	qsort(values, count, sizeof(*values), by_value);
	start = cpu_ms() - start;
	free(values);
	return start;
}

static void report(struct net *net, const struct demand *d, unsigned int round)
{
	struct rng rng = { d->shifts ? round / 4 : 0 };

	for (uint32_t src = 0; src < HOSTS; src++) {
		for (uint32_t i = 0; i < d->partners; i++) {
			uint32_t dst = rng_below(&rng, d->hubs ?: HOSTS);

			if (dst != src)
				net_observe(net, src, dst, 100000000 / (i + 1),
					    1 + 8 / (i + 1));
		}
	}
}

static void measure(const struct demand *d)
{
	struct params params = { .policy = POLICY_THROUGHPUT, .degree = PORTS };
	double times[ROUNDS], now = 0;
	struct error err;
	struct net *net;

	params_finish(&params, &err);
	net = net_alloc(&params, (struct renet_key){ 0, 0 },
			(struct renet_key){ 0, HOSTS });
	for (uint32_t host = 0; host < HOSTS; host++)
		net_set_rates(net, net_join(net, (struct renet_key){ 0, host }),
			      (struct net_rates){ .port = RATE, .fixed = RATE });
	net_set_dark_time(net, 0.12);
	for (unsigned int round = 0; round < ROUNDS; round++) {
		report(net, d, round);
		times[round] = cpu_ms();
		now = net_plan(net, now);
		times[round] = cpu_ms() - times[round];
	}
	qsort(times, ROUNDS, sizeof(*times), by_value);
	printf("%-28s %7llu %7.1f %7.1f %12.1f\n", d->name,
	       (unsigned long long)net_stats(net)->pairs, times[ROUNDS / 2],
	       times[ROUNDS - 1],
	       times[ROUNDS / 2] / time_sort(net_stats(net)->pairs));
	net_release(net);
}

int main(void)
{
	static const struct demand demands[] = {
		{ "2 partners a host", 2, 0, false },
		{ "16 partners", 16, 0, false },
		{ "16 partners, shifting", 16, 0, true },
		{ "4 partners among 16 hubs", 4, 16, false },
		{ "256 partners", 256, 0, false },
	};

	printf("A round of planning for %d hosts of %d ports; CPU ms\n", HOSTS,
	       PORTS);
	printf("%-28s %7s %7s %7s %12s\n", "demand", "pairs", "median", "worst",
	       "median/qsort");
	for (size_t i = 0; i < ARRAY_SIZE(demands); i++)
		measure(&demands[i]);
	return 0;
}
