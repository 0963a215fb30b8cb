/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What differs between kernels. Distributions backport freely, so this file
 * probes for features and never looks at the version.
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

#include <linux/netdevice.h>
#include <net/dst_metadata.h>
#include <net/genetlink.h>
#ifdef HAVE_NET_GSO_H
#include <net/gso.h>
#endif

#ifndef GENL_MCAST_CAP_NET_ADMIN
#define GENL_MCAST_CAP_NET_ADMIN GENL_UNS_ADMIN_PERM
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
