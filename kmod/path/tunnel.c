// SPDX-License-Identifier: GPL-2.0
/*
 * Links over the kernel's Geneve device. The tunnel's overhead is hidden from
 * the source: TCP is cut into smaller segments, and any other packet that may
 * not be fragmented travels in outer fragments.
 */
#include <linux/etherdevice.h>
#include <net/dsfield.h>
#include <net/geneve.h>
#include <net/tcp.h>

#include "path/tunnel.h"

#define OPTION_CLASS 0xff52 /* in the range for experimental use */
#define OPTION_TYPE 1
#define OPTION_F_RETURNED BIT(0)
#define OUTER_TTL 64

struct renet_option {
	__be16 class;
	u8 type;
	u8 words; /* after these four bytes */
	__be32 flags;
	__be64 cookie;
	struct in6_addr origin; /* an IPv4 endpoint comes first, then zeros */
};

static_assert(sizeof(struct renet_option) == RENET_TUNNEL_OPTION_SIZE);

static const struct renet_option *option_of(const struct sk_buff *skb,
					    const struct renet_config *config)
{
	struct ip_tunnel_info *info = skb_tunnel_info(skb);
	const struct renet_option *option;
	unsigned int i;

	if (!info || info->options_len != sizeof(*option))
		return NULL;
	option = ip_tunnel_info_opts(info);
	if (option->class != htons(OPTION_CLASS) || option->type != OPTION_TYPE)
		return NULL;
	for (i = 0; i < config->tunnel.cookie_count; i++)
		if (option->cookie == config->tunnel.cookies[i])
			return option;
	return NULL;
}

bool renet_tunnel_read(const struct renet_packet *pkt,
		       struct renet_addr *origin, bool *returned)
{
	const struct renet_option *option = option_of(pkt->skb, pkt->config);

	if (!option)
		return false;
	origin->v6 = option->origin;
	origin->family = pkt->config->tunnel.endpoint.family;
	*returned = option->flags & htonl(OPTION_F_RETURNED);
	return true;
}

/* Guards the device itself, since other protocols never reach our hooks. */
rx_handler_result_t renet_tunnel_receive(struct sk_buff **pskb)
{
	struct sk_buff *skb = *pskb;
	struct renet_network *network;
	u16 protocol;

	network = rcu_dereference(skb->dev->rx_handler_data);
	protocol = network->family == AF_INET ? ETH_P_IP : ETH_P_IPV6;
	if (skb->protocol != htons(protocol) ||
	    !option_of(skb, rcu_dereference(network->config))) {
		renet_count(network, RENET_TUNNEL_REFUSED);
		kfree_skb(skb);
		return RX_HANDLER_CONSUMED;
	}
	/* The sender does not know this device's address. */
	skb->pkt_type = PACKET_HOST;
	return RX_HANDLER_PASS;
}

u32 renet_tunnel_inner_mtu(const struct renet_config *config, u32 outer_mtu)
{
	u32 overhead = sizeof(struct udphdr) + sizeof(struct genevehdr) +
		       sizeof(struct renet_option) + ETH_HLEN;

	overhead += renet_ip_header_len(config->tunnel.endpoint.family);
	return clamp_t(u32, outer_mtu, overhead + 1, IP_MAX_MTU) - overhead;
}

bool renet_tunnel_hop(const struct renet_network *network,
		      const struct renet_config *config,
		      const struct renet_addr *endpoint, struct renet_hop *hop)
{
	hop->dev = rcu_dereference(network->tunnel);
	hop->via = *endpoint;
	hop->type = RENET_HOP_TUNNEL;
	hop->limit = renet_tunnel_inner_mtu(config, IP_MAX_MTU);
	hop->mtu = hop->limit;
	return hop->dev && netif_running(hop->dev) &&
	       endpoint->family == config->tunnel.endpoint.family;
}

/* A relay turns round the metadata that the packet arrived with. */
static struct ip_tunnel_info *tunnel_info(const struct renet_packet *pkt)
{
	struct metadata_dst *md = skb_metadata_dst(pkt->skb);

	if (pkt->origin && md && !renet_dst_is_shared(&md->dst))
		return &md->u.tun_info;
	md = metadata_dst_alloc(sizeof(struct renet_option), METADATA_IP_TUNNEL,
				GFP_ATOMIC);
	if (!md)
		return NULL;
	skb_dst_drop(pkt->skb);
	skb_dst_set(pkt->skb, &md->dst);
	return &md->u.tun_info;
}

static void set_key(struct ip_tunnel_info *info, const struct renet_packet *pkt,
		    const struct renet_addr *to)
{
	const struct renet_addr *from = &pkt->config->tunnel.endpoint;
	struct ip_tunnel_key *key = &info->key;

	memset(key, 0, sizeof(*key));
	info->mode = IP_TUNNEL_INFO_TX;
	if (to->family == AF_INET) {
		key->u.ipv4.src = from->v4;
		key->u.ipv4.dst = to->v4;
	} else {
		key->u.ipv6.src = from->v6;
		key->u.ipv6.dst = to->v6;
		info->mode |= IP_TUNNEL_INFO_IPV6;
	}
	key->ttl = OUTER_TTL;
	key->tos = pkt->family == AF_INET ?
			   ipv4_get_dsfield(ip_hdr(pkt->skb)) :
			   ipv6_get_dsfield(ipv6_hdr(pkt->skb));
	renet_tunnel_key_set_flags(key);
}

static void set_option(struct ip_tunnel_info *info,
		       const struct renet_packet *pkt, bool returned)
{
	const struct renet_tunnel_config *tunnel = &pkt->config->tunnel;
	struct renet_option *option = ip_tunnel_info_opts(info);

	info->options_len = sizeof(*option);
	option->class = htons(OPTION_CLASS);
	option->type = OPTION_TYPE;
	option->words = sizeof(*option) / 4 - 1;
	option->flags = htonl(returned ? OPTION_F_RETURNED : 0);
	option->cookie = tunnel->cookies[0];
	option->origin = (pkt->origin ?: &tunnel->endpoint)->v6;
}

static bool has_other_hook(const struct renet_network *network, u8 family,
			   unsigned int hook)
{
	const struct nf_hook_entries *entries;

	entries = renet_hook_entries(network->net, family, hook);
	return entries && (entries->num_hook_entries > 1 ||
			   entries->hooks[0].priv != network);
}

static bool outer_is_filtered(const struct renet_packet *pkt)
{
	u8 family = pkt->config->tunnel.endpoint.family;

	return has_other_hook(pkt->network, family, NF_INET_LOCAL_OUT) ||
	       has_other_hook(pkt->network, family, NF_INET_POST_ROUTING) ||
	       nf_hook_egress_active();
}

int renet_tunnel_prepare(const struct renet_packet *pkt,
			 const struct renet_hop *hop)
{
	struct ip_tunnel_info *info = tunnel_info(pkt);
	struct sk_buff *skb = pkt->skb;

	if (!info || skb_cow_head(skb, LL_RESERVED_SPACE(hop->dev)))
		return -ENOMEM;
	set_key(info, pkt, &hop->via);
	set_option(info, pkt, hop->type == RENET_HOP_RETURN);

	if (hop->dev->type == ARPHRD_ETHER) {
		struct ethhdr *eth = __skb_push(skb, ETH_HLEN);

		eth_broadcast_addr(eth->h_dest);
		eth_zero_addr(eth->h_source);
		eth->h_proto = skb->protocol;
	}
	skb->dev = hop->dev;
	/* The mark was about the inner packet; rules would apply it again. */
	skb->mark = 0;
	/* Likewise its owner. With no rules, the socket keeps its back pressure. */
	if (skb->sk && outer_is_filtered(pkt))
		skb_orphan(skb);
	return 0;
}

static bool sends_from(const struct renet_network *network,
		       const struct sock *sk)
{
	return network && sk->sk_protocol == IPPROTO_UDP &&
	       inet_sk(sk)->inet_sport ==
		       rcu_dereference(network->config)->tunnel.port;
}

bool __renet_tunnel_is_outer(const struct nf_hook_state *state)
{
	return sends_from(renet_network_find(state->net, AF_INET), state->sk) ||
	       sends_from(renet_network_find(state->net, AF_INET6), state->sk);
}

/* Geneve lets IPv4 fragment its outer packets, but not IPv6. */
unsigned int renet_tunnel_outer_hook(void *priv, struct sk_buff *skb,
				     const struct nf_hook_state *state)
{
	if (renet_tunnel_is_outer(state))
		skb->ignore_df = 1;
	return NF_ACCEPT;
}
