// SPDX-License-Identifier: GPL-2.0
#include "core/throughput/dictate.h"

#include <stdlib.h>
#include <string.h>

static int by_ends(const void *left, const void *right)
{
	const struct net_path *a = left, *b = right;

	if (a->nodes[0] != b->nodes[0])
		return a->nodes[0] < b->nodes[0] ? -1 : 1;
	return (a->nodes[a->hops] > b->nodes[b->hops]) -
	       (a->nodes[a->hops] < b->nodes[b->hops]);
}

static void take_paths(struct planner *p, const struct net_path *paths,
		       uint32_t count)
{
	struct net_path *sorted = xcalloc(count, sizeof(*paths));

	for (uint32_t i = 0; i < count; i++) {
		sorted[i].hops = paths[i].hops;
		memcpy(sorted[i].nodes, paths[i].nodes,
		       (paths[i].hops + 1) * sizeof(*paths->nodes));
	}
	qsort(sorted, count, sizeof(*paths), by_ends);
	p->routes.stale |= count != p->path_count ||
			   (count && memcmp(sorted, p->paths,
					    count * sizeof(*paths)) != 0);
	free(p->paths);
	p->paths = sorted;
	p->path_count = count;
}

void dictate_take(struct net *net, const struct net_path *paths,
		  uint32_t circuits, uint32_t count)
{
	struct planner *p = net->state;

	for_each_pair(pair, p)
		pair->asked = 0;
	for (uint32_t i = 0; i < circuits; i++)
		pair_get(p, paths[i].nodes[0], paths[i].nodes[1])->asked++;
	take_paths(p, paths + circuits, count - circuits);
	p->answered = true;
}

void dictate_cables(struct planner *p)
{
	const struct net *net = p->net;

	for_each_pair(pair, p)
		pair->asked = 0;
	for (uint32_t i = 0; i < net->cable_count; i++) {
		uint32_t a = net_find(net, net->cables[i].ends[0]);
		uint32_t b = net_find(net, net->cables[i].ends[1]);

		if (a != NODE_NONE && b != NODE_NONE && a != b)
			pair_get(p, a, b)->asked += net->cables[i].count;
	}
}

bool dictate_next_pair(const struct net *net, uint32_t *at,
		       struct net_pair *out)
{
	const struct planner *p = net->state;
	const struct host_pair *pair = pair_next(p, *at);

	if (!pair)
		return false;
	*at = pair - p->pairs + 1;
	out->circuits = pair->lanes;
	out->lit = pair->lit;
	for (int i = 0; i < 2; i++) {
		out->end[i] = pair->end[i];
		out->from[i].rate = pair->from[i].volume / memory_time(p);
		out->from[i].want = pair->from[i].want;
		out->from[i].flows = pair->from[i].flows;
	}
	return true;
}

const struct net_path *dictate_find(const struct planner *p, uint32_t src,
				    uint32_t dst)
{
	const struct net_path ends = { 1, { src, dst } };

	if (!p->path_count)
		return NULL;
	return bsearch(&ends, p->paths, p->path_count, sizeof(ends), by_ends);
}

bool dictate_is_wired(const struct planner *p, const struct net_path *path)
{
	for (uint32_t i = 0; i < path->hops; i++) {
		const struct host_pair *hop =
			pair_find(p, path->nodes[i], path->nodes[i + 1]);

		if (!hop || !hop->lanes)
			return false;
	}
	return true;
}

void dictate_count(struct planner *p)
{
	for (uint32_t host = 0; host < p->net->used; host++)
		p->hosts[host].dictated = 0;
	for (uint32_t i = 0; i < p->path_count; i++) {
		const struct net_path *path = &p->paths[i];

		if (!dictate_is_wired(p, path))
			continue;
		for (uint32_t j = 0; j < net_path_entries(path); j++)
			p->hosts[path->nodes[j]].dictated++;
	}
}

void dictate_forget(struct planner *p, uint32_t host)
{
	uint32_t kept = 0;

	for (uint32_t i = 0; i < p->path_count; i++) {
		bool crosses = false;

		for (uint32_t j = 0; j <= p->paths[i].hops; j++)
			crosses |= p->paths[i].nodes[j] == host;
		if (!crosses)
			p->paths[kept++] = p->paths[i];
	}
	p->path_count = kept;
}
