// SPDX-License-Identifier: GPL-2.0
/*
 * The baseline that a user would build: a random graph that never changes, and
 * multipath routes. Each host hashes a flow over its shortest next hops, and the
 * source over the fixed network too, in proportion to their rates.
 */
#include <stdlib.h>

#include "sim/flow/schemes/hash.h"
#include "sim/flow/schemes/router.h"
#include "sim/flow/schemes/schemes.h"

static void *ecmp_start(struct fabric *f, struct tuning tuning)
{
	struct router *r = xcalloc(1, sizeof(*r));

	router_init(r, f, 0);
	return r;
}

static void ecmp_stop(void *state)
{
	router_destroy(state);
	free(state);
}

/* PORT_NONE is the fixed network, whose share is that of @fixed ports. */
static uint32_t next_port(const struct wiring *w, const uint8_t *hops,
			  uint32_t flow, uint32_t host, double fixed)
{
	double point = flow_hash(w->fabric, flow, host) * 0x1p-32;
	uint32_t nearer = 0;

	for (uint32_t port = port0(w, host); port < port0(w, host + 1); port++)
		nearer += w->ports[port].lit &&
			  hops[w->ports[port].peer] + 1 == hops[host];
	point *= nearer + fixed;
	for (uint32_t port = port0(w, host); port < port0(w, host + 1); port++)
		if (w->ports[port].lit &&
		    hops[w->ports[port].peer] + 1 == hops[host] && --point < 0)
			return port;
	return PORT_NONE;
}

static void ecmp_arrive(void *state, uint32_t flow)
{
	struct router *r = state;
	struct fabric *f = r->wiring.fabric;
	uint32_t pair = f->workload->flows[flow].pair;
	uint32_t at = pair_src(f->workload, pair);
	uint32_t dst = pair_dst(f->workload, pair);
	const uint8_t *hops = router_distances(r, dst);
	double fixed = f->setup->fixed_rate / f->setup->port_rate;
	struct path path;

	path_clear(&path);
	while (at != dst) {
		uint32_t port = next_port(&r->wiring, hops, flow, at,
					  path.hops ? 0 : fixed);

		if (port == PORT_NONE) {
			path_add_fixed(&path, f, at, dst);
			break;
		}
		path_add_port(&path, port);
		at = r->wiring.ports[port].peer;
	}
	fabric_place(f, flow, &path);
}

const struct scheme ecmp_scheme = {
	.name = "ecmp",
	.start = ecmp_start,
	.stop = ecmp_stop,
	.arrive = ecmp_arrive,
};
