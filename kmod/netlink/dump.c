// SPDX-License-Identifier: GPL-2.0
/* RENET_CMD_DUMP. */
#include "netlink/commands.h"
#include "path/link.h"

/* Holding the table keeps a dump whole, whatever batches come meanwhile. */
struct renet_dump {
	struct renet_table *table;
	unsigned int next; /* counts through the links, then the entries */
	u8 family;
	bool probing;
};

static struct renet_dump *dump_of(struct netlink_callback *cb)
{
	BUILD_BUG_ON(sizeof(struct renet_dump) > sizeof(cb->ctx));
	return (struct renet_dump *)cb->ctx;
}

/* Not the family's start callback, which in 6.1 has no extended ack. */
static int dump_begin(struct netlink_callback *cb)
{
	struct net *net = sock_net(cb->skb->sk);
	struct renet_dump *dump = dump_of(cb);
	struct renet_network *network;
	int family;

	family = renet_netlink_check_dump(cb, RENET_CMD_DUMP);
	if (family < 0)
		return family;

	rcu_read_lock();
	network = renet_network_find(net, family);
	while (network && !dump->table) {
		dump->table =
			renet_table_try_get(rcu_dereference(network->table));
		dump->family = family;
		dump->probing =
			rcu_dereference(network->config)->probe_interval;
	}
	rcu_read_unlock();
	return network ? 0 : renet_netlink_not_configured(cb->extack);
}

static int put_use(struct sk_buff *skb, const struct renet_link *link)
{
	u32 wake = READ_ONCE(link->wake);

	return nla_put_u64_64bit(skb, RENET_A_LINK_BYTES,
				 renet_link_bytes(link), RENET_A_LINK_PAD) ||
	       nla_put_u32(skb, RENET_A_LINK_LOAD, READ_ONCE(link->load)) ||
	       (wake && nla_put_u32(skb, RENET_A_LINK_WAKE, wake - 1));
}

static int put_known(struct sk_buff *skb, int type, u32 value)
{
	return value && nla_put_u32(skb, type, value);
}

/* The link may outlive its network, and so the lock. */
static int put_health(struct sk_buff *skb, const struct renet_link *link)
{
	const struct renet_health *health = &link->health;
	/* Torn on a 32-bit machine, it is wrong in one dump. */
	u64 delivered = data_race(health->delivered);
	u8 fault = READ_ONCE(health->verdict.fault);

	if (fault && nla_put_u8(skb, RENET_A_LINK_FAULT, fault))
		return -EMSGSIZE;
	if (!READ_ONCE(health->measured))
		return 0;
	return nla_put_u32(skb, RENET_A_LINK_LOSS, READ_ONCE(health->loss)) ||
	       put_known(skb, RENET_A_LINK_RTT, READ_ONCE(health->rtt)) ||
	       put_known(skb, RENET_A_LINK_REAL_RATE,
			 READ_ONCE(health->real_rate)) ||
	       put_known(skb, RENET_A_LINK_MTU,
			 READ_ONCE(health->mtu) ?: READ_ONCE(health->passed)) ||
	       nla_put_u32(skb, RENET_A_LINK_GOODPUT,
			   READ_ONCE(health->goodput)) ||
	       nla_put_u64_64bit(skb, RENET_A_LINK_DELIVERED, delivered,
				 RENET_A_LINK_PAD);
}

static int put_link(struct sk_buff *skb, const struct renet_dump *dump,
		    const struct renet_link *link)
{
	const struct renet_link_spec *spec = &link->target.spec;
	struct renet_addr neighbour =
		renet_key_to_addr(spec->name.neighbour, dump->family);
	bool up = !dump->probing || renet_link_answers(link);

	return renet_nla_put_addr(skb, RENET_A_LINK_NEIGHBOUR, &neighbour) ||
	       (spec->ifindex &&
		nla_put_u32(skb, RENET_A_LINK_IFINDEX, spec->ifindex)) ||
	       (!renet_addr_eq(&spec->nexthop, &neighbour) &&
		renet_nla_put_addr(skb, RENET_A_LINK_NEXTHOP,
				   &spec->nexthop)) ||
	       (up && nla_put_flag(skb, RENET_A_LINK_UP)) ||
	       (spec->name.lane &&
		nla_put_u8(skb, RENET_A_LINK_LANE, spec->name.lane)) ||
	       (spec->rate &&
		nla_put_u32(skb, RENET_A_LINK_RATE, spec->rate)) ||
	       put_use(skb, link) || put_health(skb, link);
}

static int put_neighbour(struct sk_buff *skb, int type,
			 const struct renet_dump *dump, u32 link)
{
	return link != RENET_FIXED &&
	       renet_nla_put_key(skb, type,
				 dump->table->links[link]->spec.name.neighbour,
				 dump->family);
}

static int put_way(struct sk_buff *skb, const struct renet_dump *dump,
		   const struct renet_way *way)
{
	struct nlattr *nest = nla_nest_start(skb, RENET_A_ENTRY_WAY);

	if (!nest ||
	    put_neighbour(skb, RENET_A_WAY_NEIGHBOUR, dump, way->link) ||
	    (way->link != RENET_FIXED &&
	     nla_put_u8(skb, RENET_A_WAY_LANE,
			dump->table->links[way->link]->spec.name.lane)) ||
	    nla_put_u32(skb, RENET_A_WAY_WEIGHT, way->weight) ||
	    (way->relays && nla_put_u8(skb, RENET_A_WAY_RELAYS, way->relays)))
		return -EMSGSIZE;
	nla_nest_end(skb, nest);
	return 0;
}

static int put_ways(struct sk_buff *skb, const struct renet_dump *dump,
		    u32 link)
{
	const struct renet_ways *ways = renet_table_ways(dump->table, link);
	unsigned int i;

	for (i = 0; ways && i < ways->count; i++)
		if (put_way(skb, dump, &ways->at[i]))
			return -EMSGSIZE;
	return put_neighbour(skb, RENET_A_ENTRY_NEIGHBOUR, dump,
			     ways ? ways->at[__ffs(ways->links)].link : link);
}

static int put_entry(struct sk_buff *skb, const struct renet_dump *dump,
		     const struct renet_entry *entry)
{
	u8 family = dump->family;

	return nla_put_u8(skb, RENET_A_ENTRY_KIND, entry->kind) ||
	       (entry->kind != RENET_KIND_ANY &&
		renet_nla_put_key(skb, RENET_A_ENTRY_OWNER, entry->owner,
				  family)) ||
	       renet_nla_put_key(skb, RENET_A_ENTRY_FIRST, entry->first,
				 family) ||
	       renet_nla_put_key(skb, RENET_A_ENTRY_LAST, entry->last,
				 family) ||
	       put_ways(skb, dump, entry->link);
}

static bool put_next(struct sk_buff *skb, const struct renet_dump *dump)
{
	const struct renet_table *table = dump->table;
	bool link = dump->next < table->link_count;
	struct nlattr *nest;
	int full;

	nest = nla_nest_start(skb, link ? RENET_A_LINK : RENET_A_ENTRY);
	if (!nest)
		return false;
	if (link)
		full = put_link(skb, dump, renet_link_at(table, dump->next));
	else
		full = put_entry(
			skb, dump,
			&table->entries[dump->next - table->link_count]);
	if (full)
		nla_nest_cancel(skb, nest);
	else
		nla_nest_end(skb, nest);
	return !full;
}

int renet_netlink_dump(struct sk_buff *skb, struct netlink_callback *cb)
{
	struct renet_dump *dump = dump_of(cb);
	bool first = !dump->table;
	unsigned int total;
	void *header;
	int err;

	err = first ? dump_begin(cb) : 0;
	if (err)
		return err;
	total = dump->table->link_count + dump->table->entry_count;
	if (!first && dump->next == total)
		return 0;

	header = genlmsg_put(skb, NETLINK_CB(cb->skb).portid,
			     cb->nlh->nlmsg_seq, &renet_family, NLM_F_MULTI,
			     RENET_CMD_DUMP);
	if (!header || nla_put_u64_64bit(skb, RENET_A_GENERATION,
					 dump->table->generation, RENET_A_PAD))
		return -EMSGSIZE;
	while (dump->next < total && put_next(skb, dump))
		dump->next++;
	genlmsg_end(skb, header);
	return skb->len;
}

int renet_netlink_dump_done(struct netlink_callback *cb)
{
	renet_table_put(dump_of(cb)->table);
	return 0;
}
