// SPDX-License-Identifier: GPL-2.0
/* The batch commands. */
#include "control/lease.h"
#include "netlink/commands.h"

static const struct nla_policy link_policy[RENET_A_LINK_MAX + 1] = {
	[RENET_A_LINK_NEIGHBOUR] = RENET_POLICY_ADDR,
	[RENET_A_LINK_IFINDEX] = NLA_POLICY_MIN(NLA_U32, 1),
	[RENET_A_LINK_NEXTHOP] = RENET_POLICY_ADDR,
	[RENET_A_LINK_LANE] = { .type = NLA_U8 },
	[RENET_A_LINK_RATE] = { .type = NLA_U32 },
};

static const struct nla_policy way_policy[RENET_A_WAY_MAX + 1] = {
	[RENET_A_WAY_NEIGHBOUR] = RENET_POLICY_ADDR,
	[RENET_A_WAY_LANE] = { .type = NLA_U8 },
	[RENET_A_WAY_WEIGHT] = NLA_POLICY_MIN(NLA_U32, 1),
	[RENET_A_WAY_RELAYS] = { .type = NLA_U8 },
};

static const struct nla_policy entry_policy[RENET_A_ENTRY_MAX + 1] = {
	[RENET_A_ENTRY_KIND] = NLA_POLICY_MAX(NLA_U8, RENET_KIND_ANY),
	[RENET_A_ENTRY_OWNER] = RENET_POLICY_ADDR,
	[RENET_A_ENTRY_FIRST] = RENET_POLICY_ADDR,
	[RENET_A_ENTRY_LAST] = RENET_POLICY_ADDR,
	[RENET_A_ENTRY_NEIGHBOUR] = RENET_POLICY_ADDR,
	[RENET_A_ENTRY_WAY] = NLA_POLICY_NESTED(way_policy),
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
	err = parse_node(req, attrs[RENET_A_LINK_NEIGHBOUR],
			 &link->name.neighbour);
	if (err)
		return err;
	if (renet_key_eq(link->name.neighbour, config->self))
		return renet_refuse(req->extack, nest,
				    "a host cannot be its own neighbour");

	if (attrs[RENET_A_LINK_LANE])
		link->name.lane = nla_get_u8(attrs[RENET_A_LINK_LANE]);
	if (attrs[RENET_A_LINK_RATE])
		link->rate = nla_get_u32(attrs[RENET_A_LINK_RATE]);

	link->nexthop = renet_key_to_addr(link->name.neighbour, req->family);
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

static int parse_way(const struct renet_request *req, const struct nlattr *nest,
		     struct renet_named_way *way)
{
	struct nlattr *attrs[RENET_A_WAY_MAX + 1];
	int err;

	err = nla_parse_nested(attrs, RENET_A_WAY_MAX, nest, way_policy,
			       req->extack);
	if (err)
		return err;
	if (!attrs[RENET_A_WAY_WEIGHT])
		return renet_refuse(req->extack, nest, "a way needs a weight");
	way->weight = nla_get_u32(attrs[RENET_A_WAY_WEIGHT]);
	if (attrs[RENET_A_WAY_RELAYS])
		way->relays = nla_get_u8(attrs[RENET_A_WAY_RELAYS]);
	way->fixed = !attrs[RENET_A_WAY_NEIGHBOUR];
	if (way->fixed)
		return 0;
	if (attrs[RENET_A_WAY_LANE])
		way->name.lane = nla_get_u8(attrs[RENET_A_WAY_LANE]);
	return parse_node(req, attrs[RENET_A_WAY_NEIGHBOUR],
			  &way->name.neighbour);
}

static unsigned int count_ways(const struct nlattr *entry)
{
	const struct nlattr *attr;
	unsigned int count = 0;
	int left;

	nla_for_each_nested(attr, entry, left)
		count += nla_type(attr) == RENET_A_ENTRY_WAY;
	return count;
}

/* Returns how many there are. */
static int parse_ways(const struct renet_request *req,
		      const struct nlattr *entry, struct renet_named_way *ways)
{
	unsigned int i, count = 0;
	const struct nlattr *attr;
	int left, err;

	nla_for_each_nested(attr, entry, left) {
		struct renet_named_way *way = &ways[count];

		if (nla_type(attr) != RENET_A_ENTRY_WAY)
			continue;
		if (count == RENET_MAX_WAYS)
			return renet_refuse(req->extack, attr,
					    "an entry has at most 16 ways");
		err = parse_way(req, attr, way);
		if (err)
			return err;
		for (i = 0; i < count; i++)
			if (ways[i].fixed == way->fixed &&
			    !renet_link_name_order(&ways[i].name, &way->name))
				return renet_refuse(
					req->extack, attr,
					"an entry names a way twice");
		count++;
	}
	if (count == 1 && ways->fixed)
		ways->weight = 0;
	return count;
}

/* @ways has room for the entry's, and for one at least. */
static int parse_entry(const struct renet_request *req,
		       const struct nlattr *nest, struct renet_change *change,
		       struct renet_named_way *ways)
{
	struct nlattr *attrs[RENET_A_ENTRY_MAX + 1];
	struct renet_entry *entry = &change->entry;
	struct renet_key overridden;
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
	err = parse_ways(req, nest, ways);
	if (err < 0)
		return err;
	change->ways = ways;
	change->way_count = err ?: 1;
	if (!attrs[RENET_A_ENTRY_NEIGHBOUR]) {
		ways->fixed |= !attrs[RENET_A_ENTRY_WAY];
		return 0;
	}
	return parse_node(req, attrs[RENET_A_ENTRY_NEIGHBOUR],
			  attrs[RENET_A_ENTRY_WAY] ? &overridden :
						     &ways->name.neighbour);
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
	struct renet_named_way *ways;
	unsigned int way_count = 0;
	struct nlattr *attr = NULL;

	if (count > RENET_MAX_ENTRIES) {
		NL_SET_ERR_MSG(req->extack, "a batch has at most 4096 entries");
		return -ENOSPC;
	}
	while ((attr = renet_request_next(req, RENET_A_ENTRY, attr)))
		way_count += count_ways(attr);
	if (way_count > RENET_MAX_TABLE_WAYS) {
		NL_SET_ERR_MSG(req->extack, "a batch has at most 16384 ways");
		return -ENOSPC;
	}
	batch->changes = kvzalloc(count * sizeof(*batch->changes) +
					  (count + way_count) * sizeof(*ways),
				  GFP_KERNEL_ACCOUNT);
	if (!batch->changes)
		return -ENOMEM;
	ways = (struct renet_named_way *)(batch->changes + count);
	while ((attr = renet_request_next(req, RENET_A_ENTRY, attr))) {
		struct renet_change *change =
			&batch->changes[batch->change_count++];
		int err = parse_entry(req, attr, change, ways);

		if (err)
			return err;
		ways += change->way_count;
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
	const char *why = NULL;
	int err;

	err = check_fences(req);
	if (!err)
		err = parse_command(req, &batch);
	if (!err)
		err = parse_links(req, &batch);
	if (!err)
		err = parse_entries(req, &batch);
	if (!err)
		err = renet_network_apply(network, &batch, &why);
	if (!err && req->attrs[RENET_A_EPOCH])
		network->epoch = nla_get_u64(req->attrs[RENET_A_EPOCH]);
	kvfree(batch.changes);
	kvfree(batch.links);
	renet_count_bh(network, err ? RENET_BATCHES_REFUSED : RENET_BATCHES);
	return renet_request_result(req, err, why);
}
