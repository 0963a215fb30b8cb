// SPDX-License-Identifier: GPL-2.0
#include "agent/host/beacon.h"

#include <linux/if_packet.h>
#include <string.h>

#include "agent/host/state.h"

int beacon_open(void)
{
	return socket(AF_PACKET, SOCK_DGRAM | SOCK_NONBLOCK | SOCK_CLOEXEC,
		      htons(ETH_P_802_EX1));
}

bool beacon_send(int fd, const struct host *h, unsigned int port,
		 uint64_t nonce)
{
	struct sockaddr_ll to = { .sll_family = AF_PACKET,
				  .sll_protocol = htons(ETH_P_802_EX1),
				  .sll_halen = ETH_ALEN };
	uint64_t payload = htobe64(nonce);

	if (port >= h->id.port_count)
		return false;
	to.sll_ifindex = h->ports[port].ifindex;
	memset(to.sll_addr, 0xff, ETH_ALEN);
	/* A port with no carrier may refuse it; that is what is being tested. */
	sendto(fd, &payload, sizeof(payload), 0, (struct sockaddr *)&to,
	       sizeof(to));
	return true;
}

int beacon_receive(int fd, const struct host *h, uint64_t *nonce)
{
	struct sockaddr_ll from = { 0 };
	socklen_t size = sizeof(from);

	if (recvfrom(fd, nonce, sizeof(*nonce), 0, (struct sockaddr *)&from,
		     &size) != sizeof(*nonce))
		return -1;
	*nonce = be64toh(*nonce);
	return host_port_number(h, from.sll_ifindex);
}
