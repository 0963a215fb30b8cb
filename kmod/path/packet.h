/* SPDX-License-Identifier: GPL-2.0 */
/* What the hooks need to know of a packet, the same for both families. */
#ifndef RENET_PACKET_H
#define RENET_PACKET_H

#include "compat/compat.h"

#include <net/ip.h>

#include "base/hash.h"
#include "path/network.h"

/* The packet's data begins at its IP header. */
struct renet_packet {
	struct sk_buff *skb;
	struct renet_network *network;
	const struct renet_config *config;
	struct renet_key saddr;
	struct renet_key daddr;
	/* If it came through the tunnel, where it first went in; or NULL. */
	const struct renet_addr *origin;
	u8 family;
	u8 ttl;
};

static inline const struct nf_hook_entries *
renet_hook_entries(const struct net *net, u8 family, unsigned int hook)
{
	return family == AF_INET ? rcu_dereference(net->nf.hooks_ipv4[hook]) :
				   rcu_dereference(net->nf.hooks_ipv6[hook]);
}

/* False if the packet has no whole IP header of @family. */
static __always_inline bool renet_packet_parse(struct renet_packet *pkt,
					       struct renet_network *network,
					       struct sk_buff *skb, u8 family)
{
	if (family == AF_INET) {
		const struct iphdr *iph;

		if (!pskb_may_pull(skb, sizeof(*iph)))
			return false;
		iph = ip_hdr(skb);
		if (iph->ihl < 5 || iph->ihl * 4 > skb_headlen(skb))
			return false;
		pkt->saddr = renet_key_from_v4(iph->saddr);
		pkt->daddr = renet_key_from_v4(iph->daddr);
		pkt->ttl = iph->ttl;
	} else {
		const struct ipv6hdr *ip6h;

		if (!pskb_may_pull(skb, sizeof(*ip6h)))
			return false;
		ip6h = ipv6_hdr(skb);
		pkt->saddr = renet_key_from_v6(&ip6h->saddr);
		pkt->daddr = renet_key_from_v6(&ip6h->daddr);
		pkt->ttl = ip6h->hop_limit;
	}
	pkt->skb = skb;
	pkt->network = network;
	pkt->config = rcu_dereference(network->config);
	pkt->origin = NULL;
	pkt->family = family;
	return true;
}

static inline bool renet_packet_in_prefix(const struct renet_packet *pkt)
{
	return renet_config_covers(pkt->config, pkt->daddr) &&
	       renet_config_covers(pkt->config, pkt->saddr);
}

static inline struct renet_key renet_packet_src(const struct renet_packet *pkt)
{
	return renet_config_key(pkt->config, pkt->saddr);
}

static inline struct renet_key renet_packet_dst(const struct renet_packet *pkt)
{
	return renet_config_key(pkt->config, pkt->daddr);
}

static inline bool renet_packet_from_self(const struct renet_packet *pkt)
{
	return renet_key_eq(renet_packet_src(pkt), pkt->config->self);
}

static inline bool renet_packet_to_self(const struct renet_packet *pkt)
{
	return renet_key_eq(renet_packet_dst(pkt), pkt->config->self);
}

static inline enum renet_standing
renet_packet_standing(const struct renet_packet *pkt)
{
	return renet_members_pair(rcu_dereference(pkt->network->members),
				  renet_packet_src(pkt), renet_packet_dst(pkt));
}

/* The ifindex by which this host reaches @addr, or a RENET_ROUTE_*. */
static inline int renet_packet_device_to(const struct renet_packet *pkt,
					 struct renet_key addr)
{
	return renet_route_device(pkt->network->routes, pkt->network->net,
				  &pkt->config->address, addr);
}

/* A packet's outer protocol, and its ports if that is TCP or UDP. */
struct renet_ports {
	__be16 source;
	__be16 dest;
	u8 protocol;
};

struct renet_ports renet_packet_ports(const struct renet_packet *pkt);
/* Its TCP header, if it has one. */
const struct tcphdr *renet_packet_tcp(const struct renet_packet *pkt,
				      struct tcphdr *buffer);
/* Its length less the headers of IP, and of TCP or UDP. */
u32 renet_packet_payload(const struct renet_packet *pkt);
/* Whether it may be a tunnel's that numbers its packets, and must not be split. */
bool renet_packet_is_ordered_tunnel(const struct renet_packet *pkt,
				    const struct renet_ports *ports);

static inline u32 renet_packet_flow_hash(const struct renet_packet *pkt,
					 const struct renet_ports *ports)
{
	struct renet_key rest = {
		renet_key_hash(pkt->saddr),
		(u64)ports->protocol << 32 | (__force u32)ports->source << 16 |
			(__force u32)ports->dest,
	};

	return renet_pair_hash(pkt->daddr, rest) >> 32;
}

/* In a tunnel's packet, that of the connection inside. */
static inline const struct tcp_sock *
renet_skb_tcp_socket(const struct sk_buff *skb)
{
	const struct sock *sk = skb->sk;

	return sk && sk_fullsock(sk) && sk->sk_type == SOCK_STREAM &&
			       sk->sk_protocol == IPPROTO_TCP ?
		       (const struct tcp_sock *)sk :
		       NULL;
}

enum renet_class {
	RENET_CLASS_DATA,
	RENET_CLASS_EXEMPT, /* belongs on the fixed network */
	RENET_CLASS_DISCOVERY, /* must not even be forwarded */
};

enum renet_class renet_packet_class(const struct renet_packet *pkt);
/* Whether it would be lost for having had relays use up its TTL. */
bool renet_packet_needs_ttl(const struct renet_packet *pkt);
/* Whether this host's TCP sends it with no socket that could time out. */
bool renet_packet_is_stateless_tcp(const struct renet_packet *pkt);
bool __renet_packet_fits(const struct renet_packet *pkt, u32 mtu);
/* Whether this host may cut the packet into fragments of @mtu bytes. */
bool renet_packet_may_fragment(const struct renet_packet *pkt, u32 mtu);
/* The longest fragment that it was reassembled from, or 0. */
u32 renet_packet_frag_max(const struct renet_packet *pkt);
/* A hash of the device and the link-layer address that it came from, or 0. */
u32 renet_packet_sender(const struct renet_packet *pkt);
/* The fixed network's route to @addr, or else any other; or NULL. */
struct dst_entry *renet_packet_route_to(const struct renet_packet *pkt,
					struct renet_key addr);
/* Gives the packet a route if it has none; ICMP and fragmentation need one. */
bool renet_packet_route(const struct renet_packet *pkt);
void renet_packet_send_too_big(const struct renet_packet *pkt, u32 mtu);
void renet_packet_send_time_exceeded(const struct renet_packet *pkt);
void renet_packet_drop(const struct renet_packet *pkt, enum renet_counter why);

/* A merged packet is judged by the segments that it stands for. */
static inline bool renet_packet_fits(const struct renet_packet *pkt, u32 mtu)
{
	return likely(pkt->skb->len <= mtu) || __renet_packet_fits(pkt, mtu);
}

#endif
