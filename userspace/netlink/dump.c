// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdlib.h>

#include "netlink/request.h"

unsigned int kernel_table_find_link(const struct kernel_table *table,
				    struct renet_key neighbour, uint8_t lane)
{
	unsigned int i;

	for (i = 0; i < table->link_count; i++)
		if (renet_key_eq(table->links[i].neighbour, neighbour) &&
		    table->links[i].lane == lane)
			return i;
	return RENET_FIXED;
}

void kernel_table_release(struct kernel_table *table)
{
	free(table->links);
	free(table->entries);
	free(table->ways);
	*table = (struct kernel_table){ 0 };
}

static int take_link(struct nlattr *nest, struct kernel_table *table)
{
	struct nlattr *a[RENET_A_LINK_MAX + 1];

	if (table->link_count == RENET_MAX_LINKS ||
	    nla_parse_nested(a, RENET_A_LINK_MAX, nest, NULL))
		return -EPROTO;
	table->links[table->link_count++] = (struct kernel_link){
		.neighbour = attr_addr(a[RENET_A_LINK_NEIGHBOUR]).key,
		.ifindex = attr_number(a[RENET_A_LINK_IFINDEX]),
		.nexthop = attr_addr(a[RENET_A_LINK_NEXTHOP]),
		.up = a[RENET_A_LINK_UP],
		.lane = attr_number(a[RENET_A_LINK_LANE]),
		.rate = attr_number(a[RENET_A_LINK_RATE]),
		.bytes = attr_number(a[RENET_A_LINK_BYTES]),
		.load = attr_number(a[RENET_A_LINK_LOAD]),
		.woken = a[RENET_A_LINK_WAKE],
		.wake = attr_number(a[RENET_A_LINK_WAKE]),
		.measured = a[RENET_A_LINK_DELIVERED],
		.fault = attr_number(a[RENET_A_LINK_FAULT]),
		.loss = attr_number(a[RENET_A_LINK_LOSS]),
		.rtt = attr_number(a[RENET_A_LINK_RTT]),
		.real_rate = attr_number(a[RENET_A_LINK_REAL_RATE]),
		.mtu = attr_number(a[RENET_A_LINK_MTU]),
		.goodput = attr_number(a[RENET_A_LINK_GOODPUT]),
		.delivered = attr_number(a[RENET_A_LINK_DELIVERED]),
	};
	return 0;
}

static int take_way(struct nlattr *nest, struct kernel_table *table,
		    struct kernel_ways *ways)
{
	struct nlattr *a[RENET_A_WAY_MAX + 1];
	struct renet_way way = { .link = RENET_FIXED };

	if (ways->count == RENET_MAX_WAYS ||
	    nla_parse_nested(a, RENET_A_WAY_MAX, nest, NULL))
		return -EPROTO;
	way.weight = attr_number(a[RENET_A_WAY_WEIGHT]);
	way.relays = attr_number(a[RENET_A_WAY_RELAYS]);
	if (a[RENET_A_WAY_NEIGHBOUR]) {
		way.link = kernel_table_find_link(
			table, attr_addr(a[RENET_A_WAY_NEIGHBOUR]).key,
			attr_number(a[RENET_A_WAY_LANE]));
		if (way.link == RENET_FIXED)
			return -EPROTO;
	}
	ways->at[ways->count++] = way;
	return 0;
}

/* For the table's last entry. */
static int take_ways(struct nlattr *nest, struct kernel_table *table)
{
	struct renet_entry *e = &table->entries[table->entry_count - 1];
	struct kernel_ways *ways;
	struct nlattr *attr;
	int rem;

	if (!table->ways)
		table->ways = xcalloc(RENET_MAX_ENTRIES, sizeof(*table->ways));
	ways = &table->ways[table->entry_count - 1];
	nla_for_each_nested(attr, nest, rem) {
		if (nla_type(attr) != RENET_A_ENTRY_WAY)
			continue;
		if (take_way(attr, table, ways))
			return -EPROTO;
		if (e->link == RENET_FIXED)
			e->link = ways->at[ways->count - 1].link;
	}
	return 0;
}

static int take_entry(struct nlattr *nest, struct kernel_table *table)
{
	struct nlattr *a[RENET_A_ENTRY_MAX + 1];
	struct renet_entry *e;

	if (table->entry_count == RENET_MAX_ENTRIES ||
	    nla_parse_nested(a, RENET_A_ENTRY_MAX, nest, NULL) ||
	    attr_number(a[RENET_A_ENTRY_KIND]) > RENET_KIND_ANY)
		return -EPROTO;
	e = &table->entries[table->entry_count++];
	e->kind = attr_number(a[RENET_A_ENTRY_KIND]);
	e->owner = attr_addr(a[RENET_A_ENTRY_OWNER]).key;
	e->first = attr_addr(a[RENET_A_ENTRY_FIRST]).key;
	e->last =
		attr_addr(a[RENET_A_ENTRY_LAST] ?: a[RENET_A_ENTRY_FIRST]).key;
	e->link = RENET_FIXED;
	if (a[RENET_A_ENTRY_WAY])
		return take_ways(nest, table);
	if (!a[RENET_A_ENTRY_NEIGHBOUR])
		return 0;
	e->link = kernel_table_find_link(
		table, attr_addr(a[RENET_A_ENTRY_NEIGHBOUR]).key, 0);
	return e->link == RENET_FIXED ? -EPROTO : 0;
}

static int take_part(struct nlmsghdr *reply, void *arg)
{
	struct kernel_table *table = arg;
	struct nlattr *attr;
	int rem, ret = 0;

	nlmsg_for_each_attr(attr, reply, GENL_HDRLEN, rem) {
		if (nla_type(attr) == RENET_A_GENERATION)
			table->generation = attr_number(attr);
		else if (nla_type(attr) == RENET_A_LINK)
			ret = take_link(attr, table);
		else if (nla_type(attr) == RENET_A_ENTRY)
			ret = take_entry(attr, table);
		if (ret)
			return ret;
	}
	return 0;
}

int kernel_dump(struct kernel *k, struct kernel_table *table, struct error *err)
{
	struct kernel_table t = {
		.links = xreallocarray(NULL, RENET_MAX_LINKS, sizeof(*t.links)),
		.entries = xreallocarray(NULL, RENET_MAX_ENTRIES,
					 sizeof(*t.entries)),
	};
	int ret = request_send(k, request_alloc(k, RENET_CMD_DUMP, 0),
			       take_part, &t, err);

	if (ret) {
		kernel_table_release(&t);
	} else {
		t.links =
			xreallocarray(t.links, t.link_count, sizeof(*t.links));
		t.entries = xreallocarray(t.entries, t.entry_count,
					  sizeof(*t.entries));
	}
	*table = t;
	return ret;
}
