// SPDX-License-Identifier: GPL-2.0
#include "agent/datapath.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "netlink/rtnl.h"
#include "common/log.h"

#define LOOPBACK_IFINDEX 1

/* With none of the named devices there, nothing must be steered. */
static void find_fixed_devices(const struct options *o, struct kernel_config *c)
{
	for (unsigned int i = 0; i < o->fixed_count; i++) {
		unsigned int ifindex = route_device_index(o->fixed[i]), at = 0;

		while (at < c->fixed_count && c->fixed[at] != ifindex)
			at++;
		if (ifindex && at == c->fixed_count)
			c->fixed[c->fixed_count++] = ifindex;
	}
	if (o->fixed_count && !c->fixed_count)
		c->fixed[c->fixed_count++] = LOOPBACK_IFINDEX;
}

/* A relay on the fixed network invites nothing until it knows the members. */
static bool must_drain(const struct datapath *d, const struct kernel_config *c)
{
	return d->draining || d->homeless ||
	       (c->members_only && !d->informed &&
		d->options->links == LINKS_DIRECT);
}

static int build_config(struct datapath *d, struct kernel_config *c,
			struct error *err)
{
	const struct options *o = d->options;

	*c = kernel_defaults(o->network, host_identity(d->host)->address);
	c->key_len = o->key_length;
	c->max_links = o->params.degree;
	c->max_entries = o->params.table_room;
	c->escape_ttl = o->escape_ttl;
	c->report_interval = o->report_interval;
	c->report_rate = o->report_rate;
	c->probe_interval = o->probe_interval;
	c->probe_misses = o->probe_misses;
	c->lease = o->grace;
	c->relay_limited = o->relay_limited;
	c->relay_rate = o->relay_rate;
	if (host_identity(d->host)->members_only) {
		c->members_only = !d->unrestricted;
		find_fixed_devices(o, c);
	}
	c->drain = must_drain(d, c);
	c->control_port = o->control_port;
	if (host_prepare(d->host, c, err))
		return -ENODEV;
	c->tunnel.cookie_count = d->ring->count;
	for (unsigned int i = 0; i < d->ring->count; i++)
		c->tunnel.cookies[i] = d->ring->keys[i].cookie;
	return 0;
}

static int apply_config(struct datapath *d, const struct kernel_config *c,
			struct error *err)
{
	int ret = kernel_configure(d->kernel, c, err);

	if (!ret)
		d->config = *c;
	return ret;
}

int datapath_configure(struct datapath *d, struct error *err)
{
	struct kernel_config c;

	return build_config(d, &c, err) ?: apply_config(d, &c, err);
}

/* Unlike the devices, these settings cannot be refused. */
static int update_flags(struct datapath *d, struct error *err)
{
	struct kernel_config c = d->config;

	c.members_only = host_identity(d->host)->members_only &&
			 !d->unrestricted;
	c.drain = must_drain(d, &c);
	if (c.members_only == d->config.members_only &&
	    c.drain == d->config.drain)
		return 0;
	return apply_config(d, &c, err);
}

static void meet_module(struct datapath *d)
{
	bool has_members = kernel_has_members(d->kernel);

	host_set_members_only(d->host, has_members);
	d->detours = kernel_has_health(d->kernel);
	d->informed = false;
	d->unrestricted = false;
	if (!has_members)
		log_info(
			"the loaded module is older than renetd: it steers the whole prefix, and ignores fixed-device");
}

/* Whether a table made under @old can serve under the new settings. */
static bool table_fits(const struct datapath *d,
		       const struct kernel_status *old)
{
	const struct kernel_config *c = &d->config;

	return addr_eq(old->config.prefix.addr, c->prefix.addr) &&
	       old->config.prefix.len == c->prefix.len &&
	       addr_eq(old->config.address, c->address) &&
	       old->config.key_len == c->key_len &&
	       old->config.tunnel.ifindex == c->tunnel.ifindex &&
	       (!old->config.port_count ||
		d->options->links == LINKS_CIRCUIT) &&
	       (old->config.port_count || !c->port_count) &&
	       old->links <= c->max_links && old->entries <= c->max_entries;
}

/* Neighbours may be sending through this host, so it goes on as it was. */
static int take_over(struct datapath *d, const struct kernel_status *old,
		     struct error *err)
{
	struct kernel_config *c = &d->config;
	bool fits = table_fits(d, old);
	int ret = 0;

	if (fits && old->entries && !old->config.members_only) {
		d->unrestricted = true;
		c->members_only = false;
	} else if (fits && old->runs &&
		   (old->entries || old->state == RENET_STATE_ACTIVE)) {
		d->informed = true;
		d->runs = old->runs;
	} else if (old->runs) {
		ret = kernel_members(d->kernel, NULL, 0, err);
	}
	c->drain = must_drain(d, c);
	if (!ret && old->entries && !fits)
		ret = kernel_reset(d->kernel, err);
	return ret ?: kernel_configure(d->kernel, c, err);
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
	ret = host_open(options, old.config.address, &d->host, err);
	if (ret)
		return ret;
	meet_module(d);
	ret = build_config(d, &d->config, err) ?: take_over(d, &old, err);
	if (ret && !old.config.address.family)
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
	if (update_flags(d, &err))
		log_info("%s", err.text);
}

void datapath_obey(struct datapath *d, struct ordered_ports ports)
{
	if (d->obeyed && !memcmp(&ports, &d->ordered, sizeof(ports)))
		return;
	d->obeyed = true;
	d->ordered = ports;
	host_hold_ports(d->host, ports.drained);
	host_lend_ports(d->host, ports.exclusive);
	d->stale = true;
}

int datapath_store_view(void *datapath, const struct view *view,
			struct error *err)
{
	struct datapath *d = datapath;
	unsigned int count;
	struct kernel_run *runs = view_flatten(view, &count);
	int ret;

	d->informed |= d->unrestricted;
	d->unrestricted = false;
	ret = update_flags(d, err) ?:
				     kernel_members(d->kernel, runs, count, err);
	free(runs);
	if (ret)
		return ret;
	d->runs = count;
	d->informed = true;
	return update_flags(d, err);
}

/* The table and the members were those of the address that is gone. */
static int change_address(struct datapath *d, struct error *err)
{
	log_info("this host's address is now %s",
		 addr_text(host_identity(d->host)->address).s);
	d->informed = false;
	d->unrestricted = false;
	return kernel_reset(d->kernel, err);
}

static bool same_devices(const struct kernel_config *a,
			 const struct kernel_config *b)
{
	return addr_eq(a->address, b->address) && a->drain == b->drain &&
	       a->tunnel.ifindex == b->tunnel.ifindex &&
	       addr_eq(a->tunnel.endpoint, b->tunnel.endpoint) &&
	       !memcmp(a->ports, b->ports, sizeof(a->ports)) &&
	       !memcmp(a->fixed, b->fixed, sizeof(a->fixed));
}

/* Returns 1 if the settings changed, so that the table must be made again. */
static int follow_host(struct datapath *d, struct error *err)
{
	struct kernel_config c;
	struct error ignored;
	int ret = host_find_addresses(d->host, d->options, err);

	d->homeless = ret;
	if (ret) {
		d->informed = false;
		update_flags(d, &ignored);
		return ret;
	}
	ret = build_config(d, &c, err);
	if (!ret && !addr_eq(c.address, d->config.address)) {
		ret = change_address(d, err);
		c.drain = must_drain(d, &c);
	}
	if (ret)
		return ret;
	if (!same_devices(&c, &d->config))
		ret = apply_config(d, &c, err) ?: 1;
	d->stale = ret < 0;
	return ret;
}

/* Links that are down at two renewals in a row may have a port set down. */
static void watch_links(struct datapath *d, const struct kernel_status *status)
{
	bool down = status->links_up < status->links;

	if (down && d->links_down && d->options->links == LINKS_CIRCUIT) {
		host_raise_ports(d->host);
		d->stale = true;
	}
	d->links_down = down && !d->links_down;
}

int datapath_renew(struct datapath *d, struct error *err)
{
	struct kernel_status status;
	bool changed;
	int ret;

	ret = kernel_renew(d->kernel, err);
	if (ret == -ENOENT) {
		d->reloaded = true;
		meet_module(d);
		ret = datapath_configure(d, err);
	}
	ret = ret ?: kernel_get(d->kernel, &status, err);
	if (ret)
		return ret;
	/* Somebody else may have been first to configure a new module. */
	d->reloaded |= status.generation < d->generation;
	changed = status.generation != d->generation ||
		  status.entries != d->entries || status.runs != d->runs;
	d->generation = status.generation;
	d->entries = status.entries;
	d->runs = status.runs;
	if (status.config.members_only != d->config.members_only) {
		meet_module(d);
		ret = datapath_configure(d, err) ?: 1;
	}
	watch_links(d, &status);
	if (!ret && d->stale)
		ret = follow_host(d, err);
	return ret ?: changed;
}
