// SPDX-License-Identifier: GPL-2.0
/* Whatever a policy command answers, degree and tables stay bounded. */
#include "fuzz.h"
#include "advisor/question.h"

#define HOSTS 6

static json_t *host_name(const void *arg, const struct net *net, uint32_t node)
{
	return json_sprintf("%u", node);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	struct params params = { POLICY_THROUGHPUT, .degree = 2,
				 .table_size = 4, .dictated = true };
	const struct net_stats *stats;
	struct roll roll = { 0 };
	struct error err;
	struct net *net;

	params_finish(&params, &err);
	net = net_alloc(&params, (struct renet_key){ 0, 0 },
			(struct renet_key){ 0, HOSTS });
	stats = net_stats(net);
	for (uint32_t i = 0; i < HOSTS; i++)
		net_join(net, (struct renet_key){ 0, i });
	for (uint32_t i = 0; i < HOSTS * HOSTS; i++) {
		if (i / HOSTS != i % HOSTS)
			net_observe(net, i / HOSTS, i % HOSTS, 1000, 1);
	}
	net_plan(net, 0);
	json_decref(question_make(net, host_name, NULL, &roll));
	net_leave(net, size % HOSTS);
	if (answer_take(net, &roll, (const char *)data, size, &err))
		assert(*err.text && !stats->links);
	net_plan(net, 1);
	net_leave(net, (size + 1) % HOSTS);
	net_plan(net, 2);
	assert(stats->max_degree <= params.degree &&
	       stats->max_entries <= params.max_entries);
	roll_clear(&roll);
	net_release(net);
	return 0;
}
