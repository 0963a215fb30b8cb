// SPDX-License-Identifier: GPL-2.0
#include <linux/icmp.h>
#include <linux/icmpv6.h>
#include <linux/jhash.h>
#include <linux/tcp.h>
#include <net/icmp.h>
#include <net/ndisc.h>

#include "defaults.h"
#include "path/packet.h"

/* As IANA assigns it, and enough above for 255 hops of three probes each. */
#define TRACEROUTE_PORT 33434
#define TRACEROUTE_PORTS (3 * U8_MAX)

union transport_start {
	__be16 ports[2];
	u8 type; /* of ICMP */
};

/* The offset of the transport header, or a negative number if it has none. */
static int transport_offset(const struct renet_packet *pkt, u8 *protocol)
{
	const struct sk_buff *skb = pkt->skb;
	__be16 frag_off;
	int offset;

	if (pkt->family == AF_INET) {
		*protocol = ip_hdr(skb)->protocol;
		if (ip_hdr(skb)->frag_off & htons(IP_OFFSET))
			return -1;
		return ip_hdrlen(skb);
	}
	*protocol = ipv6_hdr(skb)->nexthdr;
	if (likely(*protocol == IPPROTO_TCP || *protocol == IPPROTO_UDP))
		return sizeof(struct ipv6hdr);
	offset = ipv6_skip_exthdr(skb, sizeof(struct ipv6hdr), protocol,
				  &frag_off);
	return frag_off & htons(IP6_OFFSET) ? -1 : offset;
}

static const union transport_start *
transport_header(const struct renet_packet *pkt, u8 *protocol,
		 union transport_start *buffer)
{
	int offset = transport_offset(pkt, protocol);

	if (offset < 0)
		return NULL;
	return skb_header_pointer(pkt->skb, offset, sizeof(*buffer), buffer);
}

struct renet_ports renet_packet_ports(const struct renet_packet *pkt)
{
	const union transport_start *l4;
	struct renet_ports ports = {};
	union transport_start buffer;

	l4 = transport_header(pkt, &ports.protocol, &buffer);
	if (l4 &&
	    (ports.protocol == IPPROTO_TCP || ports.protocol == IPPROTO_UDP)) {
		ports.source = l4->ports[0];
		ports.dest = l4->ports[1];
	}
	return ports;
}

const struct tcphdr *renet_packet_tcp(const struct renet_packet *pkt,
				      struct tcphdr *buffer)
{
	u8 protocol;
	int offset = transport_offset(pkt, &protocol);

	if (offset < 0 || protocol != IPPROTO_TCP)
		return NULL;
	return skb_header_pointer(pkt->skb, offset, sizeof(*buffer), buffer);
}

u32 renet_packet_payload(const struct renet_packet *pkt)
{
	const struct tcphdr *tcp;
	struct tcphdr buffer;
	u8 protocol;
	int headers = transport_offset(pkt, &protocol);

	if (headers < 0) {
		headers = renet_ip_header_len(pkt->family);
	} else if (protocol == IPPROTO_UDP) {
		headers += sizeof(struct udphdr);
	} else if (protocol == IPPROTO_TCP) {
		tcp = skb_header_pointer(pkt->skb, headers, sizeof(buffer),
					 &buffer);
		headers += tcp ? tcp->doff * 4 : 0;
	}
	return pkt->skb->len - min_t(u32, pkt->skb->len, headers);
}

/* Whether an Ethernet frame with TCP in it follows a UDP tunnel's own header. */
static bool carries_bare_tcp(const struct sk_buff *skb)
{
	const struct ipv6hdr *ip6h;
	struct ipv6hdr buffer;

	if (skb->inner_protocol_type != ENCAP_TYPE_ETHER ||
	    skb->inner_protocol != htons(ETH_P_TEB) ||
	    (skb_shinfo(skb)->gso_type & (SKB_GSO_GRE | SKB_GSO_GRE_CSUM)))
		return false;
	ip6h = skb_header_pointer(skb, skb_inner_network_offset(skb),
				  sizeof(buffer), &buffer);
	if (ip6h && ip6h->version == 4)
		return ((const struct iphdr *)ip6h)->protocol == IPPROTO_TCP;
	return ip6h && ip6h->version == 6 && ip6h->nexthdr == IPPROTO_TCP;
}

/*
 * VXLAN and its like take their source port from the flow inside, even if that
 * has since been given a sequence number, as by ESP. Only TCP is sure to have none.
 */
bool renet_packet_is_ordered_tunnel(const struct renet_packet *pkt,
				    const struct renet_ports *ports)
{
	if (ports->protocol != IPPROTO_UDP)
		return ports->protocol != IPPROTO_TCP;
	return pkt->skb->inner_protocol && !carries_bare_tcp(pkt->skb);
}

static bool icmp_type_is_error(u8 type)
{
	return type == ICMP_DEST_UNREACH || type == ICMP_REDIRECT ||
	       type == ICMP_TIME_EXCEEDED || type == ICMP_PARAMETERPROB;
}

/*
 * ICMP errors are exempt so that they do not depend on the path that caused
 * them, and so that a traceroute is not mistaken for its relays' demand.
 */
enum renet_class renet_packet_class(const struct renet_packet *pkt)
{
	const struct renet_config *config = pkt->config;
	const union transport_start *l4;
	union transport_start buffer;
	bool exempt = false;
	u8 protocol;

	l4 = transport_header(pkt, &protocol, &buffer);
	if (!l4)
		return RENET_CLASS_DATA;

	if (protocol == IPPROTO_TCP) {
		exempt = config->control_port &&
			 (l4->ports[0] == config->control_port ||
			  l4->ports[1] == config->control_port);
	} else if (protocol == IPPROTO_UDP) {
		exempt = config->tunnel.port &&
			 l4->ports[1] == config->tunnel.port;
	} else if (protocol == IPPROTO_ICMP && pkt->family == AF_INET) {
		exempt = icmp_type_is_error(l4->type);
	} else if (protocol == IPPROTO_ICMPV6 && pkt->family == AF_INET6) {
		if (l4->type >= NDISC_ROUTER_SOLICITATION &&
		    l4->type <= NDISC_REDIRECT)
			return RENET_CLASS_DISCOVERY;
		exempt = !(l4->type & ICMPV6_INFOMSG_MASK);
	}
	return exempt ? RENET_CLASS_EXEMPT : RENET_CLASS_DATA;
}

/*
 * BGP, BFD and their like send with a TTL that just reaches, or that must
 * arrive as 255. Only traceroute wants its packets to expire.
 */
bool renet_packet_needs_ttl(const struct renet_packet *pkt)
{
	u8 low = min_t(u8, pkt->config->escape_ttl, RENET_DEFAULT_ESCAPE_TTL);
	const union transport_start *l4;
	union transport_start buffer;
	u8 protocol;

	if (likely(pkt->ttl >= low))
		return pkt->ttl == U8_MAX;
	l4 = transport_header(pkt, &protocol, &buffer);
	return !l4 || protocol != IPPROTO_UDP ||
	       (u16)(ntohs(l4->ports[1]) - TRACEROUTE_PORT) >= TRACEROUTE_PORTS;
}

/*
 * Since Linux 6.13 a reply that TCP makes on the side carries the socket that it
 * is about, which then has no timer for it.
 */
static bool has_timers(const struct sk_buff *skb)
{
	const struct sock *sk = skb->sk;

	if (!sk || sk->sk_state == TCP_TIME_WAIT || sk->sk_state == TCP_LISTEN)
		return false;
	if (!sk_fullsock(sk))
		return true;
	return sk->sk_type == SOCK_RAW ? !sk->sk_kern_sock :
					 skb->destructor != sock_edemux;
}

/* Resets, SYN cookies and the acknowledgements of TIME_WAIT. */
bool renet_packet_is_stateless_tcp(const struct renet_packet *pkt)
{
	const struct tcphdr *tcp;
	struct tcphdr buffer;

	if (pkt->skb->skb_iif || has_timers(pkt->skb))
		return false;
	tcp = renet_packet_tcp(pkt, &buffer);
	return tcp && (tcp->rst || tcp->ack);
}

bool __renet_packet_fits(const struct renet_packet *pkt, u32 mtu)
{
	if (!skb_is_gso(pkt->skb))
		return false;
	/* BIG TCP's extension header is gone once the packet is segmented. */
	if (pkt->family == AF_INET6)
		mtu += renet_jumbo_header_len(pkt->skb);
	return skb_gso_validate_network_len(pkt->skb, mtu);
}

u32 renet_packet_frag_max(const struct renet_packet *pkt)
{
	return pkt->family == AF_INET ? IPCB(pkt->skb)->frag_max_size :
					IP6CB(pkt->skb)->frag_max_size;
}

bool renet_packet_may_fragment(const struct renet_packet *pkt, u32 mtu)
{
	const struct sk_buff *skb = pkt->skb;

	if (mtu < renet_min_mtu(pkt->family))
		return false;
	if (pkt->family == AF_INET && !(ip_hdr(skb)->frag_off & htons(IP_DF)))
		return true;
	return skb->ignore_df && renet_packet_frag_max(pkt) <= mtu;
}

u32 renet_packet_sender(const struct renet_packet *pkt)
{
	u8 addr[MAX_ADDR_LEN] = {};

	if (!dev_parse_header(pkt->skb, addr))
		return 0;
	return jhash(addr, sizeof(addr), pkt->skb->dev->ifindex);
}

struct dst_entry *renet_packet_route_to(const struct renet_packet *pkt,
					struct renet_key addr)
{
	struct renet_addr to = renet_key_to_addr(addr, pkt->family);
	const struct renet_addr *from = &pkt->config->address;
	const struct renet_network *network = pkt->network;

	return renet_fixed_route(&network->fixed, network->net, from, &to) ?:
		       renet_route_get(network->net, from, &to, 0);
}

bool renet_packet_route(const struct renet_packet *pkt)
{
	struct dst_entry *dst;

	if (skb_valid_dst(pkt->skb))
		return true;
	dst = renet_packet_route_to(pkt, pkt->daddr) ?:
		      renet_packet_route_to(pkt, pkt->saddr);
	if (!dst)
		return false;
	skb_dst_drop(pkt->skb);
	skb_dst_set(pkt->skb, dst);
	return true;
}

/* The stack has not checked the source, which might be a broadcast address. */
static bool may_send_error(const struct renet_packet *pkt)
{
	if (!renet_packet_from_self(pkt) &&
	    renet_packet_device_to(pkt, pkt->saddr) == RENET_ROUTE_LOCAL)
		return false;
	return renet_packet_route(pkt);
}

/* The _ndo_ calls undo this host's source NAT in the packet that they quote. */
void renet_packet_send_too_big(const struct renet_packet *pkt, u32 mtu)
{
	if (!may_send_error(pkt))
		return;
	if (pkt->family == AF_INET)
		icmp_ndo_send(pkt->skb, ICMP_DEST_UNREACH, ICMP_FRAG_NEEDED,
			      htonl(mtu));
	else
		icmpv6_ndo_send(pkt->skb, ICMPV6_PKT_TOOBIG, 0,
				max_t(u32, mtu, IPV6_MIN_MTU));
}

void renet_packet_send_time_exceeded(const struct renet_packet *pkt)
{
	if (!may_send_error(pkt))
		return;
	if (pkt->family == AF_INET)
		icmp_send(pkt->skb, ICMP_TIME_EXCEEDED, ICMP_EXC_TTL, 0);
	else
		icmpv6_send(pkt->skb, ICMPV6_TIME_EXCEED, ICMPV6_EXC_HOPLIMIT,
			    0);
}

void renet_packet_drop(const struct renet_packet *pkt, enum renet_counter why)
{
	renet_count(pkt->network, why);
	kfree_skb(pkt->skb);
}
