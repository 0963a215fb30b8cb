// SPDX-License-Identifier: GPL-2.0
/* RENET_CMD_FLOWS. Flows change as they are read, so this is no snapshot. */
#include "netlink/commands.h"
#include "path/flow.h"
#include "path/link.h"

static int put_way(struct sk_buff *skb, const struct renet_network *network,
		   u32 id)
{
	const struct renet_table *table = rcu_dereference(network->table);
	unsigned int i;

	for (i = 0; i < table->link_count; i++) {
		const struct renet_link *link = renet_link_at(table, i);

		if (renet_link_id(link) == id)
			return renet_nla_put_key(skb, RENET_A_FLOW_NEIGHBOUR,
						 renet_link_neighbour(link),
						 network->family) ||
			       nla_put_u8(skb, RENET_A_FLOW_LANE,
					  link->target.spec.name.lane);
	}
	return 0;
}

static int put_flow(struct sk_buff *skb, const struct renet_network *network,
		    unsigned int slot)
{
	const struct renet_flow_record *record = &network->flows->records[slot];
	const struct renet_flow *flow = &network->flows->slots[slot];
	/* A slot that changes hands meanwhile gives one wrong row. */
	struct renet_key src = data_race(record->src);
	/* Likewise. */
	struct renet_key dst = data_race(record->dst);
	struct nlattr *nest;

	if (!renet_flow_is_sending(flow) && !renet_flow_fills(flow))
		return 0;
	nest = nla_nest_start(skb, RENET_A_FLOW);
	if (!nest)
		return -EMSGSIZE;
	if (renet_nla_put_key(skb, RENET_A_FLOW_SRC, src, network->family) ||
	    renet_nla_put_key(skb, RENET_A_FLOW_DST, dst, network->family) ||
	    nla_put_u8(skb, RENET_A_FLOW_PROTOCOL,
		       READ_ONCE(record->protocol)) ||
	    nla_put_u16(skb, RENET_A_FLOW_SRC_PORT,
			ntohs(READ_ONCE(record->ports[0]))) ||
	    nla_put_u16(skb, RENET_A_FLOW_DST_PORT,
			ntohs(READ_ONCE(record->ports[1]))) ||
	    put_way(skb, network, READ_ONCE(flow->way)) ||
	    nla_put_u32(skb, RENET_A_FLOW_RATE, READ_ONCE(flow->rate)) ||
	    (renet_flow_fills(flow) && nla_put_flag(skb, RENET_A_FLOW_FILLS))) {
		nla_nest_cancel(skb, nest);
		return -EMSGSIZE;
	}
	nla_nest_end(skb, nest);
	return 0;
}

static int put_flows(struct sk_buff *skb, struct netlink_callback *cb,
		     const struct renet_network *network)
{
	long *next = &cb->args[0];
	void *header;

	header = genlmsg_put(skb, NETLINK_CB(cb->skb).portid,
			     cb->nlh->nlmsg_seq, &renet_family, NLM_F_MULTI,
			     RENET_CMD_FLOWS);
	if (!header)
		return -EMSGSIZE;
	while (*next < RENET_FLOW_SLOTS && !put_flow(skb, network, *next))
		++*next;
	genlmsg_end(skb, header);
	return skb->len;
}

int renet_netlink_flows(struct sk_buff *skb, struct netlink_callback *cb)
{
	const struct renet_network *network;
	int family, ret;

	if (cb->args[0] == RENET_FLOW_SLOTS)
		return 0;
	family = renet_netlink_check_dump(cb, RENET_CMD_FLOWS);
	if (family < 0)
		return family;
	rcu_read_lock();
	network = renet_network_find(sock_net(cb->skb->sk), family);
	ret = network ? put_flows(skb, cb, network) :
			renet_netlink_not_configured(cb->extack);
	rcu_read_unlock();
	return ret;
}
