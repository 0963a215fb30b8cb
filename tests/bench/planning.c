// SPDX-License-Identifier: GPL-2.0
/* A round's time under policy throughput, beside a sort; and what a move costs. */
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "common/mix.h"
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

static struct net *idle_net(uint32_t hosts, unsigned int ports)
{
	struct params params = { .policy = POLICY_THROUGHPUT, .degree = ports };
	struct error err;
	struct net *net;

	params_finish(&params, &err);
	net = net_alloc(&params, (struct renet_key){ 0, 0 },
			(struct renet_key){ 0, hosts });
	for (uint32_t host = 0; host < hosts; host++)
		net_set_rates(net, net_join(net, (struct renet_key){ 0, host }),
			      (struct net_rates){ .port = RATE,
						  .fixed = RATE });
	net_set_dark_time(net, 0.12);
	net_settle(net);
	return net;
}

static void measure(const struct demand *d)
{
	struct net *net = idle_net(HOSTS, PORTS);
	double times[ROUNDS], now = 0;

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

/* A hash of the ways of each entry, by host and destination. */
static uint64_t *hash_tables(const struct net *net, uint32_t hosts)
{
	uint64_t *hashes = xcalloc(hosts, hosts * sizeof(*hashes));
	struct net_way ways[RENET_MAX_WAYS];

	for (uint32_t i = 0; i < hosts * hosts; i++) {
		unsigned int count =
			net_lookup(net, i / hosts, i / hosts, i % hosts, ways);

		for (const struct net_way *w = ways; w < ways + count; w++)
			hashes[i] = mix_bits(hashes[i] + w->link) +
				    256ULL * w->weight + w->relays;
	}
	return hashes;
}

/* Adds the entries and tables that differ from @old, and returns the new hashes. */
static uint64_t *count_changes(const struct net *net, uint32_t hosts,
			       uint64_t *old, unsigned int *entries,
			       unsigned int *tables)
{
	uint64_t *new = hash_tables(net, hosts);

	for (uint32_t host = 0; host < hosts; host++) {
		unsigned int before = *entries;

		for (uint32_t i = host * hosts; i < (host + 1) * hosts; i++)
			*entries += old[i] != new[i];
		*tables += *entries > before;
	}
	free(old);
	return new;
}

/* A pin makes one swap. Tables change when it is parted, and when it is lit. */
static void measure_move(uint32_t hosts, unsigned int ports)
{
	struct net *net = idle_net(hosts, ports);
	uint64_t *hashes = hash_tables(net, hosts);
	unsigned int entries = 0, tables = 0;
	uint32_t far = 1;

	while (net_walk(net, 0, far, NULL, 0).hops < 2)
		far++;
	net_pin(net, 0, far, 1);
	net_plan(net, 0);
	hashes = count_changes(net, hosts, hashes, &entries, &tables);
	net_plan(net, 10);
	free(count_changes(net, hosts, hashes, &entries, &tables));
	printf("%6u %6u %9u %9u %8.1f%%\n", hosts, ports, tables, entries,
	       100.0 * entries / hosts / (hosts - 1));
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
	printf("\nWhat one moved circuit changes; each table is one message\n");
	printf("%6s %6s %9s %9s %9s\n", "hosts", "ports", "tables", "entries",
	       "of all");
	measure_move(16, 4);
	measure_move(64, 4);
	measure_move(64, 8);
	measure_move(HOSTS, PORTS);
	return 0;
}
