/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_NETWORK_H
#define RENET_NETWORK_H

#include <linux/mutex.h>
#include <linux/netfilter.h>
#include <linux/workqueue.h>
#include <net/netns/generic.h>

#include "base/config.h"
#include "base/stats.h"
#include "host/fixed.h"
#include "host/route.h"
#include "table/members.h"
#include "table/table.h"

struct renet_circuits;
struct renet_flows;
struct renet_peers;
struct renet_report_cache;
struct renet_stalls;
struct renet_transit;

#define RENET_TRANSIT_BANKS 4

/* See transit.h. */
struct renet_transit_cache {
	struct renet_transit __percpu *banks[RENET_TRANSIT_BANKS];
	atomic_t changes;
};

/* What a namespace holds for one address family, while it is configured. */
struct renet_network {
	struct renet_config __rcu *config;
	struct renet_table __rcu *table;
	struct renet_members __rcu *members; /* NULL if every key is one */
	struct renet_stats __percpu *stats;
	struct renet_route_cache __percpu *routes;
	struct renet_report_cache __percpu *reports;
	struct renet_transit_cache transit;
	struct net_device __rcu *tunnel; /* changes under the RTNL */
	struct net *net;
	u8 family;
	enum renet_state state;
	struct renet_fixed fixed;
	struct renet_stalls *stalls;
	struct renet_flows *flows;
	struct renet_peers *peers;
	struct renet_circuits *circuits;

	struct delayed_work report_work ____cacheline_aligned_in_smp;
	struct delayed_work probe_work;
	struct delayed_work lease_work;
	unsigned long lease_end;
	bool lease_lapsed;
	bool outer_hooked;
	u64 epoch;
	struct nf_hook_ops hooks[2];
	struct nf_hook_ops outer_hook;
};

struct renet_net {
	struct mutex lock; /* serialises every change to the networks */
	struct renet_network __rcu *networks[2];
};

extern unsigned int renet_net_id;

static inline struct renet_net *renet_net(const struct net *net)
{
	return net_generic(net, renet_net_id);
}

#define renet_deref(net, p) \
	rcu_dereference_check(p, lockdep_is_held(&renet_net(net)->lock))

/* Needs the namespace's lock, or RCU. */
struct renet_network *renet_network_find(const struct net *net, u8 family);

static inline struct renet_config *
renet_network_config(const struct renet_network *network)
{
	return renet_deref(network->net, network->config);
}

static inline struct renet_table *
renet_network_table(const struct renet_network *network)
{
	return renet_deref(network->net, network->table);
}

/* The caller has bottom halves disabled. */
static inline void renet_count(const struct renet_network *network,
			       enum renet_counter counter)
{
	renet_stats_add(network->stats, counter, 1);
}

static inline void renet_count_bh(const struct renet_network *network,
				  enum renet_counter counter)
{
	local_bh_disable();
	renet_count(network, counter);
	local_bh_enable();
}

#endif
