// SPDX-License-Identifier: GPL-2.0
#include <linux/random.h>
#include <linux/slab.h>

#include "path/circuit.h"
#include "path/datagram.h"
#include "path/peer.h"

/* Long enough that light flows do not change ways with every burst. */
#define FIXED_FULL_FOR 1000
/* A circuit that is made again after this long starts with a clean record. */
#define HELD_FOR (300 * MSEC_PER_SEC)

static u32 now_ms(void)
{
	return ktime_to_ms(ktime_get());
}

struct renet_circuits *renet_circuits_alloc(void)
{
	struct renet_circuits *circuits;

	circuits = kzalloc(sizeof(*circuits), GFP_KERNEL_ACCOUNT);
	if (!circuits)
		return NULL;
	circuits->counts =
		alloc_percpu_gfp(struct renet_port_counts, GFP_KERNEL_ACCOUNT);
	if (!circuits->counts) {
		kfree(circuits);
		return NULL;
	}
	spin_lock_init(&circuits->lock);
	circuits->counter = get_random_u32();
	return circuits;
}

void renet_circuits_free(struct renet_circuits *circuits)
{
	if (circuits)
		free_percpu(circuits->counts);
	kfree(circuits);
}

static void watch_fixed(struct renet_network *network)
{
	struct renet_circuits *circuits = network->circuits;
	const struct net_device *dev;
	u32 now = now_ms();

	dev = renet_fixed_device(&network->fixed, network->net, 0);
	if (dev && renet_queue_read(dev).backlog)
		circuits->fixed_waited = now;
	WRITE_ONCE(circuits->fixed_full,
		   now - circuits->fixed_waited < FIXED_FULL_FOR);
}

/*
 * Dropping what exceeds the limit would punish flows that had no way to know.
 * Neighbours are told to stay away instead, until the excess is paid off.
 */
static void watch_relaying(struct renet_circuits *circuits,
			   const struct renet_config *config)
{
	s64 allowed = (s64)config->relay_rate * config->probe_interval;
	u64 relayed = 0;
	int cpu;

	for_each_possible_cpu(cpu)
		relayed += u64_stats_read(
			&per_cpu_ptr(circuits->counts, cpu)->relayed);
	circuits->relay_debt += (relayed - circuits->relayed) * BITS_PER_BYTE;
	circuits->relayed = relayed;
	circuits->relay_debt =
		allowed ? max(circuits->relay_debt - allowed, -allowed) : 0;
	WRITE_ONCE(circuits->spent, circuits->relay_debt > 0);
}

void renet_circuits_tick(struct renet_network *network,
			 const struct renet_config *config)
{
	spin_lock(&network->circuits->lock);
	watch_fixed(network);
	watch_relaying(network->circuits, config);
	spin_unlock(&network->circuits->lock);
}

static struct renet_held *held_on(struct renet_network *network,
				  const struct renet_config *config,
				  const struct renet_link *link)
{
	int port = renet_config_port(config, link->target.spec.ifindex);

	return &network->circuits->held[port];
}

void renet_circuit_begin(struct renet_network *network,
			 const struct renet_config *config,
			 struct renet_link *link)
{
	const struct renet_held *held = held_on(network, config, link);

	spin_lock(&network->circuits->lock);
	if (held->offence && now_ms() - held->since < HELD_FOR &&
	    renet_key_eq(held->neighbour, renet_link_neighbour(link)))
		renet_health_inherit(&link->health, held->offence, held->hold);
	spin_unlock(&network->circuits->lock);
}

struct renet_orders renet_circuit_tick(struct renet_network *network,
				       const struct renet_config *config,
				       struct renet_link *link,
				       const struct renet_hop *hop)
{
	const struct renet_packet to = { .network = network,
					 .config = config,
					 .family = network->family,
					 .daddr = renet_link_neighbour(link) };
	struct renet_queue queue = renet_queue_read(hop->dev);
	u32 fixed_rtt = renet_peer_rtt(&to), now = now_ms();
	struct renet_health *health = &link->health;
	struct renet_orders orders;

	spin_lock(&network->circuits->lock);
	health->fixed_rtt = fixed_rtt;
	orders = renet_health_tick(health, now, queue,
				   min_t(u32, hop->widest, U16_MAX));
	WRITE_ONCE(link->mtu, health->mtu ?: U32_MAX);
	*held_on(network, config, link) =
		(struct renet_held){ to.daddr, health->offence, health->hold,
				     now };
	spin_unlock(&network->circuits->lock);
	if (!renet_link_answers(link))
		return (struct renet_orders){};
	if (orders.retime)
		renet_peer_retime(&to);
	return orders;
}

void renet_circuit_turned(struct renet_network *network,
			  struct renet_link *link, bool up)
{
	spin_lock(&network->circuits->lock);
	if (up)
		renet_health_rose(&link->health, now_ms());
	else
		renet_health_fell(&link->health, now_ms(),
				  READ_ONCE(link->declined));
	spin_unlock(&network->circuits->lock);
}

struct renet_tally renet_circuit_ask(const struct renet_link *link, u32 size)
{
	return (struct renet_tally){ .stamp = htonl(renet_now_us()),
				     .sent = htonl(renet_link_packets(link)),
				     .size = htons(size),
				     .flags = RENET_TALLY_VALID };
}

void renet_circuit_tell(const struct renet_packet *pkt, unsigned int port,
			struct renet_tally *tally)
{
	const struct renet_circuits *circuits = pkt->network->circuits;
	const struct renet_config *config = pkt->config;
	u64 packets = 0, bytes = 0;
	int cpu;

	for_each_possible_cpu(cpu) {
		const struct renet_port_counts *counts =
			per_cpu_ptr(circuits->counts, cpu);

		packets += u64_stats_read(&counts->arrived[port].packets);
		bytes += u64_stats_read(&counts->arrived[port].bytes);
	}
	tally->counter = htonl(circuits->counter + port);
	tally->arrived = htonl(packets);
	tally->bytes = cpu_to_be64(bytes);
	tally->flags = RENET_TALLY_VALID;
	if (renet_queue_read(pkt->skb->dev).backlog)
		tally->flags |= RENET_TALLY_QUEUE;
	if (config->relay_limited &&
	    (!config->relay_rate || READ_ONCE(circuits->spent)))
		tally->flags |= RENET_TALLY_SPENT;
}

void renet_circuit_hear(struct renet_network *network, struct renet_link *link,
			const struct renet_tally *tally)
{
	const struct renet_answer answer = {
		.rtt = renet_now_us() - ntohl(tally->stamp),
		.sent = ntohl(tally->sent),
		.arrived = ntohl(tally->arrived),
		.bytes = be64_to_cpu(tally->bytes),
		.counter = ntohl(tally->counter),
		.far_queue = tally->flags & RENET_TALLY_QUEUE,
		.far_spent = tally->flags & RENET_TALLY_SPENT,
	};

	spin_lock(&network->circuits->lock);
	if (tally->size)
		renet_health_passed(&link->health, ntohs(tally->size));
	else
		renet_health_answered(&link->health, now_ms(), &answer);
	spin_unlock(&network->circuits->lock);
}
