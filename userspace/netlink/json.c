// SPDX-License-Identifier: GPL-2.0
/* A table as JSON. What the first release lacked is there only where it is used. */
#include "netlink/kernel.h"

static const char *const kind_names[] = {
	[RENET_KIND_PAIR] = "pair",
	[RENET_KIND_UP] = "up",
	[RENET_KIND_DOWN] = "down",
	[RENET_KIND_ANY] = "any",
};

const char *kernel_kind_name(enum renet_kind kind)
{
	return kind_names[kind];
}

const char *kernel_fault_name(enum renet_fault fault)
{
	static const char *const names[] = {
		[RENET_FAULT_LOSSY] = "lossy",
		[RENET_FAULT_SLOW] = "slow",
		[RENET_FAULT_LONG] = "long",
		[RENET_FAULT_NARROW] = "narrow",
		[RENET_FAULT_UNSTEADY] = "unsteady",
	};

	return fault < ARRAY_SIZE(names) ? names[fault] : "faulty";
}

static json_t *known(uint32_t value, json_int_t unit)
{
	return value ? json_integer(value * unit) : json_null();
}

static json_t *health_json(const struct kernel_link *link)
{
	return json_pack("{s:s?, s:f, s:o, s:o, s:o, s:I, s:I}", "fault",
			 kernel_fault_name(link->fault), "loss",
			 link->loss / 1e6, "rtt_us", known(link->rtt, 1),
			 "real_rate", known(link->real_rate, 1000), "mtu",
			 known(link->mtu, 1), "goodput",
			 (json_int_t)link->goodput * 1000, "delivered",
			 (json_int_t)link->delivered);
}

static json_t *key_json(int family, struct renet_key key)
{
	return json_string(key_text(family, key).s);
}

static json_t *link_json(int family, const struct kernel_link *link)
{
	json_t *object = json_pack("{s:o, s:n, s:s?, s:b}", "neighbour",
				   key_json(family, link->neighbour), "device",
				   "nexthop",
				   link->nexthop.family ?
					   addr_text(link->nexthop).s :
					   NULL,
				   "up", link->up);

	if (link->lane || link->rate)
		json_object_update_new(
			object,
			json_pack("{s:i, s:I, s:I, s:I}", "lane", link->lane,
				  "rate", (json_int_t)link->rate * 1000, "load",
				  (json_int_t)link->load * 1000, "bytes",
				  (json_int_t)link->bytes));
	if (link->measured || link->fault)
		json_object_set_new(object, "health", health_json(link));
	return object;
}

static json_t *neighbour_json(int family, const struct kernel_table *table,
			      uint32_t link)
{
	return link == RENET_FIXED ?
		       json_null() :
		       key_json(family, table->links[link].neighbour);
}

static json_t *ways_json(int family, const struct kernel_table *table,
			 const struct kernel_ways *ways)
{
	json_t *array = json_array();

	for (const struct renet_way *way = ways->at;
	     way < ways->at + ways->count; way++)
		json_array_append_new(
			array,
			json_pack("{s:o, s:i, s:I, s:o*}", "neighbour",
				  neighbour_json(family, table, way->link),
				  "lane",
				  way->link == RENET_FIXED ?
					  0 :
					  table->links[way->link].lane,
				  "weight", (json_int_t)way->weight, "relays",
				  way->relays ? json_integer(way->relays) :
						NULL));
	return array;
}

static json_t *entry_json(int family, const struct kernel_table *table,
			  unsigned int number)
{
	const struct renet_entry *e = &table->entries[number];

	return json_pack("{s:s, s:o?, s:o, s:o, s:o, s:o*}", "kind",
			 kernel_kind_name(e->kind), "owner",
			 e->kind == RENET_KIND_ANY ? NULL :
						     key_json(family, e->owner),
			 "first", key_json(family, e->first), "last",
			 key_json(family, e->last), "neighbour",
			 neighbour_json(family, table, e->link), "ways",
			 kernel_way_count(table, number) ?
				 ways_json(family, table,
					   &table->ways[number]) :
				 NULL);
}

json_t *kernel_table_json(int family, const struct kernel_table *table)
{
	json_t *links = json_array(), *entries = json_array();

	for (unsigned int i = 0; i < table->link_count; i++)
		json_array_append_new(links,
				      link_json(family, &table->links[i]));
	for (unsigned int i = 0; i < table->entry_count; i++)
		json_array_append_new(entries, entry_json(family, table, i));
	return json_pack("{s:I, s:o, s:o}", "generation",
			 (json_int_t)table->generation, "links", links,
			 "entries", entries);
}
