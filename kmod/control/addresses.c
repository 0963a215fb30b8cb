// SPDX-License-Identifier: GPL-2.0
#include <linux/inetdevice.h>
#include <net/addrconf.h>

#include "control/addresses.h"
#include "path/transit.h"

void renet_addresses_read(struct net *net, u8 family)
{
	struct renet_network *network;

	rcu_read_lock();
	network = renet_network_find(net, family);
	if (network) {
		renet_fixed_refresh(&network->fixed, net, &network->config);
		renet_transit_outdate(&network->transit);
	}
	rcu_read_unlock();
}

/* Either network's tunnel may have an endpoint of the other's family. */
static int address_changed(struct net *net, const struct renet_addr *addr)
{
	unsigned int i;

	rcu_read_lock();
	for (i = 0; i < ARRAY_SIZE(renet_net(net)->networks); i++) {
		struct renet_network *network;
		struct renet_config *config;

		network = rcu_dereference(renet_net(net)->networks[i]);
		if (!network)
			continue;
		config = rcu_dereference(network->config);
		if (renet_addr_eq(addr, &config->address) ||
		    renet_addr_eq(addr, &config->tunnel.endpoint))
			renet_addresses_read(net, network->family);
	}
	rcu_read_unlock();
	return NOTIFY_DONE;
}

static int address_event_v4(struct notifier_block *block, unsigned long event,
			    void *ptr)
{
	const struct in_ifaddr *ifa = ptr;
	struct renet_addr addr =
		renet_key_to_addr(renet_key_from_v4(ifa->ifa_local), AF_INET);

	return address_changed(dev_net(ifa->ifa_dev->dev), &addr);
}

static int address_event_v6(struct notifier_block *block, unsigned long event,
			    void *ptr)
{
	const struct inet6_ifaddr *ifa = ptr;
	struct renet_addr addr = { .v6 = ifa->addr, .family = AF_INET6 };

	return address_changed(dev_net(ifa->idev->dev), &addr);
}

static struct notifier_block address_notifier_v4 = {
	.notifier_call = address_event_v4,
};

static struct notifier_block address_notifier_v6 = {
	.notifier_call = address_event_v6,
};

void renet_addresses_init(void)
{
	register_inetaddr_notifier(&address_notifier_v4);
	register_inet6addr_notifier(&address_notifier_v6);
}

void renet_addresses_exit(void)
{
	unregister_inet6addr_notifier(&address_notifier_v6);
	unregister_inetaddr_notifier(&address_notifier_v4);
}
