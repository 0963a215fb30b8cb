// SPDX-License-Identifier: GPL-2.0
/* What the module tells of its traffic: RENET_CMD_COUNTERS and _REPORT. */
#include "netlink/commands.h"

static int fill_counters(struct sk_buff *skb,
			 const struct renet_network *network)
{
	unsigned int i;

	for (i = 0; i < RENET_COUNTER_COUNT; i++) {
		struct nlattr *nest = nla_nest_start(skb, RENET_A_COUNTER);

		if (!nest ||
		    nla_put_string(skb, RENET_A_COUNTER_NAME,
				   renet_counters[i].name) ||
		    nla_put_u64_64bit(skb, RENET_A_COUNTER_VALUE,
				      renet_stats_read(network->stats, i),
				      RENET_A_COUNTER_PAD) ||
		    nla_put_string(skb, RENET_A_COUNTER_HELP,
				   renet_counters[i].help))
			return -EMSGSIZE;
		nla_nest_end(skb, nest);
	}
	return 0;
}

int renet_netlink_counters(const struct renet_request *req)
{
	size_t size = nla_total_size(sizeof(u8));
	unsigned int i;

	for (i = 0; i < RENET_COUNTER_COUNT; i++)
		size += nla_total_size(0) + nla_total_size_64bit(sizeof(u64)) +
			nla_total_size(strlen(renet_counters[i].name) + 1) +
			nla_total_size(strlen(renet_counters[i].help) + 1);
	return renet_netlink_reply(req, size, fill_counters);
}

static bool has_listeners(struct net *net)
{
	return genl_has_listeners(&renet_family, net, RENET_REPORTS_GROUP);
}

static int put_report(struct sk_buff *skb, u8 family,
		      const struct renet_demand *demand, u32 flows)
{
	struct nlattr *nest = nla_nest_start(skb, RENET_A_REPORT);

	if (!nest ||
	    renet_nla_put_key(skb, RENET_A_REPORT_SRC, demand->src, family) ||
	    renet_nla_put_key(skb, RENET_A_REPORT_DST, demand->dst, family) ||
	    nla_put_u64_64bit(skb, RENET_A_REPORT_PACKETS, demand->packets,
			      RENET_A_REPORT_PAD) ||
	    nla_put_u64_64bit(skb, RENET_A_REPORT_BYTES, demand->bytes,
			      RENET_A_REPORT_PAD) ||
	    (flows && nla_put_u32(skb, RENET_A_REPORT_FLOWS, flows)) ||
	    (demand->miss && nla_put_flag(skb, RENET_A_REPORT_MISS)))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static int send_report(const struct renet_network *network,
		       const struct renet_demand *demand, u32 flows)
{
	size_t size = nla_total_size(sizeof(u8)) + 2 * nla_total_size(0) +
		      nla_total_size(sizeof(u32)) +
		      2 * nla_total_size(sizeof(struct in6_addr)) +
		      2 * nla_total_size_64bit(sizeof(u64));
	struct sk_buff *skb = genlmsg_new(size, GFP_ATOMIC | __GFP_NOWARN);
	void *header;

	if (!skb)
		return -ENOMEM;
	header = genlmsg_put(skb, 0, 0, &renet_family, 0, RENET_CMD_REPORT);
	if (!header || nla_put_u8(skb, RENET_A_FAMILY, network->family) ||
	    put_report(skb, network->family, demand, flows)) {
		nlmsg_free(skb);
		return -EMSGSIZE;
	}
	genlmsg_end(skb, header);
	return genlmsg_multicast_netns(&renet_family, network->net, skb, 0,
				       RENET_REPORTS_GROUP, GFP_ATOMIC);
}

const struct renet_report_sink renet_netlink_sink = {
	.wanted = has_listeners,
	.send = send_report,
};
