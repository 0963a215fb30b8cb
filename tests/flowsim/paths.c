// SPDX-License-Identifier: GPL-2.0
/*
 * Runs flows on given paths, and prints when each finishes. The input is
 * "hosts degree port-rate fixed-rate flows", then for each flow in order of start
 * "start bytes src dst last count port...". The ports lead to the host "last",
 * and the fixed network leads on from there.
 */
#include <err.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>

#include "sim/flow/schemes/schemes.h"
#include "sim/flow/simulate.h"

struct route {
	struct path ports;
	uint32_t last;
};

static struct route *routes;

static void *given_start(struct fabric *f, struct tuning tuning)
{
	return f;
}

static void given_stop(void *state)
{
}

static void given_arrive(void *state, uint32_t flow)
{
	struct fabric *f = state;
	uint32_t dst = pair_dst(f->workload, f->workload->flows[flow].pair);
	struct path path = routes[flow].ports;

	if (routes[flow].last != dst)
		path_add_fixed(&path, f, routes[flow].last, dst);
	fabric_place(f, flow, &path);
}

static const struct scheme given_scheme = {
	.name = "given",
	.start = given_start,
	.stop = given_stop,
	.arrive = given_arrive,
};

static double next_number(void)
{
	char word[64];

	if (scanf("%63s", word) != 1)
		errx(EXIT_FAILURE, "the input ends early");
	return strtod(word, NULL);
}

static void read_flow(struct workload *w, struct route *route)
{
	double start = next_number(), bytes = next_number();
	uint32_t src = next_number(), dst = next_number();
	struct error err;

	route->last = next_number();
	for (uint32_t hops = next_number(); hops; hops--)
		path_add_port(&route->ports, next_number());
	if (workload_add(w, src, dst, start, bytes, &err))
		errx(EXIT_FAILURE, "%s", err.text);
}

int main(void)
{
	struct setup setup = { .load = 1,
			       .until = INFINITY,
			       .tolerance = DEFAULT_TOLERANCE };
	struct outcome outcome;
	struct workload w;
	uint32_t count;
	struct span *spans;

	workload_init(&w, next_number());
	setup.degree = next_number();
	setup.port_rate = next_number();
	setup.fixed_rate = next_number();
	count = next_number();
	routes = xcalloc(count, sizeof(*routes));
	for (uint32_t i = 0; i < count; i++)
		read_flow(&w, &routes[i]);
	workload_finish(&w);
	spans = simulate(&w, &setup, &given_scheme, &outcome);
	for (uint32_t i = 0; i < count; i++)
		printf("%.17g\n", spans[i].finish);
	free(spans);
	free(routes);
	workload_destroy(&w);
	return 0;
}
