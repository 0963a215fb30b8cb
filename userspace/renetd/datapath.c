// SPDX-License-Identifier: GPL-2.0
#include "renetd/datapath.h"

#include <errno.h>
#include <stdlib.h>

#include "renetd/log.h"

static int build_config(struct datapath *d, struct error *err)
{
	const struct options *o = d->options;
	struct kernel_config *c = &d->config;

	*c = kernel_defaults(o->network, host_identity(d->host)->address);
	c->key_len = o->key_length;
	c->max_links = o->params.degree;
	c->max_entries = o->params.max_entries;
	c->escape_ttl = o->escape_ttl;
	c->report_interval = o->report_interval;
	c->report_rate = o->report_rate;
	c->probe_interval = o->probe_interval;
	c->probe_misses = o->probe_misses;
	c->lease = o->grace;
	c->drain = d->draining;
	c->control_port = o->control_port;
	if (host_prepare(d->host, c, err))
		return -ENODEV;
	c->tunnel.cookie_count = d->ring->count;
	for (unsigned int i = 0; i < d->ring->count; i++)
		c->tunnel.cookies[i] = d->ring->keys[i].cookie;
	return 0;
}

int datapath_configure(struct datapath *d, struct error *err)
{
	return build_config(d, err) ?:
		       kernel_configure(d->kernel, &d->config, err);
}

/* Whether a table made under @old can serve under the new settings. */
static bool table_fits(const struct kernel_status *old,
		       const struct kernel_config *c)
{
	return addr_eq(old->config.prefix.addr, c->prefix.addr) &&
	       old->config.prefix.len == c->prefix.len &&
	       addr_eq(old->config.address, c->address) &&
	       old->config.key_len == c->key_len &&
	       old->config.tunnel.ifindex == c->tunnel.ifindex &&
	       old->config.port_count == c->port_count &&
	       old->links <= c->max_links && old->entries <= c->max_entries;
}

int datapath_open(struct datapath *d, const struct options *options,
		  const struct keyring *ring, struct error *err)
{
	struct kernel_status old = { 0 };
	int ret;

	*d = (struct datapath){ .options = options, .ring = ring };
	ret = kernel_open(options->network.addr.family, &d->kernel, err) ?:
		      kernel_get(d->kernel, &old, err);
	if (ret && ret != -ENOENT)
		return ret;
	ret = host_open(options, old.config.address, &d->host, err) ?:
		      build_config(d, err);
	if (!ret && old.entries && !table_fits(&old, &d->config))
		ret = kernel_reset(d->kernel, err);
	ret = ret ?: kernel_configure(d->kernel, &d->config, err);
	if (ret && d->host && !old.config.address.family)
		host_undo(d->host);
	return ret;
}

void datapath_close(struct datapath *d)
{
	if (d->host)
		host_close(d->host);
	kernel_close(d->kernel);
}

void datapath_unconfigure(struct datapath *d)
{
	struct error err;

	if (kernel_unconfigure(d->kernel, &err))
		log_info("%s", err.text);
	host_undo(d->host);
}

void datapath_drain(struct datapath *d)
{
	struct error err;

	d->draining = true;
	d->config.drain = true;
	if (kernel_configure(d->kernel, &d->config, &err))
		log_info("%s", err.text);
}

static struct route route_of(const struct datapath *d,
			     const struct kernel_table *t, unsigned int i)
{
	struct route route = { .entry = t->entries[i] };
	const struct kernel_link *link;

	if (route.entry.link == RENET_FIXED)
		return route;
	link = &t->links[route.entry.link];
	route.entry.link = ROUTE_LINKED;
	route.neighbour = link->neighbour;
	route.nexthop = link->nexthop;
	for (unsigned int port = 0; port < d->config.port_count; port++) {
		if (d->config.ports[port] == link->ifindex) {
			route.circuit = true;
			route.port = port;
		}
	}
	return route;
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
	for (unsigned int i = 0; i < t.entry_count; i++) {
		struct route route = route_of(d, &t, i);

		routes_add(table, &route);
	}
	routes_sort(table);
	*epoch = status.epoch;
	kernel_table_release(&t);
	return 0;
}

static int add_route(struct datapath *d, struct kernel_table *batch,
		     const struct route *route, struct error *err)
{
	struct renet_entry *entry = &batch->entries[batch->entry_count++];
	struct kernel_link *link;

	*entry = route->entry;
	if (entry->link == RENET_FIXED)
		return 0;
	entry->link = kernel_table_find_link(batch, route->neighbour);
	if (entry->link != RENET_FIXED)
		return 0;
	entry->link = batch->link_count;
	link = &batch->links[batch->link_count++];
	link->neighbour = route->neighbour;
	link->nexthop = route->nexthop;
	if (!route->circuit)
		return 0;
	return host_use_circuit(d->host, route->port, route->far_mac, link,
				err);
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
	};
	int ret = 0;

	for (unsigned int i = 0; !ret && i < table->count; i++) {
		if (!owner || route_in_tree(&table->at[i], *owner))
			ret = add_route(d, &batch, &table->at[i], err);
	}
	if (!ret)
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
	d->entries = table->count;
	return 0;
}

/*
 * Links that are down at two renewals in a row may have lost their port or the
 * tunnel device. Returns whether those were set up again.
 */
static bool refresh_devices(struct datapath *d,
			    const struct kernel_status *status)
{
	bool was_down = d->links_down;
	struct error err;

	d->links_down = !was_down && status->links_up < status->links;
	return d->options->links != LINKS_DIRECT && was_down &&
	       status->links_up < status->links && !datapath_configure(d, &err);
}

int datapath_renew(struct datapath *d, struct error *err)
{
	struct kernel_status status;
	bool changed;
	int ret;

	ret = kernel_renew(d->kernel, err);
	if (ret == -ENOENT) {
		d->reloaded = true;
		ret = datapath_configure(d, err);
	}
	ret = ret ?: kernel_get(d->kernel, &status, err);
	if (ret)
		return ret;
	/* Somebody else may have been first to configure a new module. */
	d->reloaded |= status.generation < d->generation;
	changed = status.generation != d->generation ||
		  status.entries != d->entries;
	d->generation = status.generation;
	d->entries = status.entries;

	return refresh_devices(d, &status) || changed;
}
