/* SPDX-License-Identifier: GPL-2.0 */
/* Addresses as packets carry them, and as the numbers that tables compare. */
#ifndef RENET_ADDR_H
#define RENET_ADDR_H

#include <net/ip.h>
#include <net/ipv6.h>

#include "base/hash.h"

/* Bytes that the family does not use are zero. */
struct renet_addr {
	union {
		__be32 v4;
		struct in6_addr v6;
	};
	u32 family;
};

static inline unsigned int renet_addr_size(u8 family)
{
	return family == AF_INET ? sizeof(__be32) : sizeof(struct in6_addr);
}

static inline unsigned int renet_ip_header_len(u8 family)
{
	return family == AF_INET ? sizeof(struct iphdr) :
				   sizeof(struct ipv6hdr);
}

static inline u32 renet_min_mtu(u8 family)
{
	return family == AF_INET ? IPV4_MIN_MTU : IPV6_MIN_MTU;
}

static inline bool renet_addr_eq(const struct renet_addr *a,
				 const struct renet_addr *b)
{
	return !memcmp(a, b, sizeof(*a));
}

static inline struct renet_key renet_key_from_v4(__be32 addr)
{
	return (struct renet_key){ 0, ntohl(addr) };
}

static inline struct renet_key renet_key_from_v6(const struct in6_addr *addr)
{
	__be64 half[2];

	memcpy(half, addr, sizeof(half));
	return (struct renet_key){ be64_to_cpu(half[0]), be64_to_cpu(half[1]) };
}

static inline struct renet_key renet_key_from_addr(const struct renet_addr *a)
{
	return a->family == AF_INET ? renet_key_from_v4(a->v4) :
				      renet_key_from_v6(&a->v6);
}

static inline struct renet_addr renet_key_to_addr(struct renet_key key,
						  u8 family)
{
	__be64 half[2] = { cpu_to_be64(key.hi), cpu_to_be64(key.lo) };
	struct renet_addr addr = { .v6 = {}, .family = family };

	if (family == AF_INET)
		addr.v4 = htonl(key.lo);
	else
		memcpy(&addr.v6, half, sizeof(half));
	return addr;
}

static inline struct renet_key renet_key_and(struct renet_key a,
					     struct renet_key b)
{
	return (struct renet_key){ a.hi & b.hi, a.lo & b.lo };
}

/* The mask of an address's first @len bits. */
static inline struct renet_key renet_key_mask(u8 family, unsigned int len)
{
	struct renet_key mask = {};

	if (!len)
		return mask;
	if (family == AF_INET) {
		mask.lo = (u32)(U32_MAX << (32 - len));
	} else if (len <= 64) {
		mask.hi = U64_MAX << (64 - len);
	} else {
		mask.hi = U64_MAX;
		mask.lo = U64_MAX << (128 - len);
	}
	return mask;
}

#endif
