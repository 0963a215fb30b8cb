// SPDX-License-Identifier: GPL-2.0
#include <net/tcp.h>

#include "path/segment.h"

#define MIN_SEGMENT 256

static bool is_whole_tcp(const struct renet_packet *pkt)
{
	const struct sk_buff *skb = pkt->skb;

	if (pkt->family == AF_INET6)
		return ipv6_hdr(skb)->nexthdr == IPPROTO_TCP;
	return ip_hdr(skb)->protocol == IPPROTO_TCP &&
	       ip_hdr(skb)->frag_off == htons(IP_DF);
}

bool renet_can_resegment(const struct renet_packet *pkt, u32 mtu)
{
	const struct sk_buff *skb = pkt->skb;

	if (skb->ip_summed != CHECKSUM_PARTIAL || skb->encapsulation ||
	    skb_has_frag_list(skb) || !skb_transport_header_was_set(skb) ||
	    skb_checksum_start_offset(skb) != skb_transport_offset(skb) ||
	    skb_transport_offset(skb) + sizeof(struct tcphdr) >
		    skb_headlen(skb) ||
	    skb_tcp_all_headers(skb) + MIN_SEGMENT > mtu)
		return false;
	if (skb_is_gso(skb))
		return skb_is_gso_tcp(skb);
	/* Longer options might hold a signature of this very segment. */
	return is_whole_tcp(pkt) && !tcp_hdr(skb)->syn && !tcp_hdr(skb)->urg &&
	       tcp_hdrlen(skb) <=
		       sizeof(struct tcphdr) + TCPOLEN_TSTAMP_ALIGNED;
}

int renet_resegment(const struct renet_packet *pkt, u32 mtu)
{
	struct sk_buff *skb = pkt->skb;
	unsigned int headers = skb_tcp_all_headers(skb);
	struct skb_shared_info *shinfo;

	if (skb_unclone(skb, GFP_ATOMIC))
		return -ENOMEM;
	shinfo = skb_shinfo(skb);
	if (!skb_is_gso(skb))
		shinfo->gso_type = pkt->family == AF_INET ? SKB_GSO_TCPV4 :
							    SKB_GSO_TCPV6;
	shinfo->gso_size = mtu - headers;
	shinfo->gso_segs = DIV_ROUND_UP(skb->len - headers, shinfo->gso_size);
	return 0;
}
