// SPDX-License-Identifier: GPL-2.0
#include "path/network.h"

unsigned int renet_net_id __read_mostly;

struct renet_network *renet_network_find(const struct net *net, u8 family)
{
	return renet_deref(net, renet_net(net)->networks[family == AF_INET6]);
}
