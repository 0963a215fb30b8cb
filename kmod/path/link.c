// SPDX-License-Identifier: GPL-2.0
#include <linux/random.h>
#include <linux/slab.h>

#include "path/link.h"
#include "path/tunnel.h"

static void link_release(struct renet_target *target)
{
	struct renet_link *link = renet_link_of(target);

	free_percpu(link->cpu);
	kfree(link);
}

struct renet_target *renet_link_alloc(const struct renet_link_spec *spec)
{
	struct renet_link *link = kzalloc(sizeof(*link), GFP_KERNEL_ACCOUNT);

	if (!link)
		return NULL;
	link->cpu = alloc_percpu_gfp(struct renet_link_cpu, GFP_KERNEL_ACCOUNT);
	if (!link->cpu) {
		kfree(link);
		return NULL;
	}
	link->target.spec = *spec;
	link->target.release = link_release;
	refcount_set(&link->target.refs, 1);
	link->far_mtu = U32_MAX;
	link->mtu = U32_MAX;
	renet_health_init(&link->health, spec->rate);
	link->born = jiffies;
	link->nonce = cpu_to_be64(get_random_u64());
	return &link->target;
}

/* On a 32-bit machine a sum can be torn, which costs one wrong reading. */
u64 renet_link_bytes(const struct renet_link *link)
{
	u64 sum = 0;
	int cpu;

	for_each_possible_cpu(cpu)
		sum += u64_stats_read(&per_cpu_ptr(link->cpu, cpu)->bytes);
	return sum;
}

u64 renet_link_packets(const struct renet_link *link)
{
	u64 sum = 0;
	int cpu;

	for_each_possible_cpu(cpu)
		sum += u64_stats_read(&per_cpu_ptr(link->cpu, cpu)->packets);
	return sum;
}

u64 renet_link_measure(struct renet_link *link, u32 interval)
{
	u64 bytes = renet_link_bytes(link) - link->bytes;
	u64 rate = div_u64(bytes * BITS_PER_BYTE, interval);

	link->bytes += bytes;
	WRITE_ONCE(link->load,
		   min_t(u64, (3ULL * link->load + rate) / 4, U32_MAX));
	return bytes;
}

/* Asked as the Geneve device will ask. */
static void find_tunnel_route(struct renet_route *route,
			      const struct renet_link *link,
			      const struct renet_network *network,
			      const struct renet_config *config)
{
	struct dst_entry *dst = renet_route_get(network->net,
						&config->tunnel.endpoint,
						&link->target.spec.nexthop, 0);

	/* Another tunnel's packets might be ones that we steer into this. */
	if (dst && (renet_fixed_has(&network->fixed, dst->dev) ||
		    renet_device_is_card(dst->dev))) {
		renet_route_read(route, dst, &link->target.spec.nexthop);
		route->mtu = dst_mtu(dst);
	}
	dst_release(dst);
}

static void find_device_route(struct renet_route *route,
			      const struct renet_link *link,
			      const struct renet_network *network,
			      const struct renet_config *config)
{
	const struct renet_link_spec *spec = &link->target.spec;
	struct dst_entry *dst;

	dst = spec->ifindex ?
		      renet_route_get(network->net, &config->address,
				      &spec->nexthop, spec->ifindex) :
		      renet_fixed_route(&network->fixed, network->net,
					&config->address, &spec->nexthop);
	if (dst)
		renet_route_read(route, dst, &spec->nexthop);
	dst_release(dst);
	/* A link that names its device needs no route, but heeds its MTU. */
	if (spec->ifindex) {
		route->ifindex = spec->ifindex;
		route->via = spec->nexthop;
	}
}

static noinline void refresh_route(struct renet_link_cache *cache, u32 stamp,
				   const struct renet_link *link,
				   const struct renet_network *network,
				   const struct renet_config *config)
{
	struct renet_link_cache fresh = { .stamp = stamp,
					  .route.mtu = U32_MAX };

	if (config->tunnel.ifindex)
		find_tunnel_route(&fresh.route, link, network, config);
	else
		find_device_route(&fresh.route, link, network, config);
	preempt_disable_nested();
	*cache = fresh;
	preempt_enable_nested();
}

static bool tunnel_hop(const struct renet_link *link,
		       const struct renet_route *route,
		       const struct renet_network *network,
		       const struct renet_config *config, struct renet_hop *hop)
{
	u32 far_mtu = READ_ONCE(link->far_mtu);

	if (!route->ifindex ||
	    !renet_tunnel_hop(network, config, &link->target.spec.nexthop, hop))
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
	u32 stamp = renet_route_stamp(network->net,
				      link->target.spec.nexthop.family);
	struct renet_link_cache *cache = &this_cpu_ptr(link->cpu)->cache;
	struct renet_route route;

	if (unlikely(READ_ONCE(cache->stamp) != stamp))
		refresh_route(cache, stamp, link, network, config);
	preempt_disable_nested();
	route = cache->route;
	preempt_enable_nested();
	if (config->tunnel.ifindex)
		return tunnel_hop(link, &route, network, config, hop);

	hop->dev = dev_get_by_index_rcu(network->net, route.ifindex);
	if (!hop->dev || !netif_running(hop->dev) ||
	    !netif_carrier_ok(hop->dev))
		return false;
	hop->via = route.via;
	hop->type = RENET_HOP_LINK;
	hop->header = &cache->header;
	hop->widest = min3(READ_ONCE(hop->dev->mtu), route.mtu,
			   READ_ONCE(link->far_mtu));
	hop->mtu = min(hop->widest, READ_ONCE(link->mtu));
	hop->limit = hop->mtu;
	return true;
}
