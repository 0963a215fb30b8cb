// SPDX-License-Identifier: GPL-2.0
#include "sim/run.h"

#include <stdlib.h>
#include <string.h>

#include "common/progress.h"

struct player {
	struct run *run;
	const struct trace *trace;
	struct trace_cursor *cursor;
	struct net *net;
	double weight;
	uint64_t *traffic; /* by node, if the busiest tree is wanted */
};

/* Keys leave gaps, as real addresses do; a gap costs a table entry. */
static struct net *join_all(const struct params *params, uint32_t nodes)
{
	struct renet_key first = { 0, 0 }, last = { 0, 2ULL * nodes };
	struct net *net = net_alloc(params, first, last);

	for (uint32_t i = 0; i < nodes; i++)
		net_join(net, (struct renet_key){ 0, 2ULL * i + 1 });
	return net;
}

/* Trees come and go, so keep the fullest one that the busiest owner has had. */
static void look_for_tree(struct player *p)
{
	struct ego_tree *best = &p->run->busiest;
	struct ego_tree tree = { .seen_after = p->run->cost.requests };

	for (uint32_t i = 0; i < p->trace->nodes; i++) {
		if (p->traffic[i] > tree.requests &&
		    p->traffic[i] >= best->requests &&
		    net_node(p->net, i).large) {
			tree.owner = i;
			tree.requests = p->traffic[i];
		}
	}
	if (!tree.requests)
		return;
	tree.positions = net_tree(p->net, tree.owner, &tree.count);
	if (!tree.count ||
	    (tree.requests == best->requests && tree.count < best->count)) {
		free(tree.positions);
		return;
	}
	free(best->positions);
	*best = tree;
}

static void count_length(struct run *run, size_t hops)
{
	if (hops >= run->nr_lengths) {
		run->lengths = xreallocarray(run->lengths, hops + 1,
					     sizeof(*run->lengths));
		while (run->nr_lengths <= hops)
			run->lengths[run->nr_lengths++] = 0;
	}
	run->lengths[hops]++;
}

static void serve_window(struct player *p, struct cost *window, uint64_t size)
{
	unsigned int detour = fixed_hops(p->trace->nodes);
	struct cost *total = &p->run->cost;
	struct request r;

	while (window->requests < size && trace_next(p->cursor, &r)) {
		struct net_route route =
			net_request(p->net, r.src, r.dst, r.weight);
		size_t hops = route.hops + (route.fixed ? detour : 0);

		window->requests++;
		window->hops += hops;
		window->fixed_network += route.fixed;
		count_length(p->run, hops);
		p->run->weighted_hops += (double)hops * r.weight;
		p->weight += r.weight;
		progress_step("simulating", total->requests++,
			      p->trace->requests);
	}
	window->link_changes =
		net_stats(p->net)->link_changes - total->link_changes;
	total->hops += window->hops;
	total->link_changes += window->link_changes;
	total->fixed_network += window->fixed_network;
}

void run_trace(struct run *run, const struct trace *t, uint64_t window,
	       bool find_tree)
{
	size_t nr_windows = howmany(t->requests, window);
	struct player p = {
		.run = run,
		.trace = t,
		.cursor = trace_cursor_alloc(t),
		.net = join_all(&run->params, t->nodes),
		.traffic = find_tree ? trace_node_traffic(t) : NULL,
	};

	run->windows = xcalloc(nr_windows, sizeof(*run->windows));
	for (size_t i = 0; i < nr_windows; i++) {
		serve_window(&p, &run->windows[i], window);
		if (find_tree)
			look_for_tree(&p);
	}
	run->weighted_hops /= p.weight;
	run->stats = *net_stats(p.net);
	run->cost.max_degree = run->stats.max_degree;

	free(p.traffic);
	net_release(p.net);
	trace_cursor_release(p.cursor);
}

void run_destroy(struct run *run)
{
	free(run->windows);
	free(run->lengths);
	free(run->busiest.positions);
}

size_t run_percentile(const struct run *run, unsigned int percent)
{
	uint64_t wanted = howmany(run->cost.requests * percent, 100);
	size_t hops = 0;

	for (uint64_t seen = run->lengths[0]; seen < wanted;)
		seen += run->lengths[++hops];
	return hops;
}

double run_messages(const struct run *run)
{
	return 1 + cost_share(&run->cost, run->stats.table_changes);
}
