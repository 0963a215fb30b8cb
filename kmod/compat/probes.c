// SPDX-License-Identifier: GPL-2.0
/*
 * Each section is compiled alone, and is no part of the module. If the one
 * under PROBE_X compiles, compat.h sees HAVE_X.
 */
#ifdef PROBE_DST_RCUREF
#include <net/dst.h>
static_assert(sizeof_field(struct dst_entry, __rcuref));
#endif

#ifdef PROBE_EGRESS_HOOK
#include <linux/netfilter_netdev.h>
static_assert(sizeof(typeof(nf_hook_egress) *));
#endif

#ifdef PROBE_GROUP_FLAGS
#include <net/genetlink.h>
static_assert(sizeof_field(struct genl_multicast_group, flags));
#endif

#ifdef PROBE_HOPOPT_JUMBO
#include <net/ipv6.h>
static_assert(sizeof(typeof(ipv6_has_hopopt_jumbo) *));
#endif

#ifdef PROBE_IPV6_STUB
#include <net/ipv6_stubs.h>
static_assert(sizeof(ipv6_stub->fib6_lookup));
static_assert(sizeof(ipv6_stub->ipv6_fragment));
#endif

#ifdef PROBE_NET_GSO_H
#include <net/gso.h>
#endif

#ifdef PROBE_SKB_CLEAR_TSTAMP
#include <linux/skbuff.h>
static_assert(sizeof(typeof(skb_clear_tstamp) *));
#endif

#ifdef PROBE_SKB_TCP_ALL_HEADERS
#include <linux/tcp.h>
static_assert(sizeof(typeof(skb_tcp_all_headers) *));
#endif
