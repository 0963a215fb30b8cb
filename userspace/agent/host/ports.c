// SPDX-License-Identifier: GPL-2.0
/*
 * Circuit ports. They have no address, so nothing can be resolved on them:
 * each has one permanent neighbour entry, for the far end of its circuit.
 */
#include <errno.h>
#include <net/if_arp.h>
#include <netlink/route/neighbour.h>
#include <stdio.h>
#include <string.h>

#include "agent/host/state.h"
#include "common/log.h"

static int check_device(const struct host *h, struct rtnl_link *link,
			struct error *err)
{
	const char *name = rtnl_link_get_name(link);
	int ifindex = rtnl_link_get_ifindex(link);

	if (rtnl_link_get_arptype(link) != ARPHRD_ETHER)
		return error_set(err, EINVAL,
				 "--port %s is not an Ethernet device", name);
	if (rtnl_link_get_master(link))
		return error_set(
			err, EBUSY,
			"--port %s belongs to a bridge or a bond; take it out first",
			name);
	if (ifindex == h->address_ifindex || ifindex == h->endpoint_ifindex)
		return error_set(
			err, EBUSY,
			"--port %s has this host's address, so it is part of the fixed network; a port is a device of its own, with no address",
			name);
	return 0;
}

static bool has_mac(struct rtnl_link *link, const uint8_t mac[ETH_ALEN])
{
	struct nl_addr *own = rtnl_link_get_addr(link);

	return own && nl_addr_get_len(own) == ETH_ALEN &&
	       !memcmp(nl_addr_get_binary_addr(own), mac, ETH_ALEN);
}

/* The device of that name or, failing that, the one that has been renamed. */
static int get_device(struct host *h, unsigned int index,
		      struct rtnl_link **link, struct error *err)
{
	const struct host_port *p = &h->ports[index];
	int ret = rtnl_link_get_kernel(h->sock, 0, p->device, link);

	if (ret && p->ifindex &&
	    !rtnl_link_get_kernel(h->sock, p->ifindex, NULL, link)) {
		if (has_mac(*link, h->id.ports[index].mac))
			ret = 0;
		else
			rtnl_link_put(*link);
	}
	if (ret == -NLE_NODEV || ret == -NLE_OBJ_NOTFOUND)
		return error_set(err, ENODEV, "--port %s: no such device",
				 p->device);
	if (ret)
		return host_nl_error(err, ret, "look up port %s", p->device);
	ret = check_device(h, *link, err);
	if (ret)
		rtnl_link_put(*link);
	return ret;
}

int host_port_number(const struct host *h, unsigned int ifindex)
{
	for (unsigned int i = 0; ifindex && i < h->id.port_count; i++) {
		if (h->ports[i].ifindex == (int)ifindex)
			return (int)i;
	}
	return -1;
}

static int open_port(struct host *h, unsigned int index,
		     const struct port_option *option, struct error *err)
{
	char *label = h->id.ports[index].label;
	struct rtnl_link *link;
	int ret;

	memcpy(h->ports[index].device, option->device, IFNAMSIZ);
	if (*option->label)
		memcpy(label, option->label, PORT_LABEL_SIZE);
	else
		snprintf(label, PORT_LABEL_SIZE, "%.46s/%.15s",
			 addr_text(h->id.address).s, option->device);
	if (!circuit_label_ok(label))
		return error_set(
			err, EINVAL,
			"the label \"%s\" is not %s; give another with --port %s=LABEL",
			label, CIRCUIT_LABEL_RULE, option->device);
	ret = get_device(h, index, &link, err);
	if (ret)
		return ret == -ENODEV ? 0 : ret;
	h->ports[index].ifindex = rtnl_link_get_ifindex(link);
	rtnl_link_put(link);
	if (host_port_number(h, h->ports[index].ifindex) != (int)index)
		return error_set(err, EINVAL, "--port %s is given twice",
				 option->device);
	return 0;
}

static void adopt_neighbour(struct nl_object *object, void *arg)
{
	struct rtnl_neigh *n = (struct rtnl_neigh *)object;
	struct addr dst = addr_from_nl(rtnl_neigh_get_dst(n));
	struct nl_addr *mac = rtnl_neigh_get_lladdr(n);
	struct host *h = arg;

	if (dst.family != h->family || !mac ||
	    nl_addr_get_len(mac) != ETH_ALEN ||
	    rtnl_neigh_get_state(n) != NUD_PERMANENT)
		return;
	for (unsigned int i = 0; i < h->id.port_count; i++) {
		struct host_port *p = &h->ports[i];

		if (p->ifindex != rtnl_neigh_get_ifindex(n))
			continue;
		p->nexthop = dst;
		memcpy(p->far_mac, nl_addr_get_binary_addr(mac), ETH_ALEN);
	}
}

int host_ports_open(struct host *h, const struct options *o, struct error *err)
{
	struct nl_cache *neighbours;
	int ret;

	if (!o->port_count)
		return 0;
	h->id.port_count = o->port_count;
	for (unsigned int i = 0; i < o->port_count; i++) {
		ret = open_port(h, i, &o->ports[i], err);
		if (ret)
			return ret;
	}
	ret = rtnl_neigh_alloc_cache(h->sock, &neighbours);
	if (ret)
		return host_nl_error(err, ret, "list the neighbour entries");
	nl_cache_foreach(neighbours, adopt_neighbour, h);
	nl_cache_free(neighbours);
	return 0;
}

static int write_neighbour(struct host *h, const struct host_port *p, bool add)
{
	struct nl_addr *mac = nl_addr_build(AF_LLC, p->far_mac, ETH_ALEN);
	struct nl_addr *dst = addr_to_nl(p->nexthop);
	struct rtnl_neigh *n = rtnl_neigh_alloc();
	int ret = -NLE_NOMEM;

	if (mac && n) {
		rtnl_neigh_set_ifindex(n, p->ifindex);
		rtnl_neigh_set_dst(n, dst);
		rtnl_neigh_set_lladdr(n, mac);
		rtnl_neigh_set_state(n, NUD_PERMANENT);
		ret = add ? rtnl_neigh_add(h->sock, n,
					   NLM_F_CREATE | NLM_F_REPLACE) :
			    rtnl_neigh_delete(h->sock, n, 0);
	}
	rtnl_neigh_put(n);
	nl_addr_put(dst);
	nl_addr_put(mac);
	return ret;
}

/* A failure costs this link only: its probes get no answer. */
static void add_neighbour(struct host *h, const struct host_port *p)
{
	int ret = write_neighbour(h, p, true);

	if (ret)
		log_debug("cannot add neighbour %s on port %s: %s",
			  addr_text(p->nexthop).s, p->device, nl_geterror(ret));
}

static void remove_neighbour(struct host *h, struct host_port *p)
{
	if (p->ifindex && p->nexthop.family)
		write_neighbour(h, p, false);
	p->nexthop = (struct addr){ 0 };
}

static void raise_port(struct host *h, struct host_port *p,
		       struct rtnl_link *link)
{
	if (rtnl_link_get_flags(link) & IFF_UP)
		return;
	if (p->in_use)
		log_info(
			"port %s was set down; bringing it up again (\"renetctl drain %s\" keeps it out of use)",
			p->device, p->device);
	p->raised = !host_set_up(h, link, true);
}

static void lower_port(struct host *h, struct host_port *p)
{
	struct rtnl_link *link;

	if (p->raised && p->ifindex &&
	    !rtnl_link_get_kernel(h->sock, p->ifindex, NULL, &link)) {
		host_set_up(h, link, false);
		rtnl_link_put(link);
	}
	p->raised = false;
}

static void lose_port(struct host *h, unsigned int index, const char *why)
{
	struct circuit_port *id = &h->id.ports[index];

	if (!circuit_port_is_missing(id))
		log_info("%s; going on without it", why);
	remove_neighbour(h, &h->ports[index]);
	host_quiet_end(h, &h->ports[index]);
	h->ports[index].ifindex = 0;
	h->ports[index].prepared = false;
	memset(id->mac, CIRCUIT_MISSING, ETH_ALEN);
}

static void take_port(struct host *h, unsigned int index,
		      struct rtnl_link *link)
{
	struct circuit_port *id = &h->id.ports[index];
	int ifindex = rtnl_link_get_ifindex(link);
	struct host_port *p = &h->ports[index];
	bool held = h->held_ports >> index & 1;
	int rival = host_port_number(h, ifindex);

	if (rival >= 0 && rival != (int)index)
		lose_port(h, rival, "a port has taken the name of another");
	if (circuit_port_is_missing(id))
		log_info("port %s is there", p->device);
	if (p->ifindex != ifindex) {
		host_quiet_end(h, p);
		p->ifindex = ifindex;
		p->prepared = false;
		p->in_use = false;
	}
	if (!(h->lent_ports >> index & 1))
		host_quiet_begin(h, p, link);
	if (!p->prepared && !held)
		raise_port(h, p, link);
	p->prepared = !held;
	p->in_use = !held;
	host_quiet_keep(h, p);
	memcpy(id->mac, nl_addr_get_binary_addr(rtnl_link_get_addr(link)),
	       ETH_ALEN);
	/* A device that goes down loses even its permanent entries. */
	if (p->nexthop.family)
		add_neighbour(h, p);
}

void host_ports_prepare(struct host *h, struct kernel_config *config)
{
	for (unsigned int i = 0; i < h->id.port_count; i++) {
		struct rtnl_link *link;
		struct error err;

		if (get_device(h, i, &link, &err)) {
			lose_port(h, i, err.text);
			continue;
		}
		take_port(h, i, link);
		rtnl_link_put(link);
	}
	for (unsigned int i = 0; i < h->id.port_count; i++) {
		if (h->ports[i].ifindex)
			config->ports[config->port_count++] =
				h->ports[i].ifindex;
	}
}

void host_raise_ports(struct host *h)
{
	for (unsigned int i = 0; i < h->id.port_count; i++)
		h->ports[i].prepared = false;
}

void host_hold_ports(struct host *h, uint64_t ports)
{
	for (unsigned int i = 0; !h->knows_held && i < h->id.port_count; i++) {
		if (ports >> i & 1)
			lower_port(h, &h->ports[i]);
	}
	h->knows_held = true;
	h->held_ports = ports;
}

void host_lend_ports(struct host *h, uint64_t ports)
{
	for (unsigned int i = 0; i < h->id.port_count; i++) {
		if (ports >> i & 1)
			host_quiet_end(h, &h->ports[i]);
	}
	h->lent_ports = ports;
}

bool host_use_circuit(struct host *h, unsigned int port,
		      const uint8_t far_mac[ETH_ALEN], struct kernel_link *link)
{
	struct addr nexthop = link->nexthop;
	struct host_port *p;

	if (port >= h->id.port_count || !h->ports[port].ifindex)
		return false;
	p = &h->ports[port];
	if (!nexthop.family)
		nexthop = (struct addr){ h->family, link->neighbour };
	if (!addr_eq(p->nexthop, nexthop))
		remove_neighbour(h, p);
	p->nexthop = nexthop;
	memcpy(p->far_mac, far_mac, ETH_ALEN);
	link->ifindex = p->ifindex;
	add_neighbour(h, p);
	return true;
}

void host_ports_undo(struct host *h)
{
	for (unsigned int i = 0; i < h->id.port_count; i++) {
		remove_neighbour(h, &h->ports[i]);
		lower_port(h, &h->ports[i]);
		host_quiet_end(h, &h->ports[i]);
	}
}
