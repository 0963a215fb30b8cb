// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "agent/host/state.h"

int host_nl_error(struct error *err, int nl_error, const char *fmt, ...)
{
	char action[sizeof(err->text)];
	va_list args;

	va_start(args, fmt);
	vsnprintf(action, sizeof(action), fmt, args);
	va_end(args);
	if (nl_error == -NLE_PERM)
		return error_set(err, EPERM, "cannot %s: run renetd as root",
				 action);
	return error_set(err, EIO, "cannot %s: %s", action,
			 nl_geterror(nl_error));
}

int host_set_up(struct host *h, struct rtnl_link *link, bool up)
{
	struct rtnl_link *change = rtnl_link_alloc();
	int ret;

	if (!change)
		return -NLE_NOMEM;
	if (up)
		rtnl_link_set_flags(change, IFF_UP);
	else
		rtnl_link_unset_flags(change, IFF_UP);
	ret = rtnl_link_change(h->sock, link, change, 0);
	rtnl_link_put(change);
	return ret;
}

int host_open(const struct options *o, struct addr known, struct host **out,
	      struct error *err)
{
	struct nl_sock *sock = route_socket();
	struct host *h;
	int ret;

	if (!sock)
		return error_set(err, EIO, "cannot open a routing socket");
	h = xcalloc(1, sizeof(*h));
	h->sock = sock;
	h->links = o->links;
	h->family = o->network.addr.family;
	h->tunnel_port = o->tunnel_port;
	h->home = known;
	ret = host_find_addresses(h, o, err);
	ret = ret ?: host_ports_open(h, o, err);
	if (ret) {
		host_close(h);
		return ret;
	}
	h->home = h->id.address;
	*out = h;
	return 0;
}

const struct host_identity *host_identity(const struct host *h)
{
	return &h->id;
}

void host_set_members_only(struct host *h, bool members_only)
{
	h->id.members_only = members_only;
}

int host_prepare(struct host *h, struct kernel_config *config,
		 struct error *err)
{
	nl_cache_free(h->devices);
	h->devices = NULL;
	if (h->links == LINKS_TUNNEL)
		return host_tunnel_prepare(h, &config->tunnel, err);
	host_ports_prepare(h, config);
	return 0;
}

void host_undo(struct host *h)
{
	host_tunnel_undo(h);
	host_ports_undo(h);
}

void host_close(struct host *h)
{
	nl_cache_free(h->devices);
	free(h);
}
