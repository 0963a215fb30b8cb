// SPDX-License-Identifier: GPL-2.0
#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <string.h>
#include <sys/ioctl.h>

#include "agent/host/state.h"
#include "common/rate.h"

/* Where no device tells, all that matters is that the two are alike. */
#define GUESSED_RATE 10000000

/* Returns 0 if it does not say. */
static uint32_t declared_rate(const struct host *h, int ifindex)
{
	struct ethtool_cmd settings = { .cmd = ETHTOOL_GSET };
	struct ifreq request = { .ifr_ifindex = ifindex };
	int fd = nl_socket_get_fd(h->sock);
	uint32_t mbit;

	if (ioctl(fd, SIOCGIFNAME, &request))
		return 0;
	request.ifr_data = (char *)&settings;
	if (ioctl(fd, SIOCETHTOOL, &request))
		return 0;
	mbit = ethtool_cmd_speed(&settings);
	return mbit > RATE_MAX_KBIT / 1000 ? 0 : 1000 * mbit;
}

static bool is_kind(struct rtnl_link *link, const char *kind)
{
	return !strcmp(rtnl_link_get_type(link) ?: "", kind);
}

/* A bridge's port to a container or a virtual machine. Its rate is made up. */
static bool leads_to_guest(struct rtnl_link *link)
{
	return is_kind(link, "veth") || is_kind(link, "tun") ||
	       is_kind(link, "netkit");
}

static bool lies_below(struct rtnl_link *lower, struct rtnl_link *upper)
{
	int32_t elsewhere;

	if (rtnl_link_get_master(lower) == rtnl_link_get_ifindex(upper))
		return true;
	return lower != upper && !leads_to_guest(upper) &&
	       rtnl_link_get_link_netnsid(upper, &elsewhere) &&
	       rtnl_link_get_link(upper) == rtnl_link_get_ifindex(lower);
}

static uint32_t least_known(uint32_t a, uint32_t b)
{
	return a && b ? MIN(a, b) : a ?: b;
}

/*
 * What one flow can count on. A bond declares the sum of its cards, a bridge
 * its fastest port, and a VLAN whatever the device below it declares.
 */
/* NOLINTNEXTLINE(misc-no-recursion): the kernel stacks devices 8 deep at most */
static uint32_t flow_rate(const struct host *h, struct rtnl_link *upper)
{
	uint32_t own = declared_rate(h, rtnl_link_get_ifindex(upper));
	uint32_t cards = 0, guests = 0;

	for (struct nl_object *object = nl_cache_get_first(h->devices); object;
	     object = nl_cache_get_next(object)) {
		struct rtnl_link *lower = (struct rtnl_link *)object;
		uint32_t rate;

		if (!(rtnl_link_get_flags(lower) & IFF_RUNNING) ||
		    !lies_below(lower, upper))
			continue;
		rate = flow_rate(h, lower);
		/* One card is active, and the others stand by. */
		if (is_kind(upper, "bond") && rate == own)
			return own;
		if (leads_to_guest(lower))
			guests = least_known(guests, rate);
		else
			cards = least_known(cards, rate);
	}
	return least_known(own, cards ?: guests);
}

static uint32_t device_rate(const struct host *h, int ifindex)
{
	struct rtnl_link *link =
		h->devices ? rtnl_link_get(h->devices, ifindex) : NULL;
	uint32_t rate = link ? flow_rate(h, link) : 0;

	rtnl_link_put(link);
	return rate;
}

static uint32_t slowest_port(struct host *h)
{
	uint32_t least = 0;

	for (unsigned int i = 0; i < h->id.port_count; i++) {
		struct host_port *p = &h->ports[i];

		p->rate = device_rate(h, p->ifindex) ?: p->rate;
		least = least_known(least, p->rate);
	}
	return least;
}

static uint32_t fixed_device_rate(const struct host *h, const struct options *o)
{
	uint32_t rate = 0;

	for (unsigned int i = 0; !rate && i < o->fixed_count; i++)
		rate = device_rate(h, (int)route_device_index(o->fixed[i]));
	if (!rate && !o->fixed_count)
		rate = device_rate(h, h->endpoint_ifindex);
	if (rate)
		return rate;
	return device_rate(h,
			   route_lookup(h->id.address, o->coordinator).ifindex);
}

void host_rates(struct host *h, const struct options *o, uint32_t *port,
		uint32_t *fixed)
{
	if (!h->devices && (!o->port_rate || !o->fixed_rate))
		rtnl_link_alloc_cache(h->sock, AF_UNSPEC, &h->devices);
	*port = o->port_rate ?: slowest_port(h);
	*fixed = o->fixed_rate ?: fixed_device_rate(h, o);
	if (!*port)
		*port = *fixed ?: GUESSED_RATE;
	if (!*fixed)
		*fixed = *port;
}
