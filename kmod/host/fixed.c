// SPDX-License-Identifier: GPL-2.0
#include <linux/if_arp.h>
#include <linux/inetdevice.h>
#include <net/addrconf.h>
#include <net/rtnetlink.h>

#include "host/fixed.h"
#include "host/route.h"

/* What has the host's address, from the least to the most telling. */
enum holder {
	HOLDER_NONE,
	HOLDER_TUNNEL,
	HOLDER_DEAD_END,
	HOLDER_CARD,
};

static bool is_of_kind(const struct net_device *dev, const char *kind)
{
	return dev->rtnl_link_ops && !strcmp(dev->rtnl_link_ops->kind, kind);
}

bool renet_device_is_dummy(const struct net_device *dev)
{
	return is_of_kind(dev, "dummy");
}

bool renet_device_is_card(const struct net_device *dev)
{
	static const char *const kinds[] = {
		"veth",	   "bond",   "vlan",  "bridge", "team",	  "macvlan",
		"macvtap", "ipvlan", "ipoib", "dsa",	"netkit", "openvswitch",
	};
	unsigned int i;

	if (dev->type != ARPHRD_ETHER && dev->type != ARPHRD_INFINIBAND)
		return false;
	for (i = 0; dev->rtnl_link_ops && i < ARRAY_SIZE(kinds); i++)
		if (is_of_kind(dev, kinds[i]))
			return true;
	return !dev->rtnl_link_ops;
}

/* A bond or a VLAN shows the flag whether or not anything below can merge. */
static int merges_itself(struct net_device *dev,
			 struct netdev_nested_priv *priv)
{
	return (dev->features & NETIF_F_LRO) &&
	       list_empty(&dev->adj_list.lower);
}

bool renet_device_has_lro(struct net_device *dev)
{
	struct netdev_nested_priv priv = {};

	return merges_itself(dev, &priv) ||
	       netdev_walk_all_lower_dev_rcu(dev, merges_itself, &priv);
}

static bool has_address(struct net_device *dev, const struct renet_addr *addr)
{
	const struct in_ifaddr *ifa;
	struct in_device *in_dev;

	if (addr->family == AF_INET6)
		return ipv6_chk_addr_and_flags(dev_net(dev), &addr->v6, dev,
					       false, true, 0);
	in_dev = __in_dev_get_rcu(dev);
	if (addr->family != AF_INET || !in_dev)
		return false;
	in_dev_for_each_ifa_rcu(ifa, in_dev)
		if (ifa->ifa_local == addr->v4)
			return true;
	return false;
}

static enum holder holder_kind(struct net_device *dev,
			       const struct renet_addr *addr)
{
	if (!has_address(dev, addr))
		return HOLDER_NONE;
	if ((dev->flags & IFF_LOOPBACK) || renet_device_is_dummy(dev))
		return HOLDER_DEAD_END;
	return renet_device_is_card(dev) ? HOLDER_CARD : HOLDER_TUNNEL;
}

/* Returns whether they do not tell, so that any card may be the way out. */
static bool find_holders(u32 *ifindex, struct net *net,
			 const struct renet_config *config)
{
	enum holder best = HOLDER_NONE;
	struct net_device *dev;
	unsigned int count = 0;

	for_each_netdev_rcu(net, dev)
		best = max(best, holder_kind(dev, &config->address));
	for_each_netdev_rcu(net, dev) {
		bool names_it = best == HOLDER_CARD || best == HOLDER_TUNNEL;

		if (count == RENET_MAX_FIXED_DEVICES)
			break;
		if ((names_it && holder_kind(dev, &config->address) == best) ||
		    holder_kind(dev, &config->tunnel.endpoint) == HOLDER_CARD)
			ifindex[count++] = dev->ifindex;
	}
	/* A gateway's address faces its rack. */
	return best == HOLDER_NONE || best == HOLDER_DEAD_END ||
	       config->key_len <
		       renet_addr_size(config->address.family) * BITS_PER_BYTE;
}

void renet_fixed_refresh(struct renet_fixed *fixed, struct net *net,
			 struct renet_config __rcu **config)
{
	u32 ifindex[RENET_MAX_FIXED_DEVICES];
	const struct renet_config *now;
	unsigned int i;

	spin_lock_bh(&fixed->lock);
	now = rcu_dereference(*config);
	memcpy(ifindex, now->fixed, sizeof(ifindex));
	WRITE_ONCE(fixed->any_card,
		   !ifindex[0] && find_holders(ifindex, net, now));
	WRITE_ONCE(fixed->dummies, !now->members_only);
	for (i = 0; i < RENET_MAX_FIXED_DEVICES; i++)
		WRITE_ONCE(fixed->ifindex[i], ifindex[i]);
	spin_unlock_bh(&fixed->lock);
}

struct net_device *renet_fixed_device(const struct renet_fixed *fixed,
				      struct net *net, int ifindex)
{
	struct net_device *dev = dev_get_by_index_rcu(net, ifindex);

	if (dev && renet_fixed_has(fixed, dev))
		return dev;
	return dev_get_by_index_rcu(net, READ_ONCE(fixed->ifindex[0]));
}

struct dst_entry *renet_fixed_route(const struct renet_fixed *fixed,
				    struct net *net,
				    const struct renet_addr *from,
				    const struct renet_addr *to)
{
	unsigned int i = 0;
	u32 oif = 0;

	/* If the host's own way is another, ask for one by each device. */
	do {
		struct dst_entry *dst = renet_route_get(net, from, to, oif);

		if (dst && !dst->lwtstate && renet_fixed_has(fixed, dst->dev))
			return dst;
		dst_release(dst);
		oif = i < RENET_MAX_FIXED_DEVICES ?
			      READ_ONCE(fixed->ifindex[i++]) :
			      0;
	} while (oif);
	return NULL;
}
