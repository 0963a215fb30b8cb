// SPDX-License-Identifier: GPL-2.0
#include "netlink/request.h"

static void put_link(struct nl_msg *msg, int family,
		     const struct kernel_link *link)
{
	struct nlattr *nest = nla_nest_start(msg, RENET_A_LINK);

	attr_put_key(msg, RENET_A_LINK_NEIGHBOUR, family, link->neighbour);
	if (link->ifindex)
		nla_put_u32(msg, RENET_A_LINK_IFINDEX, link->ifindex);
	if (link->nexthop.family)
		attr_put_addr(msg, RENET_A_LINK_NEXTHOP, link->nexthop);
	if (link->lane)
		nla_put_u8(msg, RENET_A_LINK_LANE, link->lane);
	if (link->rate)
		nla_put_u32(msg, RENET_A_LINK_RATE, link->rate);
	nla_nest_end(msg, nest);
}

static void put_way(struct nl_msg *msg, int family, const struct renet_way *way,
		    const struct kernel_link *links, bool with_relays)
{
	struct nlattr *nest = nla_nest_start(msg, RENET_A_ENTRY_WAY);

	if (way->link != RENET_FIXED) {
		attr_put_key(msg, RENET_A_WAY_NEIGHBOUR, family,
			     links[way->link].neighbour);
		nla_put_u8(msg, RENET_A_WAY_LANE, links[way->link].lane);
	}
	nla_put_u32(msg, RENET_A_WAY_WEIGHT, way->weight);
	if (way->relays && with_relays)
		nla_put_u8(msg, RENET_A_WAY_RELAYS, way->relays);
	nla_nest_end(msg, nest);
}

static void put_entry(struct nl_msg *msg, int family,
		      const struct kernel_table *batch, unsigned int number,
		      bool with_links, bool with_relays)
{
	const struct renet_entry *e = &batch->entries[number];
	struct nlattr *nest = nla_nest_start(msg, RENET_A_ENTRY);

	nla_put_u8(msg, RENET_A_ENTRY_KIND, e->kind);
	if (e->kind != RENET_KIND_ANY)
		attr_put_key(msg, RENET_A_ENTRY_OWNER, family, e->owner);
	attr_put_key(msg, RENET_A_ENTRY_FIRST, family, e->first);
	if (!renet_key_eq(e->first, e->last))
		attr_put_key(msg, RENET_A_ENTRY_LAST, family, e->last);
	if (with_links && e->link != RENET_FIXED)
		attr_put_key(msg, RENET_A_ENTRY_NEIGHBOUR, family,
			     batch->links[e->link].neighbour);
	for (unsigned int i = 0;
	     with_links && i < kernel_way_count(batch, number); i++)
		put_way(msg, family, &batch->ways[number].at[i], batch->links,
			with_relays);
	nla_nest_end(msg, nest);
}

static bool names_relays(const struct kernel_table *batch)
{
	for (unsigned int i = 0; i < batch->entry_count; i++)
		for (unsigned int j = 0; j < kernel_way_count(batch, i); j++)
			if (batch->ways[i].at[j].relays)
				return true;
	return false;
}

static struct nl_msg *batch_alloc(struct kernel *k, enum renet_cmd cmd,
				  const struct kernel_table *batch)
{
	unsigned int i, items = batch->link_count + batch->entry_count;
	bool with_links = cmd != RENET_CMD_REMOVE;
	bool with_relays = with_links && names_relays(batch) &&
			   kernel_has_health(k);
	struct nl_msg *msg;

	for (i = 0; i < batch->entry_count; i++)
		items += kernel_way_count(batch, i);
	msg = request_alloc(k, cmd, items);
	if (batch->if_generation)
		nla_put_u64(msg, RENET_A_GENERATION, batch->generation);
	if (batch->epoch)
		nla_put_u64(msg, RENET_A_EPOCH, batch->epoch);
	for (i = 0; with_links && i < batch->link_count; i++)
		put_link(msg, k->family, &batch->links[i]);
	for (i = 0; i < batch->entry_count; i++)
		put_entry(msg, k->family, batch, i, with_links, with_relays);
	return msg;
}

int kernel_install(struct kernel *k, const struct kernel_table *batch,
		   bool replace, struct error *err)
{
	struct nl_msg *msg = batch_alloc(k, RENET_CMD_INSTALL, batch);

	if (replace)
		nla_put_flag(msg, RENET_A_REPLACE);
	return request_send(k, msg, NULL, NULL, err);
}

int kernel_splay(struct kernel *k, struct renet_key owner,
		 const struct kernel_table *batch, struct error *err)
{
	struct nl_msg *msg = batch_alloc(k, RENET_CMD_SPLAY, batch);

	attr_put_key(msg, RENET_A_OWNER, k->family, owner);
	return request_send(k, msg, NULL, NULL, err);
}

int kernel_remove(struct kernel *k, const struct kernel_table *batch,
		  struct error *err)
{
	return request_send(k, batch_alloc(k, RENET_CMD_REMOVE, batch), NULL,
			    NULL, err);
}

int kernel_remove_tree(struct kernel *k, struct renet_key owner,
		       struct error *err)
{
	struct nl_msg *msg = request_alloc(k, RENET_CMD_REMOVE, 0);

	attr_put_key(msg, RENET_A_OWNER, k->family, owner);
	return request_send(k, msg, NULL, NULL, err);
}

int kernel_reset(struct kernel *k, struct error *err)
{
	return request_send(k, request_alloc(k, RENET_CMD_RESET, 0), NULL, NULL,
			    err);
}
