// SPDX-License-Identifier: GPL-2.0
#include <linux/pkt_sched.h>
#include <net/dsfield.h>
#include <net/ip6_checksum.h>
#include <net/udp.h>

#include "path/datagram.h"

#define DSFIELD 0xc0 /* network control */

struct sk_buff *renet_datagram_alloc(unsigned int len, unsigned int tailroom)
{
	unsigned int headroom = LL_MAX_HEADER + sizeof(struct ipv6hdr);
	struct sk_buff *skb;

	skb = alloc_skb(headroom + len + tailroom, GFP_ATOMIC | __GFP_NOWARN);
	if (!skb)
		return NULL;
	skb_reserve(skb, headroom);
	skb_reset_transport_header(skb);
	skb_put_zero(skb, len);
	skb->priority = TC_PRIO_CONTROL;
	return skb;
}

static void push_header_v4(struct sk_buff *skb, __be32 from, __be32 to,
			   u8 protocol, u8 ttl)
{
	struct iphdr *iph = skb_push(skb, sizeof(*iph));

	*iph = (struct iphdr){
		.version = 4,
		.ihl = sizeof(*iph) / 4,
		.tos = DSFIELD,
		.tot_len = htons(skb->len),
		.frag_off = htons(IP_DF),
		.ttl = ttl,
		.protocol = protocol,
	};
	iph->saddr = from;
	iph->daddr = to;
	ip_send_check(iph);
	skb->protocol = htons(ETH_P_IP);
}

static void push_header_v6(struct sk_buff *skb, const struct in6_addr *from,
			   const struct in6_addr *to, u8 protocol, u8 ttl)
{
	unsigned int len = skb->len;
	struct ipv6hdr *ip6h = skb_push(skb, sizeof(*ip6h));

	ip6_flow_hdr(ip6h, DSFIELD, 0);
	ip6h->payload_len = htons(len);
	ip6h->nexthdr = protocol;
	ip6h->hop_limit = ttl;
	ip6h->saddr = *from;
	ip6h->daddr = *to;
	skb->protocol = htons(ETH_P_IPV6);
}

void renet_datagram_finish(const struct renet_packet *pkt, u8 protocol, u8 ttl)
{
	struct renet_addr from = renet_key_to_addr(pkt->saddr, pkt->family);
	struct renet_addr to = renet_key_to_addr(pkt->daddr, pkt->family);
	struct sk_buff *skb = pkt->skb;
	__wsum sum = csum_partial(skb->data, skb->len, 0);
	__sum16 check;

	if (pkt->family == AF_INET) {
		check = csum_tcpudp_magic(from.v4, to.v4, skb->len, protocol,
					  sum);
		push_header_v4(skb, from.v4, to.v4, protocol, ttl);
	} else {
		check = csum_ipv6_magic(&from.v6, &to.v6, skb->len, protocol,
					sum);
		push_header_v6(skb, &from.v6, &to.v6, protocol, ttl);
	}
	skb_reset_network_header(skb);
	if (protocol == IPPROTO_TCP)
		tcp_hdr(skb)->check = check;
	else
		udp_hdr(skb)->check = check ?: CSUM_MANGLED_0;
}
