// SPDX-License-Identifier: GPL-2.0
/* Which of this host's addresses is the member's, and which the endpoint. */
#include <errno.h>
#include <netlink/route/addr.h>
#include <unistd.h>

#include "agent/host/state.h"
#include "common/log.h"

#define WAIT_POLLS 100
#define WAIT_POLL_US 100000

struct local {
	struct addr addr;
	int ifindex;
	unsigned int len;
	unsigned int flags;
	bool global;
};

static struct local local_from_nl(struct nl_object *object)
{
	struct rtnl_addr *a = (struct rtnl_addr *)object;

	return (struct local){
		.addr = addr_from_nl(rtnl_addr_get_local(a)),
		.ifindex = rtnl_addr_get_ifindex(a),
		.len = rtnl_addr_get_prefixlen(a),
		.flags = rtnl_addr_get_flags(a),
		.global = rtnl_addr_get_scope(a) < RT_SCOPE_LINK,
	};
}

static struct local local_find(struct nl_cache *all, struct addr wanted)
{
	for (struct nl_object *i = nl_cache_get_first(all); i && wanted.family;
	     i = nl_cache_get_next(i)) {
		struct local l = local_from_nl(i);

		if (addr_eq(l.addr, wanted))
			return l;
	}
	return (struct local){ 0 };
}

static bool has_racks(const struct options *o)
{
	return o->key_length &&
	       o->key_length < addr_bits(o->network.addr.family);
}

/* The coordinator's address may float to another host, so it ranks low. */
static int rank(const struct options *o, const struct local *l)
{
	if (!prefix_contains(o->network, l->addr) || l->flags & IFA_F_DADFAILED)
		return -1;
	return (has_racks(o) && l->len == o->key_length) << 3 |
	       !addr_eq(l->addr, o->coordinator) << 2 |
	       !(l->flags & IFA_F_DEPRECATED) << 1 |
	       !(l->flags & IFA_F_SECONDARY); /* in IPv6, temporary */
}

static int best_address(struct nl_cache *all, const struct options *o,
			struct local *best, struct error *err)
{
	struct addr rival = { 0 };
	int best_rank = -1;

	for (struct nl_object *i = nl_cache_get_first(all); i;
	     i = nl_cache_get_next(i)) {
		struct local l = local_from_nl(i);
		int r = rank(o, &l);

		if (r > best_rank) {
			best_rank = r;
			*best = l;
			rival.family = 0;
		} else if (r == best_rank && !addr_eq(l.addr, best->addr)) {
			rival = l.addr;
		}
	}
	if (best_rank < 0)
		return error_set(
			err, EADDRNOTAVAIL,
			"this host has no address in %s; add one, or check --network",
			prefix_text(o->network).s);
	if (rival.family)
		return error_set(
			err, EINVAL,
			"this host has both %s and %s in %s; choose one with --address",
			addr_text(best->addr).s, addr_text(rival).s,
			prefix_text(o->network).s);
	return 0;
}

static int given_address(struct nl_cache *all, const char *flag,
			 struct addr given, struct local *l, struct error *err)
{
	*l = local_find(all, given);
	if (!l->ifindex)
		return error_set(err, EADDRNOTAVAIL,
				 "--%s %s is not an address of this host", flag,
				 addr_text(given).s);
	return 0;
}

static int member_address(struct nl_cache *all, const struct options *o,
			  struct addr known, struct local *l, struct error *err)
{
	if (o->address.family)
		return given_address(all, "address", o->address, l, err);
	*l = local_find(all, known);
	if (l->ifindex && prefix_contains(o->network, known))
		return 0;
	return best_address(all, o, l, err);
}

static bool in_other_rack(const struct options *o, struct addr own,
			  struct addr a)
{
	return prefix_contains(o->network, a) &&
	       !renet_key_eq(addr_first(a, o->key_length),
			     addr_first(own, o->key_length));
}

struct rack_search {
	const struct options *o;
	struct addr own;
	struct addr found;
};

static void consider_route(const struct route_info *route, void *arg)
{
	struct rack_search *s = arg;

	if (!s->found.family && route->has_gateway &&
	    in_other_rack(s->o, s->own, route->dst))
		s->found = route->dst;
}

static struct addr some_other_rack(const struct options *o, struct addr own)
{
	struct rack_search search = { .o = o, .own = own };
	struct addr a = o->coordinator;

	if (in_other_rack(o, own, a) && !route_is_local(a))
		return a;
	route_each(own.family, consider_route, &search);
	if (search.found.family)
		return search.found;
	a = o->network.addr;
	if (!in_other_rack(o, own, a))
		a.key = addr_last(a, o->network.len);
	return a;
}

static struct local device_address(struct nl_cache *all, int ifindex,
				   int family)
{
	for (struct nl_object *i = nl_cache_get_first(all); i;
	     i = nl_cache_get_next(i)) {
		struct local l = local_from_nl(i);

		if (l.ifindex == ifindex && l.addr.family == family &&
		    l.global && !(l.flags & IFA_F_SECONDARY))
			return l;
	}
	return (struct local){ 0 };
}

static int rack_endpoint(struct nl_cache *all, const struct options *o,
			 struct addr own, struct local *l, struct error *err)
{
	struct addr other = some_other_rack(o, own);
	int ifindex = route_lookup(own, other).ifindex;
	struct route_info plain = route_lookup((struct addr){ 0 }, other);

	/* Only a lookup without a source tells which one the route prefers. */
	*l = local_find(all, plain.source);
	if (ifindex != plain.ifindex || addr_eq(l->addr, own) || !l->global)
		*l = device_address(all, ifindex, own.family);
	if (!l->ifindex)
		return error_set(
			err, ENETUNREACH,
			"found no route and source address toward the other racks of %s; add the route, or give --endpoint",
			prefix_text(o->network).s);
	return 0;
}

static int endpoint_address(const struct host *h, struct nl_cache *all,
			    const struct options *o, struct local *l,
			    struct error *err)
{
	struct addr own = l->addr;

	if (o->endpoint.family)
		return given_address(all, "endpoint", o->endpoint, l, err);
	if (!has_racks(o) || o->links == LINKS_CIRCUIT)
		return 0;
	*l = local_find(all, h->id.endpoint);
	return l->ifindex ? 0 : rack_endpoint(all, o, own, l, err);
}

static int check_usable(const struct local *l, struct error *err)
{
	if (l->flags & IFA_F_DADFAILED)
		return error_set(err, EADDRINUSE,
				 "another host on the segment has %s too",
				 addr_text(l->addr).s);
	if (l->flags & IFA_F_TENTATIVE)
		return error_set(
			err, EAGAIN,
			"the address %s is still tentative; is its device up?",
			addr_text(l->addr).s);
	return 0;
}

static int find_both(struct host *h, struct nl_cache *all,
		     const struct options *o, struct error *err)
{
	struct addr known = local_find(all, h->home).ifindex ? h->home :
							       h->id.address;
	struct local member = { 0 }, endpoint;
	int ret;

	ret = member_address(all, o, known, &member, err) ?:
		      check_usable(&member, err);
	if (ret)
		return ret;
	/* A standby that loses its own address does not become the floating one. */
	if (h->id.address.family && addr_eq(member.addr, o->coordinator) &&
	    !addr_eq(member.addr, known))
		return given_address(all, "address", known, &member, err);
	endpoint = member;
	ret = endpoint_address(h, all, o, &endpoint, err) ?:
		      check_usable(&endpoint, err);
	if (ret)
		return ret;
	h->id.address = member.addr;
	h->address_ifindex = member.ifindex;
	h->id.endpoint = endpoint.addr;
	h->endpoint_ifindex = endpoint.ifindex;
	return 0;
}

int host_find_addresses(struct host *h, const struct options *o,
			struct error *err)
{
	struct nl_cache *all;
	int ret = rtnl_addr_alloc_cache(h->sock, &all);

	if (ret)
		return host_nl_error(err, ret, "list the addresses");
	ret = find_both(h, all, o, err);
	nl_cache_free(all);
	return ret;
}

void host_await_addresses(const struct options *o)
{
	struct host h = { .sock = route_socket() };
	struct error err;

	for (unsigned int polls = 0; h.sock && polls < WAIT_POLLS; polls++) {
		int ret = host_find_addresses(&h, o, &err);

		if (ret != -EAGAIN && ret != -EADDRNOTAVAIL &&
		    ret != -ENETUNREACH)
			return;
		if (!polls)
			log_info("waiting up to %d s: %s",
				 WAIT_POLLS * WAIT_POLL_US / 1000000, err.text);
		usleep(WAIT_POLL_US);
	}
}
