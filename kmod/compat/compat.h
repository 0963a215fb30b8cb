/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What differs between kernels. Distributions backport freely, so this file
 * goes by what probes.c found, and never by the version.
 */
#ifndef RENET_COMPAT_H
#define RENET_COMPAT_H

#include <linux/kconfig.h>

#ifndef CONFIG_INET
#error "ReNet needs a kernel with CONFIG_INET"
#endif
#ifndef CONFIG_NETFILTER
#error "ReNet needs a kernel with CONFIG_NETFILTER"
#endif
#if !IS_ENABLED(CONFIG_IPV6)
#error "ReNet needs a kernel with CONFIG_IPV6"
#endif

#include "compat/have.h"

#include <linux/netdevice.h>
#include <linux/tcp.h>
#include <net/dst_metadata.h>
#include <net/genetlink.h>
#include <net/ip6_route.h>
#ifdef HAVE_NET_GSO_H
#include <net/gso.h>
#endif

#ifdef HAVE_IPV6_STUB
#include <net/ipv6_stubs.h>
#define fib6_lookup(...) ipv6_stub->fib6_lookup(__VA_ARGS__)
#define ip6_fragment(...) ipv6_stub->ipv6_fragment(__VA_ARGS__)
#endif

#ifdef HAVE_EGRESS_HOOK
#include <linux/netfilter_netdev.h>
#else
#define nf_hook_egress_active() false
#define nf_hook_egress(skb, ret, dev) (*(ret) = 0, skb)
#endif

#ifndef HAVE_GROUP_FLAGS
#define RENET_GROUP_FOR_ADMINS
#elif defined(GENL_MCAST_CAP_NET_ADMIN)
#define RENET_GROUP_FOR_ADMINS .flags = GENL_MCAST_CAP_NET_ADMIN
#else
#define RENET_GROUP_FOR_ADMINS .flags = GENL_UNS_ADMIN_PERM
#endif

#ifndef HAVE_SKB_CLEAR_TSTAMP
static inline void skb_clear_tstamp(struct sk_buff *skb)
{
	skb->tstamp = 0;
}
#endif

#ifndef HAVE_SKB_TCP_ALL_HEADERS
static inline int skb_tcp_all_headers(const struct sk_buff *skb)
{
	return skb_transport_offset(skb) + tcp_hdrlen(skb);
}
#endif

/* Disabling bottom halves does not exclude other tasks under PREEMPT_RT. */
#ifndef preempt_disable_nested
#define preempt_disable_nested() preempt_disable()
#define preempt_enable_nested() preempt_enable()
#endif

static inline bool renet_dst_is_shared(const struct dst_entry *dst)
{
#ifdef HAVE_DST_RCUREF
	return rcuref_read((rcuref_t *)&dst->__rcuref) != 1;
#else
	return atomic_read(&dst->__refcnt) != 1;
#endif
}

/* The extension header that BIG TCP adds, in the kernels where it adds one. */
static inline unsigned int renet_jumbo_header_len(const struct sk_buff *skb)
{
#ifdef HAVE_HOPOPT_JUMBO
	if (ipv6_has_hopopt_jumbo(skb))
		return sizeof(struct hop_jumbo_hdr);
#endif
	return 0;
}

/* As in ip_tunnel_info_opts_set(). Only some kernels check a member's size. */
static inline size_t renet_tunnel_option_room(struct ip_tunnel_info *info)
{
#if defined(CONFIG_FORTIFY_SOURCE) && defined(__member_size)
	return __member_size(ip_tunnel_info_opts(info));
#else
	return SIZE_MAX;
#endif
}

/*
 * The Geneve driver copies an option to this same place. Where the compiler
 * takes that to have no room, FORTIFY_SOURCE warns at the first option.
 */
static inline bool renet_geneve_warns(void)
{
	struct metadata_dst *md = NULL;

	OPTIMIZER_HIDE_VAR(md);
	return !renet_tunnel_option_room(&md->u.tun_info);
}

/* Asks the Geneve device to send the options, and a UDP checksum. */
static inline void renet_tunnel_key_set_flags(struct ip_tunnel_key *key)
{
#ifdef IP_TUNNEL_DECLARE_FLAGS
	__set_bit(IP_TUNNEL_KEY_BIT, key->tun_flags);
	__set_bit(IP_TUNNEL_CSUM_BIT, key->tun_flags);
	__set_bit(IP_TUNNEL_GENEVE_OPT_BIT, key->tun_flags);
#else
	key->tun_flags = TUNNEL_KEY | TUNNEL_CSUM | TUNNEL_GENEVE_OPT;
#endif
}

#endif
