// SPDX-License-Identifier: GPL-2.0
#include <linux/ethtool.h>
#include <linux/sockios.h>
#include <string.h>
#include <sys/ioctl.h>

#include "agent/host/state.h"
#include "common/rate.h"

/* Where no device tells, all that matters is that the two are alike. */
#define GUESSED_RATE 10000000

/* Returns 0 if it does not say. */
static uint32_t device_rate(const struct host *h, int ifindex)
{
	struct ethtool_cmd settings = { .cmd = ETHTOOL_GSET };
	struct ifreq request = { .ifr_ifindex = ifindex };
	int fd = nl_socket_get_fd(h->sock);
	uint32_t mbit;

	if (ioctl(fd, SIOCGIFNAME, &request))
		return 0;
	request.ifr_data = (char *)&settings;
	if (ioctl(fd, SIOCETHTOOL, &request))
		return 0;
	mbit = ethtool_cmd_speed(&settings);
	return mbit > RATE_MAX_KBIT / 1000 ? 0 : 1000 * mbit;
}

static uint32_t slowest_port(struct host *h)
{
	uint32_t least = 0;

	for (unsigned int i = 0; i < h->id.port_count; i++) {
		struct host_port *p = &h->ports[i];

		p->rate = device_rate(h, p->ifindex) ?: p->rate;
		if (p->rate && (!least || p->rate < least))
			least = p->rate;
	}
	return least;
}

static uint32_t fixed_device_rate(const struct host *h, const struct options *o)
{
	uint32_t rate = 0;

	for (unsigned int i = 0; !rate && i < o->fixed_count; i++)
		rate = device_rate(h, (int)route_device_index(o->fixed[i]));
	if (!rate && !o->fixed_count)
		rate = device_rate(h, h->endpoint_ifindex);
	return rate  ?:
		       device_rate(h,
				   route_lookup(h->id.address, o->coordinator)
					   .ifindex);
}

void host_rates(struct host *h, const struct options *o, uint32_t *port,
		uint32_t *fixed)
{
	*port = o->port_rate ?: slowest_port(h);
	*fixed = o->fixed_rate ?: fixed_device_rate(h, o);
	if (!*port)
		*port = *fixed ?: GUESSED_RATE;
	if (!*fixed)
		*fixed = *port;
}
