// SPDX-License-Identifier: GPL-2.0
#include <linux/netfilter_ipv6.h>
#include <linux/rtnetlink.h>
#include <net/geneve.h>

#include "control/tunnel_device.h"
#include "path/tunnel.h"

static int set_outer_hook(struct renet_network *network, bool on)
{
	struct nf_hook_ops *ops = &network->outer_hook;
	int err = 0;

	if (on == network->outer_hooked)
		return 0;
	if (on) {
		ops->hook = renet_tunnel_outer_hook;
		ops->priv = network;
		ops->pf = NFPROTO_IPV6;
		ops->hooknum = NF_INET_LOCAL_OUT;
		ops->priority = NF_IP6_PRI_FIRST;
		err = nf_register_net_hook(network->net, ops);
	} else {
		nf_unregister_net_hook(network->net, ops);
	}
	if (!err)
		network->outer_hooked = on;
	return err;
}

static void set_device(struct renet_network *network, struct net_device *dev)
{
	struct net_device *old = rtnl_dereference(network->tunnel);

	if (old && old != dev)
		netdev_rx_handler_unregister(old);
	rcu_assign_pointer(network->tunnel, dev);
}

static int claim_device(struct renet_network *network, u32 ifindex,
			const char **why)
{
	struct net_device *dev = __dev_get_by_index(network->net, ifindex);

	if (!dev) {
		*why = "the tunnel device does not exist";
		return -ENODEV;
	}
	if (!netif_is_geneve(dev)) {
		*why = "the tunnel is not a Geneve device";
		return -EINVAL;
	}
	if (dev != rtnl_dereference(network->tunnel) &&
	    netdev_rx_handler_register(dev, renet_tunnel_receive, network)) {
		*why = "the tunnel device belongs to a bridge or to the other family's network";
		return -EBUSY;
	}
	set_device(network, dev);
	return 0;
}

void renet_tunnel_detach(struct renet_network *network)
{
	if (rcu_access_pointer(network->tunnel)) {
		rtnl_lock();
		set_device(network, NULL);
		rtnl_unlock();
	}
	set_outer_hook(network, false);
}

int renet_tunnel_attach(struct renet_network *network,
			const struct renet_tunnel_config *tunnel,
			const char **why)
{
	bool had_hook = network->outer_hooked;
	bool needs_hook = tunnel->endpoint.family == AF_INET6;
	int err;

	if (!tunnel->ifindex) {
		renet_tunnel_detach(network);
		return 0;
	}
	err = set_outer_hook(network, had_hook || needs_hook);
	if (err)
		return err;
	rtnl_lock();
	err = claim_device(network, tunnel->ifindex, why);
	rtnl_unlock();
	set_outer_hook(network, err ? had_hook : needs_hook);
	return err;
}

/* The network holds no reference to its device, so it must let go here. */
static int tunnel_device_event(struct notifier_block *block,
			       unsigned long event, void *ptr)
{
	struct net_device *dev = netdev_notifier_info_to_dev(ptr);

	if (event == NETDEV_UNREGISTER &&
	    rcu_access_pointer(dev->rx_handler) == renet_tunnel_receive)
		set_device(rtnl_dereference(dev->rx_handler_data), NULL);
	return NOTIFY_DONE;
}

static struct notifier_block tunnel_notifier = {
	.notifier_call = tunnel_device_event,
};

int __init renet_tunnel_init(void)
{
	return register_netdevice_notifier(&tunnel_notifier);
}

void renet_tunnel_exit(void)
{
	unregister_netdevice_notifier(&tunnel_notifier);
}
