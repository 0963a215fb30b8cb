// SPDX-License-Identifier: GPL-2.0
/*
 * The baseline that is wired once, with the whole trace known in hindsight, and
 * routed as ReNet is. It stands for the paper's static optimum. Several wirings
 * are tried, and the best counts.
 */
#include <stdlib.h>

#include "sim/flow/schemes/coordinator.h"
#include "sim/flow/schemes/schemes.h"

static struct params params_for(const struct setup *s, enum policy_id policy)
{
	struct params params = { .policy = policy, .degree = s->degree };
	struct error err;

	params_finish(&params, &err);
	return params;
}

static void announce_trace(struct net *net, const struct fabric *f,
			   unsigned int flows)
{
	const struct workload *w = f->workload;
	struct reserved_demand *sums = xcalloc(w->pairs, sizeof(*sums));

	for (uint32_t pair = 0; pair < w->pairs; pair++) {
		sums[pair].src = pair_src(w, pair);
		sums[pair].dst = pair_dst(w, pair);
	}
	for (uint32_t flow = 0; flow < w->count; flow++)
		sums[w->flows[flow].pair].bytes += w->flows[flow].bytes;
	model_announce(net, f, sums, w->pairs, flows);
	free(sums);
}

/* Circuits go by bytes, at most @lanes to a pair. The mesh takes what is left. */
static struct cables design(const struct fabric *f, unsigned int lanes)
{
	struct params params = params_for(f->setup, POLICY_THROUGHPUT);
	struct net *net = model_alloc(f, &params);
	struct cables cables = { xcalloc(fabric_ports(f), sizeof(*cables.at)),
				 0 };
	struct net_pair pair;

	if (lanes)
		announce_trace(net, f, lanes);
	net_settle(net);
	for (uint32_t at = 0; net_next_pair(net, &at, &pair);)
		if (pair.circuits)
			cables.at[cables.count++] =
				(struct net_cable){ { host_key(pair.end[0]),
						      host_key(pair.end[1]) },
						    pair.circuits };
	net_release(net);
	return cables;
}

static void *tailored_start(struct fabric *f, struct tuning tuning)
{
	struct params params = params_for(f->setup, POLICY_STATIC);
	struct cables cables = design(f, (unsigned int)tuning.pace);
	struct net *net = model_alloc(f, &params);

	net_set_wiring(net, cables.at, cables.count);
	free(cables.at);
	return coordinator_begin(f, net);
}

static const struct tuning tunings[] = {
	{ 1, NET_MAX_LANES },
	{ 1, 1 },
	{ 1, 0 },
	{ 0, 0 },
};

const struct scheme tailored_scheme = {
	.name = "tailored",
	.pace_name = "most_circuits_of_a_pair",
	.tunings = tunings,
	.start = tailored_start,
	.stop = coordinator_stop,
	.arrive = coordinator_arrive,
	.depart = coordinator_depart,
	.step = coordinator_step,
};
