// SPDX-License-Identifier: GPL-2.0
#include "drivers/panel/patch.h"

#include <errno.h>
#include <fcntl.h>
#include <linux/if_ether.h>
#include <net/if.h>
#include <netlink/route/act/mirred.h>
#include <netlink/route/cls/matchall.h>
#include <netlink/route/link.h>
#include <netlink/route/qdisc.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <unistd.h>

#define INGRESS TC_H_MAKE(TC_H_INGRESS, 0)
/* Tells our filters from others, and lets those that count or drop go first. */
#define PRIORITY 7474

struct panel {
	struct nl_sock *sock;
	struct nl_cache *devices;
	int namespace; /* every driver of this panel locks it */
};

static int nl_error(struct error *err, int code, const char *action)
{
	return error_set(err, EIO, "cannot %s: %s", action, nl_geterror(code));
}

static const char *label_of(struct rtnl_link *link)
{
	const char *alias = rtnl_link_get_ifalias(link);

	return alias && *alias ? alias : rtnl_link_get_name(link);
}

static int reload(struct panel *p, struct error *err)
{
	int ret = nl_cache_refill(p->sock, p->devices);

	return ret ? nl_error(err, ret, "list the devices") : 0;
}

/* Returns the ifindex. */
static int lookup(struct panel *p, const char *label, struct error *err)
{
	int ifindex = 0;

	for (struct nl_object *i = nl_cache_get_first(p->devices); i;
	     i = nl_cache_get_next(i)) {
		struct rtnl_link *link = (struct rtnl_link *)i;

		if (strcmp(label_of(link), label) != 0)
			continue;
		if (ifindex)
			return error_set(err, EINVAL,
					 "two devices have the label %s",
					 label);
		ifindex = rtnl_link_get_ifindex(link);
	}
	return ifindex ?:
			 error_set(err, ENODEV,
				   "the panel has no device with the label %s",
				   label);
}

static int find_port(struct panel *p, const char *label, struct error *err)
{
	int ifindex = lookup(p, label, err);
	char name[IF_NAMESIZE];

	if (ifindex > 0 && if_indextoname(ifindex, name))
		return ifindex;
	return reload(p, err) ?: lookup(p, label, err);
}

static int filter_target(struct rtnl_cls *filter)
{
	const char *kind = rtnl_tc_get_kind(TC_CAST(filter));
	struct rtnl_act *action;
	int target = 0;

	if (rtnl_cls_get_prio(filter) != PRIORITY ||
	    strcmp(kind, "matchall") != 0)
		return 0;
	action = rtnl_mall_get_first_action(filter);
	if (action && !strcmp(rtnl_tc_get_kind(TC_CAST(action)), "mirred"))
		target = (int)rtnl_mirred_get_ifindex(action);
	rtnl_act_put(action);
	return target;
}

/* Where the port's frames go, or 0. */
static int target_of(struct panel *p, int ifindex)
{
	struct nl_cache *filters;
	int target = 0;

	if (rtnl_cls_alloc_cache(p->sock, ifindex, INGRESS, &filters))
		return 0;
	for (struct nl_object *i = nl_cache_get_first(filters); i && !target;
	     i = nl_cache_get_next(i))
		target = filter_target((struct rtnl_cls *)i);
	nl_cache_free(filters);
	return target;
}

/* A patch in one direction is what a killed driver left, not a circuit. */
static int peer_of(struct panel *p, int ifindex)
{
	int target = target_of(p, ifindex);

	return target && target_of(p, target) == ifindex ? target : 0;
}

static int add_ingress(struct panel *p, int ifindex)
{
	struct rtnl_qdisc *qdisc = rtnl_qdisc_alloc();
	int ret;

	if (!qdisc)
		return -NLE_NOMEM;
	rtnl_tc_set_ifindex(TC_CAST(qdisc), ifindex);
	rtnl_tc_set_parent(TC_CAST(qdisc), TC_H_INGRESS);
	rtnl_tc_set_handle(TC_CAST(qdisc), INGRESS);
	rtnl_tc_set_kind(TC_CAST(qdisc), "ingress");
	ret = rtnl_qdisc_add(p->sock, qdisc, NLM_F_CREATE | NLM_F_EXCL);
	rtnl_qdisc_put(qdisc);
	return ret == -NLE_EXIST ? 0 : ret;
}

static struct rtnl_cls *filter_alloc(int ifindex)
{
	struct rtnl_cls *filter = xcheck(rtnl_cls_alloc());

	rtnl_tc_set_ifindex(TC_CAST(filter), ifindex);
	rtnl_tc_set_parent(TC_CAST(filter), INGRESS);
	rtnl_tc_set_kind(TC_CAST(filter), "matchall");
	rtnl_cls_set_prio(filter, PRIORITY);
	rtnl_cls_set_protocol(filter, ETH_P_ALL);
	return filter;
}

static int unpatch(struct panel *p, int ifindex)
{
	struct rtnl_cls *filter = filter_alloc(ifindex);
	int ret = rtnl_cls_delete(p->sock, filter, 0);

	rtnl_cls_put(filter);
	return ret;
}

static int patch(struct panel *p, int from, int to)
{
	struct rtnl_cls *filter = filter_alloc(from);
	struct rtnl_act *action = xcheck(rtnl_act_alloc());
	int ret;

	rtnl_tc_set_kind(TC_CAST(action), "mirred");
	rtnl_mirred_set_action(action, TCA_EGRESS_REDIR);
	rtnl_mirred_set_policy(action, TC_ACT_STOLEN);
	rtnl_mirred_set_ifindex(action, to);
	unpatch(p, from);
	ret = rtnl_mall_append_action(filter, action) ?: add_ingress(p, from);
	ret = ret ?: rtnl_cls_add(p->sock, filter, NLM_F_CREATE | NLM_F_EXCL);
	rtnl_act_put(action);
	rtnl_cls_put(filter);
	return ret;
}

static int find_pair(struct panel *p, const char *a, const char *b,
		     int ports[2], struct error *err)
{
	ports[0] = find_port(p, a, err);
	if (ports[0] < 0)
		return ports[0];
	ports[1] = find_port(p, b, err);
	if (ports[1] < 0)
		return ports[1];
	if (ports[0] == ports[1])
		return error_set(err, EINVAL, "a circuit needs two ports");
	for (int i = 0; i < 2; i++) {
		int peer = peer_of(p, ports[i]);

		if (peer && peer != ports[!i])
			return error_set(err, EBUSY, "%s is in another circuit",
					 i ? b : a);
	}
	return 0;
}

static int join(struct panel *p, const char *a, const char *b,
		struct error *err)
{
	int ports[2];
	int ret = find_pair(p, a, b, ports, err);

	if (ret || peer_of(p, ports[0]))
		return ret;
	ret = patch(p, ports[0], ports[1]) ?: patch(p, ports[1], ports[0]);
	if (!ret)
		return 0;
	unpatch(p, ports[0]);
	return nl_error(err, ret, "add a matchall filter with a mirred action");
}

static int part(struct panel *p, const char *a, const char *b,
		struct error *err)
{
	int ports[2];
	int ret = find_pair(p, a, b, ports, err);

	if (ret || !peer_of(p, ports[0]))
		return ret;
	ret = unpatch(p, ports[0]);
	if (ret)
		return nl_error(err, ret, "delete the filter");
	unpatch(p, ports[1]);
	return 0;
}

/* Another coordinator's driver must not come between the look and the change. */
static int exclusively(struct panel *p,
		       int (*change)(struct panel *p, const char *a,
				     const char *b, struct error *err),
		       const char *a, const char *b, struct error *err)
{
	int ret;

	flock(p->namespace, LOCK_EX);
	ret = change(p, a, b, err);
	flock(p->namespace, LOCK_UN);
	return ret;
}

int panel_connect(struct panel *p, const char *a, const char *b,
		  struct error *err)
{
	return exclusively(p, join, a, b, err);
}

int panel_disconnect(struct panel *p, const char *a, const char *b,
		     struct error *err)
{
	return exclusively(p, part, a, b, err);
}

void panel_set_carrier(struct panel *p, const char *label, bool on)
{
	struct rtnl_link *link, *change = xcheck(rtnl_link_alloc());
	struct error ignored;

	link = rtnl_link_get(p->devices, find_port(p, label, &ignored));
	if (on)
		rtnl_link_set_flags(change, IFF_UP);
	else
		rtnl_link_unset_flags(change, IFF_UP);
	if (link)
		rtnl_link_change(p->sock, link, change, 0);
	rtnl_link_put(link);
	rtnl_link_put(change);
}

int panel_list(struct panel *p,
	       void (*fn)(const char *a, const char *b, void *arg), void *arg,
	       struct error *err)
{
	int ret = reload(p, err);

	for (struct nl_object *i = nl_cache_get_first(p->devices); i && !ret;
	     i = nl_cache_get_next(i)) {
		struct rtnl_link *a = (struct rtnl_link *)i, *b;
		int peer = peer_of(p, rtnl_link_get_ifindex(a));

		if (peer <= rtnl_link_get_ifindex(a))
			continue;
		b = rtnl_link_get(p->devices, peer);
		if (b)
			fn(label_of(a), label_of(b), arg);
		rtnl_link_put(b);
	}
	return ret;
}

int panel_open(struct panel **out, struct error *err)
{
	struct panel *p = xcalloc(1, sizeof(*p));
	int ret;

	p->namespace = open("/proc/self/ns/net", O_RDONLY | O_CLOEXEC);
	p->sock = nl_socket_alloc();
	ret = p->sock ? nl_connect(p->sock, NETLINK_ROUTE) : -NLE_NOMEM;
	ret = ret ?: rtnl_link_alloc_cache(p->sock, AF_UNSPEC, &p->devices);
	if (ret) {
		panel_close(p);
		return nl_error(err, ret, "list the devices");
	}
	*out = p;
	return 0;
}

void panel_close(struct panel *p)
{
	nl_cache_free(p->devices);
	nl_socket_free(p->sock);
	close(p->namespace);
	free(p);
}
