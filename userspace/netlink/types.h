/* SPDX-License-Identifier: GPL-2.0 */
/* What the module holds, as plain data. <linux/renet.h> explains each field. */
#ifndef RENET_NETLINK_TYPES_H
#define RENET_NETLINK_TYPES_H

#include "common/addr.h"
#include "defaults.h"
#include "ways.h"

/* A host in two networks needs two devices. */
static inline uint16_t tunnel_default_port(int family)
{
	return family == AF_INET ? 6081 : 6082;
}

/* The ms after which a link that has fallen silent is down. */
static inline uint64_t probe_dead_time(unsigned int interval,
				       unsigned int misses)
{
	return (misses + 1ULL) * interval;
}

/* One interval more, for the probe that was reflected a moment ago. */
static inline uint64_t probe_drain_time(unsigned int interval,
					unsigned int misses)
{
	return probe_dead_time(interval, misses) + interval;
}

struct kernel_tunnel {
	unsigned int ifindex; /* 0 for no tunnel */
	struct addr endpoint;
	uint16_t port;
	unsigned int cookie_count;
	uint64_t cookies[RENET_MAX_COOKIES];
};

struct kernel_config {
	struct prefix prefix;
	struct addr address;
	unsigned int key_len;
	unsigned int max_links;
	unsigned int max_entries;
	unsigned int escape_ttl;
	unsigned int report_interval;
	unsigned int report_rate;
	unsigned int probe_interval;
	unsigned int probe_misses;
	unsigned int lease;
	bool drain;
	uint16_t control_port;
	unsigned int port_count;
	unsigned int ports[RENET_MAX_PORTS];
	struct kernel_tunnel tunnel;
	bool members_only;
	unsigned int fixed_count;
	unsigned int fixed[RENET_MAX_FIXED_DEVICES];
	bool relay_limited;
	uint32_t relay_rate; /* kbit/s */
};

struct kernel_status {
	struct kernel_config config;
	enum renet_state state;
	uint64_t generation;
	uint64_t epoch;
	unsigned int entries;
	unsigned int links;
	unsigned int links_up;
	unsigned int runs;
};

struct kernel_run {
	struct renet_key first;
	struct renet_key last;
	bool relay_only;
};

struct kernel_link {
	struct renet_key neighbour;
	unsigned int ifindex; /* 0 follows the route */
	struct addr nexthop; /* none means the neighbour */
	bool up;
	uint8_t lane;
	uint32_t rate; /* kbit/s; 0 if unknown */

	/* From a dump. */
	uint64_t bytes;
	uint32_t load;
	bool woken;
	uint32_t wake;

	/* Likewise, if the neighbour's probes tell; each is 0 until known. */
	bool measured;
	enum renet_fault fault;
	uint32_t loss; /* of a million */
	uint32_t rtt; /* us */
	uint32_t real_rate;
	uint32_t mtu;
	uint32_t goodput;
	uint64_t delivered;
};

/* Of one entry, whose own link is then the first among them. None if plain. */
struct kernel_ways {
	unsigned int count;
	struct renet_way at[RENET_MAX_WAYS];
};

/* The link of an entry is an index into @links, or RENET_FIXED. */
struct kernel_table {
	uint64_t generation; /* from a dump */
	bool if_generation; /* for a batch: only a table of that generation */
	uint64_t epoch; /* for a batch; 0 sends none */
	unsigned int link_count;
	unsigned int entry_count;
	struct kernel_link *links;
	struct renet_entry *entries;
	struct kernel_ways *ways; /* one for each entry, or NULL */
};

static inline unsigned int kernel_way_count(const struct kernel_table *table,
					    unsigned int entry)
{
	return table->ways ? table->ways[entry].count : 0;
}

struct kernel_flow {
	struct addr src;
	struct addr dst;
	uint8_t protocol;
	uint16_t src_port;
	uint16_t dst_port;
	bool on_link; /* or else on the fixed network */
	struct renet_key neighbour;
	uint8_t lane;
	uint32_t rate; /* kbit/s */
	bool fills;
};

struct kernel_report {
	struct renet_key src;
	struct renet_key dst;
	uint64_t packets;
	uint64_t bytes;
	bool miss;
	uint32_t flows;
};

#endif
