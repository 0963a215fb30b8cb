/* SPDX-License-Identifier: GPL-2.0 */
#undef TRACE_SYSTEM
#define TRACE_SYSTEM renet

#ifndef RENET_TRACE_HELPERS
#define RENET_TRACE_HELPERS

#include "path/link.h"
#include "path/packet.h"

/* As in the kernel's own events, an IPv4 address is stored IPv4-mapped. */
static inline void renet_trace_key(u8 *to, struct renet_key key, u8 family)
{
	struct renet_addr addr = renet_key_to_addr(key, family);

	if (family == AF_INET)
		ipv6_addr_set_v4mapped(addr.v4, &addr.v6);
	memcpy(to, &addr.v6, sizeof(addr.v6));
}

static inline void renet_trace_link(u8 *to, const struct renet_link *link,
				    u8 family)
{
	if (link)
		renet_trace_key(to, renet_link_neighbour(link), family);
	else
		memset(to, 0, sizeof(struct in6_addr));
}

#endif

#if !defined(RENET_TRACE_H) || defined(TRACE_HEADER_MULTI_READ)
#define RENET_TRACE_H

#include <linux/tracepoint.h>

/* clang-format off */
TRACE_EVENT(renet_decision,
	    TP_PROTO(const struct renet_packet *pkt,
		     const struct renet_link *link, enum renet_counter outcome),
	    TP_ARGS(pkt, link, outcome),
	    TP_STRUCT__entry(__field(u32, netns)
			     __array(u8, src, 16)
			     __array(u8, dst, 16)
			     __array(u8, neighbour, 16)
			     __field(u32, len)
			     __field(u8, ttl)
			     __array(char, outcome, 23)),
	    TP_fast_assign(__entry->netns = pkt->network->net->ns.inum;
			   renet_trace_key(__entry->src, pkt->saddr, pkt->family);
			   renet_trace_key(__entry->dst, pkt->daddr, pkt->family);
			   renet_trace_link(__entry->neighbour, link, pkt->family);
			   __entry->len = pkt->skb->len;
			   __entry->ttl = pkt->ttl;
			   strscpy_pad(__entry->outcome, renet_counters[outcome].name,
				       sizeof(__entry->outcome));),
	    TP_printk("netns=%u src=%pI6c dst=%pI6c ttl=%u len=%u outcome=%s neighbour=%pI6c",
		      __entry->netns, __entry->src, __entry->dst, __entry->ttl,
		      __entry->len, __entry->outcome, __entry->neighbour));

TRACE_EVENT(renet_table,
	    TP_PROTO(const struct renet_network *network,
		     const struct renet_table *table),
	    TP_ARGS(network, table),
	    TP_STRUCT__entry(__field(u64, generation)
			     __field(u32, netns)
			     __field(u32, entries)
			     __field(u32, links)
			     __field(u8, ip)),
	    TP_fast_assign(__entry->generation = table->generation;
			   __entry->netns = network->net->ns.inum;
			   __entry->entries = table->entry_count;
			   __entry->links = table->link_count;
			   __entry->ip = network->family == AF_INET ? 4 : 6;),
	    TP_printk("netns=%u ip=%u generation=%llu entries=%u links=%u",
		      __entry->netns, __entry->ip, __entry->generation,
		      __entry->entries, __entry->links));

TRACE_EVENT(renet_link,
	    TP_PROTO(const struct renet_network *network,
		     const struct renet_link *link, bool up),
	    TP_ARGS(network, link, up),
	    TP_STRUCT__entry(__field(u32, netns)
			     __array(u8, neighbour, 16)
			     __field(bool, up)),
	    TP_fast_assign(__entry->netns = network->net->ns.inum;
			   renet_trace_link(__entry->neighbour, link, network->family);
			   __entry->up = up;),
	    TP_printk("netns=%u neighbour=%pI6c state=%s", __entry->netns,
		      __entry->neighbour, __entry->up ? "up" : "down"));
/* clang-format on */

#endif

#undef TRACE_INCLUDE_PATH
#define TRACE_INCLUDE_PATH path
#undef TRACE_INCLUDE_FILE
#define TRACE_INCLUDE_FILE trace
#include <trace/define_trace.h>
