// SPDX-License-Identifier: GPL-2.0
/* The one Geneve device that carries all of a network's links. */
#include <errno.h>
#include <netlink/route/link/geneve.h>
#include <unistd.h>

#include "agent/host/state.h"
#include "common/geneve.h"

#define UDP_HEADER_SIZE 8
#define GENEVE_HEADER_SIZE 8

static const char *tunnel_name(const struct host *h)
{
	return h->family == AF_INET ? "renet4" : "renet6";
}

int host_tunnel_overhead(int underlay_family)
{
	return (underlay_family == AF_INET ? 20 : 40) + UDP_HEADER_SIZE +
	       GENEVE_HEADER_SIZE + RENET_TUNNEL_OPTION_SIZE + ETH_HLEN;
}

static int device_mtu(struct host *h, int ifindex)
{
	struct rtnl_link *link;
	int mtu;

	if (rtnl_link_get_kernel(h->sock, ifindex, NULL, &link))
		return ETH_DATA_LEN;
	/* An endpoint on lo says nothing about the way out. */
	mtu = rtnl_link_get_flags(link) & IFF_LOOPBACK ?
		      ETH_DATA_LEN :
		      (int)rtnl_link_get_mtu(link);
	rtnl_link_put(link);
	return MIN(mtu, UINT16_MAX - ETH_HLEN);
}

static bool is_external_geneve(struct rtnl_link *link)
{
	uint8_t flags = 0;

	return rtnl_link_is_geneve(link) &&
	       !rtnl_link_geneve_get_flags(link, &flags) &&
	       flags & RTNL_LINK_GENEVE_F_COLLECT_METADATA;
}

static bool has_port(struct rtnl_link *link, uint16_t port)
{
	uint32_t found = 0;

	return !rtnl_link_geneve_get_port(link, &found) && found == port;
}

static int add_device(struct host *h, struct rtnl_link **made,
		      struct error *err)
{
	struct rtnl_link *link = rtnl_link_geneve_alloc();
	const char *name = tunnel_name(h);
	int ret = -NLE_NOMEM;

	if (link) {
		rtnl_link_set_name(link, name);
		rtnl_link_geneve_set_port(link, h->tunnel_port);
		rtnl_link_geneve_set_flags(link,
					   RTNL_LINK_GENEVE_F_COLLECT_METADATA,
					   1);
		ret = rtnl_link_add(h->sock, link, NLM_F_CREATE | NLM_F_EXCL);
		rtnl_link_put(link);
	}
	if (ret == -NLE_OPNOTSUPP)
		return error_set(
			err, EOPNOTSUPP,
			"cannot create %s: this kernel has no Geneve (CONFIG_GENEVE)",
			name);
	if (ret == -NLE_BUSY || (ret == -NLE_PERM && !geteuid()))
		return error_set(
			err, EADDRINUSE,
			"cannot create %s: another Geneve device has UDP port %u; choose another with --tunnel-port",
			name, h->tunnel_port);
	ret = ret ?: rtnl_link_get_kernel(h->sock, 0, name, made);
	return ret ? host_nl_error(err, ret, "create %s", name) : 0;
}

static int adopt_or_create(struct host *h, struct rtnl_link **link,
			   struct error *err)
{
	const char *name = tunnel_name(h);
	int ret;

	/* Under another name it would still hold the UDP port. */
	if (h->tunnel_ifindex &&
	    !rtnl_link_get_kernel(h->sock, h->tunnel_ifindex, NULL, link)) {
		if (is_external_geneve(*link) &&
		    has_port(*link, h->tunnel_port))
			return 0;
		rtnl_link_put(*link);
	}
	h->tunnel_ifindex = 0;
	if (rtnl_link_get_kernel(h->sock, 0, name, link))
		return add_device(h, link, err);
	if (!is_external_geneve(*link)) {
		rtnl_link_put(*link);
		return error_set(
			err, EEXIST,
			"a device named %s exists and is not ReNet's tunnel; rename or delete it",
			name);
	}
	if (has_port(*link, h->tunnel_port))
		return 0;
	ret = rtnl_link_delete(h->sock, *link);
	rtnl_link_put(*link);
	if (ret)
		return host_nl_error(err, ret, "replace %s", name);
	return add_device(h, link, err);
}

static int bring_up(struct host *h, struct rtnl_link *link, int mtu,
		    struct error *err)
{
	struct rtnl_link *change = rtnl_link_alloc();
	int ret = -NLE_NOMEM;

	if (change) {
		rtnl_link_set_mtu(change, mtu);
		rtnl_link_set_flags(change, IFF_UP | IFF_NOARP);
		ret = rtnl_link_change(h->sock, link, change, 0);
		rtnl_link_put(change);
	}
	if (ret == -NLE_EXIST) /* libnl's word for EADDRINUSE */
		return error_set(
			err, EADDRINUSE,
			"cannot bring up %s: UDP port %u is in use; choose another with --tunnel-port",
			tunnel_name(h), h->tunnel_port);
	return ret ? host_nl_error(err, ret, "bring up %s", tunnel_name(h)) : 0;
}

int host_tunnel_prepare(struct host *h, struct kernel_tunnel *tunnel,
			struct error *err)
{
	int underlay = device_mtu(h, h->endpoint_ifindex);
	int mtu = underlay - host_tunnel_overhead(h->id.endpoint.family);
	const char *panics = h->tunnel_ifindex ? NULL : geneve_panic_setting();
	struct rtnl_link *link = NULL;
	int ret;

	if (panics)
		return error_set(
			err, EPERM,
			"this kernel warns at its first Geneve option, and %s would make that a panic; " GENEVE_PANIC_FIX,
			panics);
	ret = adopt_or_create(h, &link, err);
	if (ret)
		return ret;
	h->tunnel_ifindex = rtnl_link_get_ifindex(link);
	/* Below that the device would lose IPv6; outer packets can fragment. */
	mtu = MAX(mtu, IPV6_LEAST_MTU);
	if ((int)rtnl_link_get_mtu(link) != mtu ||
	    ~rtnl_link_get_flags(link) & (IFF_UP | IFF_NOARP))
		ret = bring_up(h, link, mtu, err);
	rtnl_link_put(link);
	if (ret) {
		host_tunnel_undo(h);
		return ret;
	}
	tunnel->ifindex = h->tunnel_ifindex;
	tunnel->endpoint = h->id.endpoint;
	tunnel->port = h->tunnel_port;
	return 0;
}

void host_tunnel_undo(struct host *h)
{
	struct rtnl_link *link = h->tunnel_ifindex ? rtnl_link_alloc() : NULL;

	if (!link)
		return;
	rtnl_link_set_ifindex(link, h->tunnel_ifindex);
	rtnl_link_delete(h->sock, link);
	rtnl_link_put(link);
	h->tunnel_ifindex = 0;
}
