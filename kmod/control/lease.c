// SPDX-License-Identifier: GPL-2.0
#include "control/lease.h"
#include "path/link.h"
#include "path/probe.h"
#include "path/trace.h"

static void network_set_state(struct renet_network *network,
			      enum renet_state state)
{
	WRITE_ONCE(network->state, state);
}

static void lease_set(struct renet_network *network, unsigned int ms)
{
	unsigned long delay = msecs_to_jiffies(ms);

	network->lease_end = jiffies + delay;
	cancel_delayed_work(&network->lease_work);
	schedule_delayed_work(&network->lease_work, delay);
}

void renet_network_renew(struct renet_network *network)
{
	const struct renet_config *config = renet_network_config(network);

	network->lease_lapsed = false;
	network_set_state(network, config->drain ? RENET_STATE_DRAINING :
						   RENET_STATE_ACTIVE);
	if (config->lease)
		lease_set(network, config->lease);
}

static int network_commit(struct renet_network *network,
			  struct renet_batch *batch, const char **why)
{
	const struct renet_config *config = renet_network_config(network);
	struct renet_table *table, *old = renet_network_table(network);
	const struct renet_rules rules = {
		.max_links = config->max_links,
		.max_entries = config->max_entries,
		.alloc = renet_link_alloc,
	};

	table = renet_batch_apply(batch, old, &rules, why);
	if (IS_ERR(table))
		return PTR_ERR(table);
	rcu_assign_pointer(network->table, table);
	renet_table_put(old);
	trace_renet_table(network, table);
	renet_probe_new_links(network);
	return 0;
}

int renet_network_apply(struct renet_network *network,
			struct renet_batch *batch, const char **why)
{
	int err = network_commit(network, batch, why);

	/* Or else these entries would never expire. */
	if (!err && network->state == RENET_STATE_EXPIRED)
		renet_network_renew(network);
	return err;
}

static void lease_advance(struct renet_network *network)
{
	const struct renet_config *config = renet_network_config(network);
	struct renet_batch reset = { .keep = RENET_KEEP_NONE };
	const char *why;

	if (!config->lease || network->state == RENET_STATE_EXPIRED)
		return;
	if (time_before(jiffies, network->lease_end)) {
		schedule_delayed_work(&network->lease_work,
				      network->lease_end - jiffies);
	} else if (!network->lease_lapsed) {
		network->lease_lapsed = true;
		network_set_state(network, RENET_STATE_DRAINING);
		/* An interval more than the neighbours need to notice. */
		lease_set(network,
			  (config->probe_misses + 2) * config->probe_interval);
	} else if (network_commit(network, &reset, &why)) {
		lease_set(network, MSEC_PER_SEC);
	} else {
		network_set_state(network, RENET_STATE_EXPIRED);
		renet_count_bh(network, RENET_LEASE_EXPIRIES);
	}
}

void renet_lease_work(struct work_struct *work)
{
	struct renet_network *network;
	struct renet_net *rn;

	network = container_of(work, struct renet_network, lease_work.work);
	rn = renet_net(network->net);
	/* The lock's holder may be waiting to cancel this work. */
	if (!mutex_trylock(&rn->lock)) {
		schedule_delayed_work(&network->lease_work, 1);
		return;
	}
	lease_advance(network);
	mutex_unlock(&rn->lock);
}
