// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "netlink/rtnl.h"
#include "renetctl/cli/answer.h"
#include "renetctl/cli/device.h"
#include "renetctl/doctor/doctor.h"
#include "renetctl/cli/output.h"
#include "agent/host/host.h"

#define RP_FILTER "/proc/sys/net/ipv4/conf/%s/rp_filter"
#define RP_FILTER_STRICT 1

/* Not sysfs, which shows the namespace that mounted it. */
static bool device_ioctl(unsigned int ifindex, unsigned long request,
			 struct ifreq *ifr)
{
	int fd = socket(AF_INET, SOCK_DGRAM | SOCK_CLOEXEC, 0);
	bool done;

	*ifr = (struct ifreq){ 0 };
	if (fd < 0)
		return false;
	done = if_indextoname(ifindex, ifr->ifr_name) &&
	       !ioctl(fd, request, ifr);
	close(fd);
	return done;
}

static int device_mtu(unsigned int ifindex)
{
	struct ifreq ifr;

	return device_ioctl(ifindex, SIOCGIFMTU, &ifr) ? ifr.ifr_mtu : 0;
}

static bool device_has_flag(unsigned int ifindex, int flag)
{
	struct ifreq ifr;

	return device_ioctl(ifindex, SIOCGIFFLAGS, &ifr) &&
	       ifr.ifr_flags & flag;
}

static struct addr neighbour(const struct doctor *d, unsigned int link)
{
	return (struct addr){ d->network.addr.family,
			      d->table.links[link].neighbour };
}

static unsigned int link_device(const struct doctor *d, unsigned int i)
{
	const struct kernel_link *link = &d->table.links[i];

	if (link->ifindex)
		return link->ifindex;
	return doctor_route_device(d, link->nexthop.family ? link->nexthop :
							     neighbour(d, i));
}

struct addr doctor_some_peer(const struct doctor *d)
{
	struct addr base = d->network.addr;
	const struct addr peers[] = {
		{ base.family, renet_key_next(base.key) },
		{ base.family,
		  renet_key_prev(addr_last(base, d->network.len)) },
		d->coordinator,
	};

	for (unsigned int i = 0; i < ARRAY_SIZE(peers); i++) {
		if (peers[i].family && !route_is_local(peers[i]) &&
		    doctor_route_device(d, peers[i]))
			return peers[i];
	}
	return (struct addr){ 0 };
}

/* The device of the fixed network: the way to some other member, or 0. */
static unsigned int fixed_device(const struct doctor *d)
{
	struct addr peer = doctor_some_peer(d);

	return peer.family ? doctor_route_device(d, peer) : 0;
}

static bool skip_without_network(struct doctor *d)
{
	if (!d->network.addr.family)
		doctor_say(d, VERDICT_SKIPPED, "needs renetd's settings");
	return !d->network.addr.family;
}

static bool skip_without_table(struct doctor *d)
{
	if (d->table_hidden)
		doctor_say(d, VERDICT_SKIPPED, "needs root, to read the links");
	return d->table_hidden;
}

/* Of several addresses, renetd may find none to be the best. */
static bool renetd_cannot_choose(const struct doctor *d, struct addr *own,
				 struct error *why)
{
	struct options o = d->options;
	struct host *host;

	o.port_count = 0;
	if (host_open(&o, (struct addr){ 0 }, &host, why))
		return true;
	*own = host_identity(host)->address;
	host_close(host);
	return false;
}

void doctor_check_address(struct doctor *d)
{
	struct addr own = d->configured ? d->cli->status.config.address :
					  d->options.address;
	struct addr_text network = prefix_text(d->network);
	unsigned int count = 1;
	struct error why;

	if (skip_without_network(d))
		return;
	if (!own.family)
		count = device_find_address(d->network, &own);
	if (own.family && !route_is_local(own)) {
		doctor_say(d, VERDICT_FAILURE, "no device of this host has %s",
			   addr_text(own).s);
		doctor_fix(d, "add it with \"ip address add\"");
	} else if (!count) {
		doctor_say(d, VERDICT_FAILURE, "this host has no address in %s",
			   network.s);
		doctor_fix(d, "give it one, or correct the network setting");
	} else if (count > 1 && d->has_options &&
		   renetd_cannot_choose(d, &own, &why)) {
		doctor_say(d, VERDICT_FAILURE, "%s", why.text);
		doctor_fix(d, "name one with the address setting");
	} else if (!fixed_device(d)) {
		doctor_say(d, VERDICT_FAILURE,
			   "the fixed network has no route to %s", network.s);
		doctor_fix(
			d,
			"make the hosts reach each other without ReNet first");
	} else {
		doctor_say(d, VERDICT_OK, "%s, on the fixed network by %s",
			   addr_text(own).s, device_name(fixed_device(d)).s);
	}
}

static bool is_drained(const struct doctor *d, unsigned int ifindex)
{
	const json_t *orders = json_object_get(d->renetd, "orders"), *drain;
	size_t i;

	json_array_foreach(json_object_get(orders, "drains"), i, drain) {
		if (!strcmp(member_text(drain, "host"),
			    member_text(d->renetd, "address")) &&
		    !strcmp(member_text(drain, "device"),
			    device_name(ifindex).s))
			return true;
	}
	return false;
}

static void check_device_is_up(struct doctor *d, unsigned int ifindex)
{
	if (is_drained(d, ifindex)) {
		doctor_say(d, VERDICT_SKIPPED, "the port %s is drained",
			   device_name(ifindex).s);
		return;
	}
	if (device_has_flag(ifindex, IFF_UP))
		return;
	doctor_say(d, VERDICT_FAILURE, "the device %s is down or gone",
		   device_name(ifindex).s);
	doctor_fix(d, "bring it up with \"ip link set\", or restart renetd");
}

void doctor_check_links(struct doctor *d)
{
	const struct kernel_status *s = &d->cli->status;
	unsigned int i;

	if (!d->configured) {
		doctor_say(d, VERDICT_SKIPPED, "the module has no network yet");
		return;
	}
	if (s->links_up == s->links) {
		doctor_say(d, VERDICT_OK, "%u link%s, none down", s->links,
			   plural(s->links));
	} else {
		doctor_say(
			d, VERDICT_WARNING,
			"%u of %u links return no probes, so their traffic takes the fixed network",
			s->links - s->links_up, s->links);
		doctor_fix(
			d,
			"\"renetctl table\" names the neighbours; run \"renetctl doctor\" on them, and check the way there");
	}
	for (i = 0; i < s->config.port_count; i++)
		check_device_is_up(d, s->config.ports[i]);
	for (i = 0; i < d->options.port_count; i++) {
		if (if_nametoindex(d->options.ports[i].device))
			continue;
		doctor_say(d, VERDICT_WARNING, "the port %s does not exist",
			   d->options.ports[i].device);
		doctor_fix(
			d,
			"check its name and its driver; renetd will use it once it is there");
	}
	if (s->config.tunnel.ifindex)
		check_device_is_up(d, s->config.tunnel.ifindex);
}

static long rp_filter(const char *device)
{
	return MAX(strtol(sysfile_read(RP_FILTER, "all").s, NULL, 10),
		   strtol(sysfile_read(RP_FILTER, device).s, NULL, 10));
}

/* A packet of any member may come over any link. @ways has where each lives. */
static bool filter_drops(struct doctor *d, unsigned int ifindex,
			 const unsigned int *ways)
{
	struct device_name name = device_name(ifindex);
	long mode = rp_filter(name.s);
	struct ifreq ifr;
	unsigned int i;

	for (i = 0; mode && i < d->table.link_count; i++) {
		if (!ways[i] || ways[i] == ifindex ||
		    (mode != RP_FILTER_STRICT &&
		     device_ioctl(ifindex, SIOCGIFADDR, &ifr)))
			continue;
		doctor_say(
			d, VERDICT_FAILURE,
			"it drops what %s sends over the link on %s, since the route back is by %s",
			addr_text(neighbour(d, i)).s, name.s,
			device_name(ways[i]).s);
		doctor_fix(
			d,
			"name %s with --port, or give it an address and run \"sysctl net/ipv4/conf/%s/rp_filter=2\"",
			name.s, name.s);
		return true;
	}
	return false;
}

void doctor_check_rp_filter(struct doctor *d)
{
	const struct kernel_config *config = &d->cli->status.config;
	unsigned int i, ways[RENET_MAX_LINKS];

	if (d->network.addr.family != AF_INET || config->tunnel.ifindex) {
		doctor_say(d, VERDICT_SKIPPED,
			   "concerns only IPv4 links outside a tunnel");
		return;
	}
	if (skip_without_table(d))
		return;
	for (i = 0; i < d->table.link_count; i++)
		ways[i] = doctor_route_device(d, neighbour(d, i));
	for (i = 0; i < d->table.link_count; i++) {
		unsigned int ifindex = link_device(d, i);

		if (ifindex && !doctor_is_port(d, ifindex) &&
		    filter_drops(d, ifindex, ways))
			return;
	}
	doctor_say(d, VERDICT_OK, "drops nothing that comes over a link");
}

/* The module goes by the underlay's MTU, and not by the tunnel device's. */
static void check_tunnel_mtu(struct doctor *d, const struct kernel_tunnel *t)
{
	unsigned int underlay = d->table.link_count ? link_device(d, 0) : 0;
	int overhead = host_tunnel_overhead(t->endpoint.family), room;

	if (!underlay || underlay == t->ifindex)
		underlay = fixed_device(d);
	room = device_mtu(underlay) - overhead;
	if (room <= 0) {
		doctor_say(d, VERDICT_SKIPPED, "found no device to measure");
		return;
	}
	doctor_say(
		d, room < IPV6_LEAST_MTU ? VERDICT_WARNING : VERDICT_OK,
		"packets of over %d bytes are cut up to fit the tunnel through %s",
		room, device_name(underlay).s);
	if (room < IPV6_LEAST_MTU)
		doctor_fix(d, "give the fixed network an MTU of at least %d",
			   IPV6_LEAST_MTU + overhead);
}

static bool device_too_small(struct doctor *d, unsigned int ifindex, int wanted)
{
	int mtu = device_mtu(ifindex);

	if (!mtu || mtu >= wanted)
		return false;
	doctor_say(
		d, VERDICT_WARNING,
		"%s has an MTU of %d, less than the fixed network's %d, so full packets do not fit its link",
		device_name(ifindex).s, mtu, wanted);
	doctor_fix(d, "run \"ip link set %s mtu %d\" at both ends",
		   device_name(ifindex).s, wanted);
	return true;
}

static bool link_too_small(struct doctor *d, int wanted)
{
	const struct kernel_config *config = &d->cli->status.config;
	unsigned int i;

	for (i = 0; i < d->options.port_count; i++)
		if (device_too_small(d,
				     if_nametoindex(d->options.ports[i].device),
				     wanted))
			return true;
	for (i = 0; i < config->port_count; i++)
		if (device_too_small(d, config->ports[i], wanted))
			return true;
	for (i = 0; i < d->table.link_count; i++)
		if (device_too_small(d, link_device(d, i), wanted))
			return true;
	return false;
}

void doctor_check_mtu(struct doctor *d)
{
	const struct kernel_tunnel *tunnel = &d->cli->status.config.tunnel;
	int mtu;

	if (skip_without_network(d))
		return;
	if (tunnel->ifindex) {
		check_tunnel_mtu(d, tunnel);
		return;
	}
	mtu = device_mtu(fixed_device(d));
	if (!mtu)
		doctor_say(d, VERDICT_SKIPPED, "found no device to measure");
	else if (!link_too_small(d, mtu) && !skip_without_table(d))
		doctor_say(d, VERDICT_OK,
			   "this host's links take packets of %d bytes", mtu);
}
