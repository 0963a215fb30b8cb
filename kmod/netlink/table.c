// SPDX-License-Identifier: GPL-2.0
/* The batch commands and RENET_CMD_DUMP. */
#include "netlink/request.h"

static const struct nla_policy link_policy[RENET_A_LINK_MAX + 1] = {
	[RENET_A_LINK_NEIGHBOUR] = RENET_POLICY_ADDR,
	[RENET_A_LINK_IFINDEX] = NLA_POLICY_MIN(NLA_U32, 1),
	[RENET_A_LINK_NEXTHOP] = RENET_POLICY_ADDR,
};

static const struct nla_policy entry_policy[RENET_A_ENTRY_MAX + 1] = {
	[RENET_A_ENTRY_KIND] = NLA_POLICY_MAX(NLA_U8, RENET_KIND_ANY),
	[RENET_A_ENTRY_OWNER] = RENET_POLICY_ADDR,
	[RENET_A_ENTRY_FIRST] = RENET_POLICY_ADDR,
	[RENET_A_ENTRY_LAST] = RENET_POLICY_ADDR,
	[RENET_A_ENTRY_NEIGHBOUR] = RENET_POLICY_ADDR,
};

const struct nla_policy renet_install_policy[RENET_A_MAX + 1] = {
	[RENET_A_FAMILY] = { .type = NLA_U8 },
	[RENET_A_GENERATION] = { .type = NLA_U64 },
	[RENET_A_EPOCH] = { .type = NLA_U64 },
	[RENET_A_REPLACE] = { .type = NLA_FLAG },
	[RENET_A_LINK] = NLA_POLICY_NESTED(link_policy),
	[RENET_A_ENTRY] = NLA_POLICY_NESTED(entry_policy),
};

const struct nla_policy renet_splay_policy[RENET_A_MAX + 1] = {
	[RENET_A_FAMILY] = { .type = NLA_U8 },
	[RENET_A_GENERATION] = { .type = NLA_U64 },
	[RENET_A_EPOCH] = { .type = NLA_U64 },
	[RENET_A_OWNER] = RENET_POLICY_ADDR,
	[RENET_A_LINK] = NLA_POLICY_NESTED(link_policy),
	[RENET_A_ENTRY] = NLA_POLICY_NESTED(entry_policy),
};

const struct nla_policy renet_remove_policy[RENET_A_MAX + 1] = {
	[RENET_A_FAMILY] = { .type = NLA_U8 },
	[RENET_A_GENERATION] = { .type = NLA_U64 },
	[RENET_A_EPOCH] = { .type = NLA_U64 },
	[RENET_A_OWNER] = RENET_POLICY_ADDR,
	[RENET_A_ENTRY] = NLA_POLICY_NESTED(entry_policy),
};

const struct nla_policy renet_reset_policy[RENET_A_MAX + 1] = {
	[RENET_A_FAMILY] = { .type = NLA_U8 },
	[RENET_A_GENERATION] = { .type = NLA_U64 },
	[RENET_A_EPOCH] = { .type = NLA_U64 },
};

/* A key that a host of this network could have. */
static int parse_node(const struct renet_request *req,
		      const struct nlattr *attr, struct renet_key *key)
{
	const struct renet_config *config = renet_network_config(req->network);
	int err = renet_nla_get_key(req, attr, key);

	if (err)
		return err;
	if (!renet_config_covers(config, *key))
		return renet_refuse(req->extack, attr,
				    "a key is outside the network's prefix");
	if (!renet_key_eq(*key, renet_config_key(config, *key)))
		return renet_refuse(req->extack, attr,
				    "a key has bits set beyond the key length");
	return 0;
}

static int parse_link(const struct renet_request *req,
		      const struct nlattr *nest, struct renet_link_spec *link)
{
	const struct renet_config *config = renet_network_config(req->network);
	struct nlattr *attrs[RENET_A_LINK_MAX + 1];
	int err;

	err = nla_parse_nested(attrs, RENET_A_LINK_MAX, nest, link_policy,
			       req->extack);
	if (err)
		return err;
	if (!attrs[RENET_A_LINK_NEIGHBOUR])
		return renet_refuse(req->extack, nest,
				    "a link needs a neighbour");
	err = parse_node(req, attrs[RENET_A_LINK_NEIGHBOUR], &link->neighbour);
	if (err)
		return err;
	if (renet_key_eq(link->neighbour, config->self))
		return renet_refuse(req->extack, nest,
				    "a host cannot be its own neighbour");

	link->nexthop = renet_key_to_addr(link->neighbour, req->family);
	if (attrs[RENET_A_LINK_NEXTHOP])
		err = renet_nla_get_addr(attrs[RENET_A_LINK_NEXTHOP],
					 &link->nexthop, req->extack);
	if (err)
		return err;
	if (config->tunnel.ifindex &&
	    link->nexthop.family != config->tunnel.endpoint.family)
		return renet_refuse(
			req->extack, nest,
			"a next hop is not of the family of the tunnel's endpoint");

	if (!attrs[RENET_A_LINK_IFINDEX])
		return 0;
	link->ifindex = nla_get_u32(attrs[RENET_A_LINK_IFINDEX]);
	/* A port that has gone costs its own link, not the whole batch. */
	if (renet_config_has_port(config, link->ifindex))
		return 0;
	return renet_nla_check_ifindex(req, attrs[RENET_A_LINK_IFINDEX]);
}

static int parse_owner(const struct renet_request *req,
		       const struct nlattr *nest, const struct nlattr *owner,
		       struct renet_entry *entry)
{
	if (entry->kind != RENET_KIND_ANY && !owner)
		return renet_refuse(req->extack, nest,
				    "a pair, up or down entry needs an owner");
	if (entry->kind == RENET_KIND_ANY && owner)
		return renet_refuse(req->extack, owner,
				    "an any entry has no owner");
	return owner ? parse_node(req, owner, &entry->owner) : 0;
}

static int parse_range(const struct renet_request *req,
		       const struct nlattr *first, const struct nlattr *last,
		       struct renet_entry *entry)
{
	bool pair = entry->kind == RENET_KIND_PAIR;
	int err;

	err = pair ? parse_node(req, first, &entry->first) :
		     renet_nla_get_key(req, first, &entry->first);
	if (!err)
		err = renet_nla_get_key(req, last ?: first, &entry->last);
	if (err)
		return err;
	if (pair && !renet_key_eq(entry->first, entry->last))
		return renet_refuse(
			req->extack, last,
			"a pair entry has one destination, not a range");
	if (renet_key_lt(entry->last, entry->first))
		return renet_refuse(req->extack, last,
				    "a range ends before it begins");
	return 0;
}

static int parse_entry(const struct renet_request *req,
		       const struct nlattr *nest, struct renet_change *change)
{
	struct nlattr *attrs[RENET_A_ENTRY_MAX + 1];
	struct renet_entry *entry = &change->entry;
	int err;

	err = nla_parse_nested(attrs, RENET_A_ENTRY_MAX, nest, entry_policy,
			       req->extack);
	if (err)
		return err;
	if (!attrs[RENET_A_ENTRY_KIND] || !attrs[RENET_A_ENTRY_FIRST])
		return renet_refuse(req->extack, nest,
				    "an entry needs a kind and a first key");
	entry->kind = nla_get_u8(attrs[RENET_A_ENTRY_KIND]);
	err = parse_owner(req, nest, attrs[RENET_A_ENTRY_OWNER], entry);
	if (!err)
		err = parse_range(req, attrs[RENET_A_ENTRY_FIRST],
				  attrs[RENET_A_ENTRY_LAST], entry);
	if (err)
		return err;
	if (attrs[RENET_A_ENTRY_NEIGHBOUR])
		return parse_node(req, attrs[RENET_A_ENTRY_NEIGHBOUR],
				  &change->neighbour);
	entry->link = RENET_FIXED;
	return 0;
}

static int parse_links(const struct renet_request *req,
		       struct renet_batch *batch)
{
	unsigned int count = renet_request_count(req, RENET_A_LINK);
	struct nlattr *attr = NULL;
	int err = 0;

	if (count > RENET_MAX_LINKS) {
		NL_SET_ERR_MSG(req->extack,
			       "a batch describes at most 1024 links");
		return -ENOSPC;
	}
	batch->links =
		kvcalloc(count, sizeof(*batch->links), GFP_KERNEL_ACCOUNT);
	if (!batch->links)
		return -ENOMEM;
	while (!err && (attr = renet_request_next(req, RENET_A_LINK, attr)))
		err = parse_link(req, attr, &batch->links[batch->link_count++]);
	return err;
}

static int parse_entries(const struct renet_request *req,
			 struct renet_batch *batch)
{
	unsigned int count = renet_request_count(req, RENET_A_ENTRY);
	struct nlattr *attr = NULL;

	if (count > RENET_MAX_ENTRIES) {
		NL_SET_ERR_MSG(req->extack, "a batch has at most 4096 entries");
		return -ENOSPC;
	}
	batch->changes =
		kvcalloc(count, sizeof(*batch->changes), GFP_KERNEL_ACCOUNT);
	if (!batch->changes)
		return -ENOMEM;
	while ((attr = renet_request_next(req, RENET_A_ENTRY, attr))) {
		struct renet_change *change =
			&batch->changes[batch->change_count++];
		int err = parse_entry(req, attr, change);

		if (err)
			return err;
		if (batch->keep == RENET_KEEP_OTHER_TREES &&
		    !renet_entry_in_tree(&change->entry, batch->owner))
			return renet_refuse(
				req->extack, attr,
				"a splay takes only up and down entries of its owner");
	}
	return 0;
}

static int parse_command(const struct renet_request *req,
			 struct renet_batch *batch)
{
	const struct nlattr *owner = req->attrs[RENET_A_OWNER];
	u8 cmd = req->info->genlhdr->cmd;

	batch->remove = cmd == RENET_CMD_REMOVE;
	if (cmd == RENET_CMD_SPLAY && !owner)
		return renet_refuse(req->extack, NULL,
				    "a splay needs the tree's owner");
	if (batch->remove && !owner == !req->attrs[RENET_A_ENTRY])
		return renet_refuse(
			req->extack, NULL,
			"remove takes either entries or a tree's owner");
	if (cmd == RENET_CMD_RESET || req->attrs[RENET_A_REPLACE])
		batch->keep = RENET_KEEP_NONE;
	if (!owner)
		return 0;
	batch->keep = RENET_KEEP_OTHER_TREES;
	return parse_node(req, owner, &batch->owner);
}

static int check_fences(const struct renet_request *req)
{
	const struct nlattr *generation = req->attrs[RENET_A_GENERATION];
	const struct nlattr *epoch = req->attrs[RENET_A_EPOCH];

	if (epoch && nla_get_u64(epoch) < req->network->epoch) {
		NL_SET_ERR_MSG_ATTR(req->extack, epoch,
				    "the table belongs to a later epoch");
		return -ESTALE;
	}
	if (generation &&
	    nla_get_u64(generation) !=
		    renet_network_table(req->network)->generation) {
		NL_SET_ERR_MSG_ATTR(req->extack, generation,
				    "the table has another generation");
		return -ESTALE;
	}
	return 0;
}

int renet_netlink_batch(const struct renet_request *req)
{
	struct renet_batch batch = { .keep = RENET_KEEP_ALL };
	struct renet_network *network = req->network;
	int err;

	err = check_fences(req);
	if (!err)
		err = parse_command(req, &batch);
	if (!err)
		err = parse_links(req, &batch);
	if (!err)
		err = parse_entries(req, &batch);
	if (!err)
		err = renet_network_apply(network, &batch, req->extack);
	if (!err && req->attrs[RENET_A_EPOCH])
		network->epoch = nla_get_u64(req->attrs[RENET_A_EPOCH]);
	kvfree(batch.changes);
	kvfree(batch.links);
	renet_count_bh(network, err ? RENET_BATCHES_REFUSED : RENET_BATCHES);
	return err;
}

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

	family = renet_netlink_check(cb->skb, RENET_CMD_DUMP,
				     nlmsg_find_attr(cb->nlh, GENL_HDRLEN,
						     RENET_A_FAMILY),
				     cb->extack);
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

static int put_link(struct sk_buff *skb, const struct renet_dump *dump,
		    const struct renet_link *link)
{
	const struct renet_link_spec *spec = &link->spec;
	struct renet_addr neighbour =
		renet_key_to_addr(spec->neighbour, dump->family);
	bool up = !dump->probing || renet_link_answers(link);

	return renet_nla_put_addr(skb, RENET_A_LINK_NEIGHBOUR, &neighbour) ||
	       (spec->ifindex &&
		nla_put_u32(skb, RENET_A_LINK_IFINDEX, spec->ifindex)) ||
	       (!renet_addr_eq(&spec->nexthop, &neighbour) &&
		renet_nla_put_addr(skb, RENET_A_LINK_NEXTHOP,
				   &spec->nexthop)) ||
	       (up && nla_put_flag(skb, RENET_A_LINK_UP));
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
	       (entry->link != RENET_FIXED &&
		renet_nla_put_key(
			skb, RENET_A_ENTRY_NEIGHBOUR,
			dump->table->links[entry->link]->spec.neighbour,
			family));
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
		full = put_link(skb, dump, table->links[dump->next]);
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
