// SPDX-License-Identifier: GPL-2.0
#include "core/throughput/tree.h"

#include <stdlib.h>

#include "core/throughput/entries.h"

bool host_is_hub(const struct planner *p, uint32_t host)
{
	const struct host_state *h = &p->hosts[host];

	return MAX(h->partners[0], h->partners[1]) > p->net->params.degree;
}

/* Gives @host, and those on its way to @hub, their parents. */
static void climb(const struct planner *p, uint32_t *parents, uint32_t host,
		  uint32_t hub)
{
	struct net_way ways[RENET_MAX_WAYS];

	while (parents[host] == NODE_NONE && entry_plain(p, host, hub, ways)) {
		parents[host] = ways->link;
		host = ways->link;
	}
}

/* NOLINTNEXTLINE(misc-no-recursion): a level for each hop */
static void list_below(const struct planner *p, uint32_t *parents,
		       uint32_t above, uint32_t depth,
		       struct net_position *list, unsigned int *count)
{
	for (uint32_t i = 0; i < p->wiring.used[above]; i++) {
		uint32_t host = graph_ports(&p->wiring, above)[i];

		if (parents[host] != above)
			continue;
		parents[host] = NODE_NONE;
		list[(*count)++] =
			(struct net_position){ host, host, depth, false };
		list_below(p, parents, host, depth + 1, list, count);
	}
}

struct net_position *hub_tree(const struct net *net, uint32_t hub,
			      unsigned int *count)
{
	const struct planner *p = net->state;
	struct net_position *list = xcalloc(net->used, sizeof(*list));
	uint32_t *parents;

	*count = 0;
	if (!host_is_hub(p, hub))
		return list;
	parents = xcalloc(net->used, sizeof(*parents));
	for (uint32_t host = 0; host < net->used; host++)
		parents[host] = NODE_NONE;
	for_each_pair(pair, p)
		if ((pair->end[0] == hub || pair->end[1] == hub) &&
		    (pair->from[0].load || pair->from[1].load))
			climb(p, parents, pair_other(pair, hub), hub);
	list_below(p, parents, hub, 1, list, count);
	free(parents);
	return list;
}
