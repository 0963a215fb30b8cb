// SPDX-License-Identifier: GPL-2.0
#include <linux/random.h>
#include <linux/slab.h>

#include "link.h"
#include "network.h"
#include "tunnel.h"

struct renet_link *renet_link_alloc(const struct renet_link_spec *spec)
{
	struct renet_link *link = kzalloc(sizeof(*link), GFP_KERNEL_ACCOUNT);

	if (!link)
		return NULL;
	link->cache =
		alloc_percpu_gfp(struct renet_link_cache, GFP_KERNEL_ACCOUNT);
	if (!link->cache) {
		kfree(link);
		return NULL;
	}
	link->spec = *spec;
	link->far_mtu = U32_MAX;
	link->nonce = cpu_to_be64(get_random_u64());
	refcount_set(&link->refs, 1);
	return link;
}

void renet_link_put(struct renet_link *link)
{
	if (refcount_dec_and_test(&link->refs)) {
		free_percpu(link->cache);
		kfree(link);
	}
}

static const struct renet_route *link_route(const struct renet_link *link,
					    struct net *net,
					    const struct renet_addr *from)
{
	struct renet_link_cache *cache = this_cpu_ptr(link->cache);
	u32 stamp = renet_route_stamp(net, link->spec.nexthop.family);

	if (unlikely(cache->stamp != stamp)) {
		cache->stamp = stamp;
		cache->header.generation = 0;
		renet_route_refresh(&cache->route, net, from,
				    &link->spec.nexthop);
	}
	return &cache->route;
}

static bool tunnel_hop(const struct renet_link *link,
		       const struct renet_network *network,
		       const struct renet_config *config, struct renet_hop *hop)
{
	const struct renet_route *route =
		link_route(link, network->net, &config->tunnel.endpoint);
	u32 far_mtu = READ_ONCE(link->far_mtu);

	if (!route->ifindex ||
	    !renet_tunnel_hop(network, config, &link->spec.nexthop, hop))
		return false;
	hop->mtu = renet_tunnel_inner_mtu(config, min(route->mtu, far_mtu));
	/* Outer fragments are cut to our MTU, and would not get in. */
	if (far_mtu < route->mtu)
		hop->limit = hop->mtu;
	return true;
}

bool renet_link_hop(const struct renet_link *link,
		    const struct renet_network *network,
		    const struct renet_config *config, struct renet_hop *hop)
{
	u32 ifindex = link->spec.ifindex;

	if (config->tunnel.ifindex)
		return tunnel_hop(link, network, config, hop);

	hop->via = &link->spec.nexthop;
	if (!ifindex) {
		const struct renet_route *route;

		route = link_route(link, network->net, &config->address);
		ifindex = route->ifindex;
		hop->via = &route->via;
	}
	hop->dev = dev_get_by_index_rcu(network->net, ifindex);
	if (!hop->dev || !netif_running(hop->dev) ||
	    !netif_carrier_ok(hop->dev))
		return false;
	hop->type = RENET_HOP_LINK;
	hop->header = &this_cpu_ptr(link->cache)->header;
	hop->mtu = min(READ_ONCE(hop->dev->mtu), READ_ONCE(link->far_mtu));
	hop->limit = hop->mtu;
	return true;
}
