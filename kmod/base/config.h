/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_CONFIG_H
#define RENET_CONFIG_H

#include "base/addr.h"

struct renet_tunnel_config {
	u32 ifindex; /* 0 for no tunnel */
	struct renet_addr endpoint;
	__be16 port;
	u8 cookie_count;
	__be64 cookies[RENET_MAX_COOKIES];
};

/* A network's settings, replaced whole under RCU. Times are in ms. */
struct renet_config {
	struct renet_key prefix;
	struct renet_key prefix_mask;
	struct renet_key key_mask;
	struct renet_key self; /* this host's key */
	u8 escape_ttl;
	u8 port_count;
	__be16 control_port;
	u32 probe_interval;
	u32 report_interval;
	u32 report_rate;
	bool relay_limited;
	u32 relay_rate; /* kbit/s */
	struct renet_tunnel_config tunnel;

	struct renet_addr address;
	u8 prefix_len;
	u8 key_len;
	u8 probe_misses;
	bool drain;
	bool members_only;
	u32 max_links;
	u32 max_entries;
	u32 lease;
	u32 ports[RENET_MAX_PORTS];
	u32 fixed[RENET_MAX_FIXED_DEVICES]; /* ends early with 0 */
	struct rcu_head rcu;
};

static inline bool renet_config_covers(const struct renet_config *config,
				       struct renet_key addr)
{
	return renet_key_eq(renet_key_and(addr, config->prefix_mask),
			    config->prefix);
}

static inline struct renet_key
renet_config_key(const struct renet_config *config, struct renet_key addr)
{
	return renet_key_and(addr, config->key_mask);
}

/* Which of the ports the device is, or -1. */
static inline int renet_config_port(const struct renet_config *config,
				    u32 ifindex)
{
	int i;

	for (i = 0; i < config->port_count; i++)
		if (config->ports[i] == ifindex)
			return i;
	return -1;
}

static inline bool renet_config_has_port(const struct renet_config *config,
					 u32 ifindex)
{
	return renet_config_port(config, ifindex) >= 0;
}

#endif
