// SPDX-License-Identifier: GPL-2.0
#include "agent/host/sense.h"

#include "agent/host/state.h"

uint64_t host_ports_without_carrier(struct host *h)
{
	uint64_t ports = 0;

	for (unsigned int i = 0; i < h->id.port_count; i++) {
		struct rtnl_link *link;

		if (!h->ports[i].ifindex ||
		    rtnl_link_get_kernel(h->sock, h->ports[i].ifindex, NULL,
					 &link))
			continue;
		if (!(rtnl_link_get_flags(link) & IFF_UP) ||
		    !rtnl_link_get_carrier(link))
			ports |= 1ULL << i;
		rtnl_link_put(link);
	}
	return ports;
}

static uint64_t bytes_sent(struct host *h, int ifindex)
{
	struct rtnl_link *link;
	uint64_t bytes;

	if (rtnl_link_get_kernel(h->sock, ifindex, NULL, &link))
		return 0;
	bytes = rtnl_link_get_stat(link, RTNL_LINK_TX_BYTES);
	rtnl_link_put(link);
	return bytes;
}

uint64_t host_fixed_bytes(struct host *h, const struct kernel_config *config)
{
	uint64_t bytes = 0;

	for (unsigned int i = 0; i < config->fixed_count; i++)
		bytes += bytes_sent(h, (int)config->fixed[i]);
	return config->fixed_count ? bytes : bytes_sent(h, h->endpoint_ifindex);
}
