// SPDX-License-Identifier: GPL-2.0
#include <linux/netdevice.h>

#include "base/stats.h"

/* clang-format off */
const struct renet_counter_info renet_counters[RENET_COUNTER_COUNT] = {
	[RENET_SOURCE_LINK] = { "source_link",
		"Packets from this host that left over a link." },
	[RENET_SOURCE_NO_ENTRY] = { "source_no_entry",
		"Packets from this host that took the fixed network because no entry named a link." },
	[RENET_SOURCE_LINK_DOWN] = { "source_link_down",
		"Packets from this host that took the fixed network because their link was down." },
	[RENET_SOURCE_TOO_BIG] = { "source_too_big",
		"Packets from this host that took the fixed network because they did not fit their link." },
	[RENET_SOURCE_EXEMPT] = { "source_exempt",
		"Packets from this host of a kind that is never steered: control, tunnel, neighbour discovery, ICMP errors, TCP resets, a TTL of 255 or a low one." },
	[RENET_SOURCE_NO_MEMBER] = { "source_no_member",
		"Packets from this host that were left alone because one of their addresses is no member's." },
	[RENET_SOURCE_OTHER_ROUTE] = { "source_other_route",
		"Packets from this host that were left alone because their route is not the fixed network: IPsec, a VPN, another card or table." },
	[RENET_SOURCE_STALLED] = { "source_stalled",
		"Packets from this host that took the fixed network because their TCP connection was timing out." },
	[RENET_SOURCE_FIXED_WAY] = { "source_fixed_way",
		"Packets from this host that took the fixed network because it was the best of their entry's ways." },
	[RENET_SOURCE_LATE_ACK] = { "source_late_ack",
		"Acknowledgements long after the last new data, which take the fixed network in case earlier ones were lost." },
	[RENET_SOURCE_STATEFUL] = { "source_stateful",
		"Packets from this host that were left alone because a filter on their fixed path keeps state." },
	[RENET_SOURCE_UNTESTED] = { "source_untested",
		"Packets from this host that were left alone because their fixed path has a router and has not passed its test." },
	[RENET_SOURCE_PACED] = { "source_paced",
		"Packets from this host that were left alone because only the fixed card's queue can pace them." },
	[RENET_RELAY_LINK] = { "relay_link",
		"Packets of other hosts that were passed on over a link." },
	[RENET_RELAY_NO_ENTRY] = { "relay_no_entry",
		"Packets of other hosts that went on over the fixed network because no entry matched." },
	[RENET_RELAY_NO_CHILD] = { "relay_no_child",
		"Packets of other hosts that went on over the fixed network because their entry said so." },
	[RENET_RELAY_LINK_DOWN] = { "relay_link_down",
		"Packets of other hosts that went on over the fixed network because their link was down." },
	[RENET_RELAY_HANDED_BACK] = { "relay_handed_back",
		"Packets of other hosts given back to the previous hop because the link to their destination was down." },
	[RENET_RELAY_ESCAPE] = { "relay_escape",
		"Packets that went on over the fixed network because they had the escape TTL." },
	[RENET_RELAY_TOO_BIG] = { "relay_too_big",
		"Packets of other hosts that went on over the fixed network because they did not fit their link." },
	[RENET_RELAY_EXEMPT] = { "relay_exempt",
		"Packets of other hosts that went on over the fixed network because their kind is never steered." },
	[RENET_RELAY_TTL_EXCEEDED] = { "relay_ttl_exceeded",
		"Packets of other hosts whose TTL ran out here." },
	[RENET_DELIVERED] = { "delivered",
		"Packets from inside the prefix that arrived for this host or its rack, by any path." },
	[RENET_TUNNEL_RETURNED] = { "tunnel_returned",
		"Packets from this host that a relay gave back, to be sent over the fixed network." },
	[RENET_TUNNEL_REFUSED] = { "tunnel_refused",
		"Tunnel packets dropped for a missing or wrong cookie, or for addresses outside the prefix." },
	[RENET_TUNNEL_RESEGMENTED] = { "tunnel_resegmented",
		"TCP packets cut into smaller segments to leave room for the tunnel's headers." },
	[RENET_PORT_RESEGMENTED] = { "port_resegmented",
		"TCP packets cut into smaller segments to fit a circuit." },
	[RENET_FRAGMENTED] = { "fragmented",
		"Packets that were fragmented to fit their next hop." },
	[RENET_DROP_NO_ROUTE] = { "drop_no_route",
		"Packets dropped because the fixed network has no route for them." },
	[RENET_DROP_TOO_BIG] = { "drop_too_big",
		"Packets dropped, with an ICMP error, because they did not fit the fixed network." },
	[RENET_DROP_NO_MEMORY] = { "drop_no_memory",
		"Packets dropped for lack of memory." },
	[RENET_DROP_DEVICE] = { "drop_device",
		"Packets, probes included, that the outgoing device or its queue dropped." },
	[RENET_REPORTS_SENT] = { "reports_sent",
		"Demand reports sent to user space." },
	[RENET_REPORTS_SHED] = { "reports_shed",
		"Demand reports left unsent because of the rate limit." },
	[RENET_REPORTS_LOST] = { "reports_lost",
		"Demand reports that a listener had no room for, or that found no memory." },
	[RENET_PROBES_SENT] = { "probes_sent",
		"Probes sent over this host's links." },
	[RENET_PROBES_RETURNED] = { "probes_returned",
		"Probes of this host that a neighbour reflected." },
	[RENET_PROBES_REFLECTED] = { "probes_reflected",
		"Probes of other hosts that this host reflected." },
	[RENET_PROBES_IGNORED] = { "probes_ignored",
		"Probes that were meant for another host or link, or that came while draining." },
	[RENET_PROBES_LRO] = { "probes_lro",
		"Probes left unanswered because their device has LRO on, which a relay cannot undo." },
	[RENET_LINK_UPS] = { "link_ups",
		"Times that a link came up." },
	[RENET_LINK_DOWNS] = { "link_downs",
		"Times that a link went down because its probes stopped returning." },
	[RENET_BATCHES] = { "batches",
		"Batches of table changes that were applied." },
	[RENET_BATCHES_REFUSED] = { "batches_refused",
		"Batches of table changes that were refused." },
	[RENET_LEASE_EXPIRIES] = { "lease_expiries",
		"Times that the table was emptied because its lease ran out." },
	[RENET_LINK_SENT_BYTES] = { "link_sent_bytes",
		"Bytes that left over links, relayed ones included, while probing was on." },
	[RENET_RECEIVED_BYTES] = { "received_bytes",
		"Bytes of payload that arrived from members for this host or its rack, by any path." },
	[RENET_RECEIVED_LINK_BYTES] = { "received_link_bytes",
		"Those of received_bytes that came by a port or the tunnel." },
};

/* clang-format on */

struct renet_stats __percpu *renet_stats_alloc(void)
{
	return __netdev_alloc_pcpu_stats(struct renet_stats,
					 GFP_KERNEL_ACCOUNT);
}

u64 renet_stats_read(struct renet_stats __percpu *stats,
		     enum renet_counter counter)
{
	u64 sum = 0;
	int cpu;

	for_each_possible_cpu(cpu) {
		const struct renet_stats *local = per_cpu_ptr(stats, cpu);
		unsigned int start;
		u64 value;

		do {
			start = u64_stats_fetch_begin(&local->syncp);
			value = u64_stats_read(&local->values[counter]);
		} while (u64_stats_fetch_retry(&local->syncp, start));
		sum += value;
	}
	return sum;
}
