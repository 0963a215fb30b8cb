// SPDX-License-Identifier: GPL-2.0
/*
 * One entry serves a host both as a source and as a relay. A relay takes only
 * the shortest ways, so every hop after the first leads nearer. The source may
 * begin with any neighbour that need not send the packet back to it.
 */
#include "core/throughput/entries.h"

#include <stdlib.h>

#include "core/throughput/dictate.h"
#include "core/throughput/routes.h"

/* A longer path uses too many ports to be taken by choice. */
#define DETOUR_RELAYS 5

static unsigned int add_lanes(struct net_way *ways, unsigned int count,
			      unsigned int room, struct net_way way,
			      unsigned int lanes)
{
	for (; way.lane < lanes && count < room; way.lane++)
		ways[count++] = way;
	return count;
}

/* Whether @relay, which is further away than @host, has another way on. */
static bool leads_past(const struct planner *p, const uint8_t *cells,
		       uint32_t relay, uint32_t host)
{
	unsigned int hops = (cells[relay] & CELL_FAR) - 1;
	bool back = false, past = false;

	for_each_arc(arc, p, relay) {
		if (!arc_leads(arc, cells, hops))
			continue;
		back |= arc->peer == host;
		past |= arc->peer != host;
	}
	return past && (!back || p->net->nodes[relay].abilities.detours);
}

/* The fewest relays of any way that has some, or CELL_FAR. */
static unsigned int fewest_relays(const struct planner *p, const uint8_t *cells,
				  uint32_t host)
{
	unsigned int fewest = CELL_FAR;

	for_each_arc(arc, p, host)
		if (arc->open && cells[arc->peer] > CELL_HELD)
			fewest = MIN(fewest, cells[arc->peer] & CELL_FAR);
	return fewest;
}

static unsigned int add_relayed(const struct planner *p, uint32_t host,
				uint32_t dst, struct net_way *ways,
				unsigned int count)
{
	const uint8_t *cells = routes_to(p, dst);
	unsigned int own = cells[host] & CELL_FAR;
	unsigned int first = fewest_relays(p, cells, host), last = first;
	unsigned int room = count ? NET_MAX_LANES : p->routes.width - 1;

	/* Just after a leave, there may be no way that leads nearer. */
	if (!count && first >= own)
		return 0;
	if (p->net->nodes[host].abilities.detours)
		last = MAX(count ? 0 : first, MIN(first + 2, DETOUR_RELAYS));
	else if (count)
		return count;
	for (unsigned int relays = first; relays <= last; relays++)
		for_each_arc(arc, p, host) {
			struct net_way way = { arc->peer, 0, 0, relays };

			if (count == room || !arc_leads(arc, cells, relays) ||
			    (relays > own &&
			     !leads_past(p, cells, arc->peer, host)))
				continue;
			way.weight = MIN(arc->rate, relay_rate(p, arc->peer));
			/* Only flows that last are steered onto a long path. */
			if (relays > DETOUR_RELAYS)
				way.weight = way.weight / (relays * relays) + 1;
			count = add_lanes(ways, count, room, way, arc->open);
		}
	return count;
}

static unsigned int add_direct(const struct planner *p, uint32_t host,
			       uint32_t peer, struct net_way *ways,
			       unsigned int room)
{
	for_each_arc(arc, p, host)
		if (arc->peer == peer)
			return add_lanes(ways, 0, room,
					 (struct net_way){ peer, arc->rate, 0,
							   0 },
					 arc->lanes);
	return 0;
}

unsigned int entry_plain(const struct planner *p, uint32_t host, uint32_t dst,
			 struct net_way *ways)
{
	unsigned int count;

	if (MAX(host, dst) >= p->routes.size || host == dst ||
	    !(routes_to(p, dst)[host] & CELL_HELD))
		return 0;
	count = add_direct(p, host, dst, ways, NET_MAX_LANES);
	count = add_relayed(p, host, dst, ways, count);
	if (count)
		ways[count++] = (struct net_way){
			RENET_FIXED,
			MIN(fixed_rate(p, host), fixed_rate(p, dst)), 0, 0
		};
	return count;
}

static unsigned int entry_advised(const struct planner *p, uint32_t host,
				  uint32_t dst, struct net_way *ways)
{
	unsigned int count = entry_plain(p, host, dst, ways);
	struct host_pair *pair = count ? pair_find(p, host, dst) : NULL;
	const struct advice *a = pair ? pair_from(pair, host)->advice : NULL;

	for (unsigned int i = 0; a && i < count; i++)
		for (unsigned int j = 0; j < a->count; j++)
			if (a->links[j] == ways[i].link)
				ways[i].weight = a->weights[j];
	return count;
}

/*
 * Where a dictated route has an entry at @host. It has no way on the fixed
 * network, which is left for a circuit that is down.
 */
static unsigned int entry_dictated(const struct planner *p, uint32_t host,
				   const struct net_path *path,
				   struct net_way *ways)
{
	for (uint32_t i = 0; i < net_path_entries(path); i++)
		if (path->nodes[i] == host && dictate_is_wired(p, path))
			return add_direct(p, host, path->nodes[i + 1], ways,
					  p->routes.width);
	return 0;
}

unsigned int entry_lookup(const struct net *net, uint32_t host, uint32_t src,
			  uint32_t dst, struct net_way *ways)
{
	const struct planner *p = net->state;
	const struct net_path *path = dictate_find(p, src, dst);
	unsigned int count = path ? entry_dictated(p, host, path, ways) : 0;

	return count ?: entry_advised(p, host, dst, ways);
}

/* Ends an entry whose @count ways have been written. */
static void add_entry(struct written_table *t, struct renet_entry entry,
		      unsigned int count)
{
	if (!count)
		return;
	entry.last = entry.first;
	entry.link = t->ways[t->starts[t->count]].link;
	t->entries[t->count] = entry;
	t->starts[t->count + 1] = t->starts[t->count] + count;
	t->count++;
}

const struct written_table *table_write(struct planner *p, uint32_t host)
{
	const struct node *nodes = p->net->nodes;
	struct written_table *t = &p->table;

	if (t->host == host)
		return t;
	if (!t->entries) {
		t->entries = xcalloc(RENET_MAX_ENTRIES, sizeof(*t->entries));
		t->starts = xcalloc(RENET_MAX_ENTRIES + 1, sizeof(*t->starts));
		t->ways = xcalloc(RENET_MAX_ENTRIES + 1,
				  RENET_MAX_WAYS * sizeof(*t->ways));
	}
	t->host = host;
	t->count = 0;
	for (uint32_t i = 0; p->hosts[host].dictated && i < p->path_count;
	     i++) {
		const struct net_path *path = &p->paths[i];

		add_entry(t,
			  (struct renet_entry){
				  .owner = nodes[path->nodes[0]].key,
				  .first = nodes[path->nodes[path->hops]].key,
				  .kind = RENET_KIND_PAIR },
			  entry_dictated(p, host, path,
					 &t->ways[t->starts[t->count]]));
	}
	for (uint32_t dst = 0; dst < p->routes.size; dst++)
		add_entry(t,
			  (struct renet_entry){ .first = nodes[dst].key,
						.kind = RENET_KIND_ANY },
			  entry_advised(p, host, dst,
					&t->ways[t->starts[t->count]]));
	return t;
}

void table_destroy(struct written_table *t)
{
	free(t->entries);
	free(t->starts);
	free(t->ways);
}
