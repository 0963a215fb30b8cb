// SPDX-License-Identifier: GPL-2.0
#include <linux/netfilter_ipv4.h>
#include <linux/slab.h>

#include "control/addresses.h"
#include "control/lease.h"
#include "control/life.h"
#include "control/tunnel_device.h"
#include "path/circuit.h"
#include "path/flow.h"
#include "path/hooks.h"
#include "path/peer.h"
#include "path/probe.h"
#include "path/report.h"
#include "path/stall.h"
#include "path/transit.h"

static void network_publish(struct net *net, u8 family,
			    struct renet_network *network)
{
	rcu_assign_pointer(renet_net(net)->networks[family == AF_INET6],
			   network);
}

void renet_network_set_members(struct renet_network *network,
			       struct renet_members *members)
{
	renet_members_release(rcu_replace_pointer(
		network->members, members,
		lockdep_is_held(&renet_net(network->net)->lock)));
	renet_transit_outdate(&network->transit);
}

static void network_init_hooks(struct renet_network *network)
{
	bool v4 = network->family == AF_INET;

	network->hooks[0] = (struct nf_hook_ops){
		.hook = v4 ? renet_relay_hook_v4 : renet_relay_hook_v6,
		.priv = network,
		.pf = v4 ? NFPROTO_IPV4 : NFPROTO_IPV6,
		.hooknum = NF_INET_PRE_ROUTING,
		.priority = NF_IP_PRI_FIRST + 1,
	};
	network->hooks[1] = (struct nf_hook_ops){
		.hook = v4 ? renet_source_hook_v4 : renet_source_hook_v6,
		.priv = network,
		.pf = v4 ? NFPROTO_IPV4 : NFPROTO_IPV6,
		.hooknum = NF_INET_POST_ROUTING,
		.priority = NF_IP_PRI_LAST,
	};
}

static void network_free(struct renet_network *network)
{
	renet_table_put(rcu_dereference_protected(network->table, true));
	renet_members_release(
		rcu_dereference_protected(network->members, true));
	renet_circuits_free(network->circuits);
	kvfree(network->peers);
	kvfree(network->flows);
	kfree(network->stalls);
	renet_transit_destroy(&network->transit);
	free_percpu(network->reports);
	free_percpu(network->routes);
	free_percpu(network->stats);
	kfree(network);
}

static struct renet_network *network_alloc(struct net *net,
					   struct renet_config *config)
{
	struct renet_network *network;

	network = kzalloc(sizeof(*network), GFP_KERNEL_ACCOUNT);
	if (!network)
		return NULL;
	network->net = net;
	network->family = config->address.family;
	RCU_INIT_POINTER(network->config, config);
	RCU_INIT_POINTER(network->table, renet_table_alloc(0, 0, 0));
	spin_lock_init(&network->fixed.lock);
	network->stalls = kzalloc(sizeof(*network->stalls), GFP_KERNEL_ACCOUNT);
	network->flows = renet_flows_alloc();
	network->peers = renet_peers_alloc();
	network->circuits = renet_circuits_alloc();
	network->stats = renet_stats_alloc();
	network->reports = renet_report_cache_alloc();
	network->routes =
		alloc_percpu_gfp(struct renet_route_cache, GFP_KERNEL_ACCOUNT);
	if (!rcu_access_pointer(network->table) || !network->stats ||
	    !network->reports || !network->routes || !network->stalls ||
	    !network->flows || !network->peers || !network->circuits ||
	    renet_transit_init(&network->transit)) {
		network_free(network);
		return NULL;
	}
	INIT_DELAYED_WORK(&network->report_work, renet_report_work);
	INIT_DELAYED_WORK(&network->probe_work, renet_probe_work);
	INIT_DELAYED_WORK(&network->lease_work, renet_lease_work);
	network_init_hooks(network);
	return network;
}

/* The network's own hooks are gone, or were never there. */
static void network_destroy(struct renet_network *network)
{
	cancel_delayed_work_sync(&network->lease_work);
	cancel_delayed_work_sync(&network->probe_work);
	renet_tunnel_detach(network);
	synchronize_net();
	cancel_delayed_work_sync(&network->report_work);
	network_free(network);
}

static int network_create(struct net *net, struct renet_config *config,
			  const char **why)
{
	struct renet_network *network = network_alloc(net, config);
	int err;

	if (!network)
		return -ENOMEM;
	err = renet_tunnel_attach(network, &config->tunnel, why) ?:
		      nf_register_net_hooks(net, network->hooks,
					    ARRAY_SIZE(network->hooks));
	if (err) {
		network_destroy(network);
		return err;
	}
	network_publish(net, network->family, network);
	return 0;
}

static int check_table_fits(const struct renet_table *table,
			    const struct renet_config *old,
			    const struct renet_config *config, const char **why)
{
	if (table->entry_count && (!renet_key_eq(old->prefix, config->prefix) ||
				   old->prefix_len != config->prefix_len ||
				   old->key_len != config->key_len ||
				   !renet_key_eq(old->self, config->self))) {
		*why = "reset the table before changing the prefix, key length or address";
		return -EBUSY;
	}
	if (table->entry_count > config->max_entries ||
	    table->link_count > config->max_links) {
		*why = "the table holds more than the new limits allow";
		return -EBUSY;
	}
	return 0;
}

static int network_change(struct renet_network *network,
			  struct renet_config *config, const char **why)
{
	struct renet_config *old = renet_network_config(network);
	int err;

	err = check_table_fits(renet_network_table(network), old, config, why) ?:
		      renet_tunnel_attach(network, &config->tunnel, why);
	if (err)
		return err;
	rcu_assign_pointer(network->config, config);
	if (old->probe_interval != config->probe_interval)
		cancel_delayed_work_sync(&network->probe_work);
	if (old->report_interval != config->report_interval) {
		cancel_delayed_work(&network->report_work);
		schedule_delayed_work(&network->report_work, 0);
	}
	kfree_rcu(old, rcu);
	return 0;
}

int renet_network_configure(struct net *net, struct renet_config *config,
			    const char **why)
{
	u8 family = config->address.family;
	struct renet_network *network = renet_network_find(net, family);
	struct renet_members *none = renet_members_alloc(0);
	int err = -ENOMEM;

	if (none)
		err = network ? network_change(network, config, why) :
				network_create(net, config, why);
	if (err) {
		renet_members_release(none);
		kfree(config);
		return err;
	}
	network = renet_network_find(net, family);
	/* A table that is taken over goes on relaying until it is told. */
	if (config->members_only && !rcu_access_pointer(network->members) &&
	    !renet_network_table(network)->entry_count)
		renet_network_set_members(network, none);
	else
		renet_members_release(none);
	if (!config->members_only)
		renet_network_set_members(network, NULL);
	renet_addresses_read(net, family);
	renet_network_renew(network);
	renet_probe_start(network);
	return 0;
}

void renet_network_unconfigure(struct renet_network *network)
{
	struct renet_config *config = renet_network_config(network);

	network_publish(network->net, network->family, NULL);
	nf_unregister_net_hooks(network->net, network->hooks,
				ARRAY_SIZE(network->hooks));
	network_destroy(network);
	kfree(config);
}

static int __net_init renet_net_init(struct net *net)
{
	mutex_init(&renet_net(net)->lock);
	return 0;
}

static void __net_exit renet_net_pre_exit(struct net *net)
{
	static const u8 families[] = { AF_INET, AF_INET6 };
	struct renet_net *rn = renet_net(net);
	unsigned int i;

	mutex_lock(&rn->lock);
	for (i = 0; i < ARRAY_SIZE(families); i++) {
		struct renet_network *network;

		network = renet_network_find(net, families[i]);
		if (network)
			renet_network_unconfigure(network);
	}
	mutex_unlock(&rn->lock);
}

static struct pernet_operations renet_net_ops = {
	.init = renet_net_init,
	.pre_exit = renet_net_pre_exit,
	.id = &renet_net_id,
	.size = sizeof(struct renet_net),
};

int renet_network_init(void)
{
	int err = register_pernet_subsys(&renet_net_ops);

	if (!err)
		renet_addresses_init();
	return err;
}

void renet_network_exit(void)
{
	renet_addresses_exit();
	unregister_pernet_subsys(&renet_net_ops);
	/* Tables are freed by a callback in this module. */
	rcu_barrier();
}
