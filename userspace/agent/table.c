// SPDX-License-Identifier: GPL-2.0
/* Between the routes of the protocol and the module's table. */
#include <stdlib.h>

#include "agent/datapath.h"
#include "agent/host/sense.h"

static struct route route_of(const struct datapath *d,
			     const struct kernel_table *t, unsigned int i,
			     uint32_t number)
{
	struct route route = { .entry = t->entries[i] };
	const struct kernel_link *link;
	int port;

	route.entry.link = RENET_FIXED;
	if (number == RENET_FIXED)
		return route;
	link = &t->links[number];
	route.entry.link = ROUTE_LINKED;
	route.neighbour = link->neighbour;
	route.nexthop = link->nexthop;
	route.lane = link->lane;
	route.rate = link->rate;
	port = host_port_number(d->host, link->ifindex);
	route.circuit = port >= 0;
	route.port = MAX(port, 0);
	return route;
}

static void load_entry(const struct datapath *d, const struct kernel_table *t,
		       unsigned int i, struct routes *table)
{
	struct route route = route_of(d, t, i, t->entries[i].link);

	if (!kernel_way_count(t, i))
		routes_add(table, &route);
	for (unsigned int way = 0; way < kernel_way_count(t, i); way++) {
		route = route_of(d, t, i, t->ways[i].at[way].link);
		route.way = way;
		route.weight = t->ways[i].at[way].weight;
		route.relays = t->ways[i].at[way].relays;
		routes_add(table, &route);
	}
}

int datapath_load(struct datapath *d, struct routes *table, uint64_t *epoch,
		  struct error *err)
{
	struct kernel_table t = { 0 };
	struct kernel_status status;
	int ret;

	ret = kernel_get(d->kernel, &status, err) ?:
		      kernel_dump(d->kernel, &t, err);
	if (ret)
		return ret;
	table->count = 0;
	for (unsigned int i = 0; i < t.entry_count; i++)
		load_entry(d, &t, i, table);
	routes_sort(table);
	*epoch = status.epoch;
	kernel_table_release(&t);
	return 0;
}

/* RENET_FIXED if the route has no link, or its port is missing. */
static uint32_t add_link(struct datapath *d, struct kernel_table *batch,
			 const struct route *route)
{
	struct kernel_link link = { .neighbour = route->neighbour,
				    .nexthop = route->nexthop,
				    .lane = route->lane,
				    .rate = route->rate };
	uint32_t number;

	if (route->entry.link == RENET_FIXED)
		return RENET_FIXED;
	number = kernel_table_find_link(batch, route->neighbour, route->lane);
	if (number != RENET_FIXED ||
	    (route->circuit &&
	     !host_use_circuit(d->host, route->port, route->far_mac, &link)))
		return number;
	batch->links[batch->link_count] = link;
	return batch->link_count++;
}

static void add_route(struct datapath *d, struct kernel_table *batch,
		      const struct route *route)
{
	uint32_t link = add_link(d, batch, route);
	unsigned int last = batch->entry_count - 1;
	struct kernel_ways *ways;

	if (!batch->entry_count ||
	    renet_entry_cmp(&batch->entries[last], &route->entry)) {
		last = batch->entry_count++;
		batch->entries[last] = route->entry;
		batch->entries[last].link = RENET_FIXED;
	}
	if (batch->entries[last].link == RENET_FIXED)
		batch->entries[last].link = link;
	ways = &batch->ways[last];
	if (route->weight &&
	    (link != RENET_FIXED || route->entry.link == RENET_FIXED))
		ways->at[ways->count++] = (struct renet_way){ link,
							      route->weight,
							      route->relays };
}

/* With @owner, only that tree is replaced. */
static int send_batch(struct datapath *d, const struct routes *table,
		      const struct renet_key *owner, uint64_t epoch,
		      struct error *err)
{
	struct kernel_table batch = {
		.epoch = epoch,
		.links = xcalloc(table->count, sizeof(*batch.links)),
		.entries = xcalloc(table->count, sizeof(*batch.entries)),
		.ways = xcalloc(table->count, sizeof(*batch.ways)),
	};
	int ret;

	for (unsigned int i = 0; i < table->count; i++) {
		if (!owner || route_in_tree(&table->at[i], *owner))
			add_route(d, &batch, &table->at[i]);
	}
	ret = owner ? kernel_splay(d->kernel, *owner, &batch, err) :
		      kernel_install(d->kernel, &batch, true, err);
	kernel_table_release(&batch);
	return ret;
}

int datapath_store(struct datapath *d, const struct routes *table,
		   const struct routes *changes, uint64_t epoch,
		   struct error *err)
{
	const struct renet_key *owner = NULL;
	int ret;

	if (changes && routes_one_tree(changes))
		owner = &changes->at[0].entry.owner;
	ret = send_batch(d, table, owner, epoch, err);
	if (ret)
		return ret;
	d->generation++;
	d->entries = routes_entries(table);
	return 0;
}

static struct link_state state_of(const struct datapath *d,
				  const struct kernel_link *link)
{
	int port = host_port_number(d->host, link->ifindex);

	return (struct link_state){
		.neighbour = link->neighbour,
		.lane = link->lane,
		.up = link->up,
		.load = link->load,
		.wake = link->woken ? link->wake + 1 : 0,
		.port = MAX(port, 0),
		.measured = link->measured,
		.fault = link->fault,
		.loss = link->loss,
		.rtt = link->rtt,
		.real_rate = link->real_rate,
		.mtu = link->mtu,
		.goodput = link->goodput,
		.delivered = link->delivered,
	};
}

int datapath_measure(struct datapath *d, struct link_states *links,
		     uint64_t *fixed_bytes, struct error *err)
{
	struct kernel_table t;
	int ret = kernel_dump(d->kernel, &t, err);

	if (ret)
		return ret;
	host_rates(d->host, d->options, &links->port_rate, &links->fixed_rate);
	*fixed_bytes = host_fixed_bytes(d->host, &d->config);
	links->detailed = true;
	links->no_carrier = host_ports_without_carrier(d->host);
	links->count = MIN(t.link_count, RENET_MAX_PORTS);
	for (unsigned int i = 0; i < links->count; i++)
		links->at[i] = state_of(d, &t.links[i]);
	kernel_table_release(&t);
	return 0;
}
