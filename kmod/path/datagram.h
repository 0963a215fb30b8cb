/* SPDX-License-Identifier: GPL-2.0 */
/* Builds the packets that the module sends on its own account. */
#ifndef RENET_DATAGRAM_H
#define RENET_DATAGRAM_H

#include "path/packet.h"

/* The clock by which they are timed. It wraps. */
static inline u32 renet_now_us(void)
{
	return ktime_to_us(ktime_get());
}

/* @len zero bytes, for the caller to fill from the transport header on. */
struct sk_buff *renet_datagram_alloc(unsigned int len, unsigned int tailroom);
/* Adds the checksum of TCP or UDP, and an IP header with @pkt's addresses. */
void renet_datagram_finish(const struct renet_packet *pkt, u8 protocol, u8 ttl);

#endif
