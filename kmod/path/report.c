// SPDX-License-Identifier: GPL-2.0
/*
 * Demand reports. Each CPU remembers the pairs that it reported last, and adds
 * up their packets until the interval is over. A work item sends the counts of
 * pairs that went quiet meanwhile.
 */
#include "path/flow.h"
#include "path/report.h"

#define SET_BITS 6
#define WAYS 4

struct renet_report_slot {
	struct renet_demand demand; /* not yet reported */
	unsigned long reported; /* in jiffies, or 0 if the slot is free */
};

struct renet_report_cache {
	spinlock_t lock; /* other CPUs take it once a report interval */
	bool pending; /* some slot may have counts */
	unsigned long refilled;
	u64 credit; /* a report costs HZ */
	struct renet_report_slot slots[WAYS << SET_BITS];
};

static struct renet_report_sink sink __ro_after_init;

void __init renet_report_init(const struct renet_report_sink *to)
{
	sink = *to;
}

struct renet_report_cache __percpu *renet_report_cache_alloc(void)
{
	struct renet_report_cache __percpu *caches;
	int cpu;

	caches =
		alloc_percpu_gfp(struct renet_report_cache, GFP_KERNEL_ACCOUNT);
	if (!caches)
		return NULL;
	for_each_possible_cpu(cpu) {
		spin_lock_init(&per_cpu_ptr(caches, cpu)->lock);
		per_cpu_ptr(caches, cpu)->refilled = jiffies - HZ;
	}
	return caches;
}

/* A token bucket that holds one second's worth. */
static bool take_token(struct renet_report_cache *cache, u32 rate)
{
	unsigned long now = jiffies;
	u64 elapsed = min_t(unsigned long, now - cache->refilled, HZ);

	cache->refilled = now;
	cache->credit = min(cache->credit + elapsed * rate, (u64)rate * HZ);
	if (cache->credit < HZ)
		return false;
	cache->credit -= HZ;
	return true;
}

static bool try_send(struct renet_network *network,
		     const struct renet_config *config,
		     struct renet_report_cache *cache,
		     const struct renet_demand *demand)
{
	u32 flows = 0;

	if (!take_token(cache, config->report_rate)) {
		renet_count(network, RENET_REPORTS_SHED);
		return false;
	}
	if (config->port_count && !demand->miss)
		flows = renet_flows_to(network->flows, demand->dst);
	renet_count(network, sink.send(network, demand, flows) ?
				     RENET_REPORTS_LOST :
				     RENET_REPORTS_SENT);
	return true;
}

static void slot_restart(struct renet_report_slot *slot)
{
	slot->demand.packets = 0;
	slot->demand.bytes = 0;
	slot->reported = jiffies ?: 1;
}

static unsigned long slot_age(const struct renet_report_slot *slot)
{
	return slot->reported ? jiffies - slot->reported : ULONG_MAX;
}

static bool slot_holds(const struct renet_report_slot *slot,
		       const struct renet_demand *demand)
{
	return renet_key_eq(slot->demand.dst, demand->dst) &&
	       renet_key_eq(slot->demand.src, demand->src) &&
	       slot->demand.miss == demand->miss && slot->reported;
}

static struct renet_report_slot *set_of(struct renet_report_cache *cache,
					const struct renet_demand *demand)
{
	u32 at = renet_pair_hash(demand->src, demand->dst) >> (64 - SET_BITS);

	return &cache->slots[at * WAYS];
}

/* The first CPU that is due reports for all. False if one of them was busy. */
static bool gather(struct renet_network *network,
		   const struct renet_report_cache *own,
		   struct renet_demand *demand)
{
	bool whole = true;
	int cpu;

	for_each_possible_cpu(cpu) {
		struct renet_report_cache *cache =
			per_cpu_ptr(network->reports, cpu);
		struct renet_report_slot *set = set_of(cache, demand), *slot;

		if (cache == own || !READ_ONCE(cache->pending))
			continue;
		if (!spin_trylock(&cache->lock)) {
			whole = false;
			continue;
		}
		for (slot = set; slot < set + WAYS; slot++) {
			if (!slot_holds(slot, demand))
				continue;
			demand->packets += slot->demand.packets;
			demand->bytes += slot->demand.bytes;
			slot_restart(slot);
		}
		spin_unlock(&cache->lock);
	}
	return whole;
}

/* Held back by the rate limit, the counts stay and go with a later report. */
static void slot_flush(struct renet_network *network,
		       const struct renet_config *config,
		       struct renet_report_cache *cache,
		       struct renet_report_slot *slot)
{
	unsigned long interval = msecs_to_jiffies(config->report_interval);

	if (!slot->demand.packets || slot_age(slot) < interval)
		return;
	/* The busy one may be reporting too, so wait a little for a later try. */
	if (!gather(network, cache, &slot->demand) &&
	    slot_age(slot) < interval + interval / 2)
		return;
	if (try_send(network, config, cache, &slot->demand))
		slot_restart(slot);
	else
		slot->reported = jiffies ?: 1;
}

static void schedule_flush(struct renet_network *network,
			   const struct renet_config *config)
{
	schedule_delayed_work(&network->report_work,
			      msecs_to_jiffies(config->report_interval) ?: 1);
}

static void add_to_slot(const struct renet_packet *pkt,
			struct renet_report_cache *cache,
			struct renet_report_slot *slot,
			const struct renet_demand *demand)
{
	slot->demand.packets += demand->packets;
	slot->demand.bytes += demand->bytes;
	slot_flush(pkt->network, pkt->config, cache, slot);
	if (slot->demand.packets && !cache->pending) {
		WRITE_ONCE(cache->pending, true);
		schedule_flush(pkt->network, pkt->config);
	}
}

static void add_to_set(const struct renet_packet *pkt,
		       struct renet_report_cache *cache,
		       const struct renet_demand *demand)
{
	struct renet_report_slot *set = set_of(cache, demand), *oldest = set;
	unsigned int i;

	for (i = 0; i < WAYS; i++) {
		if (slot_holds(&set[i], demand)) {
			add_to_slot(pkt, cache, &set[i], demand);
			return;
		}
	}
	if (!try_send(pkt->network, pkt->config, cache, demand))
		return;
	for (i = 1; i < WAYS; i++)
		if (slot_age(&set[i]) > slot_age(oldest))
			oldest = &set[i];
	if (oldest->demand.packets)
		try_send(pkt->network, pkt->config, cache, &oldest->demand);
	oldest->demand = *demand;
	slot_restart(oldest);
}

void renet_report(const struct renet_packet *pkt, bool miss)
{
	struct renet_report_cache *cache = this_cpu_ptr(pkt->network->reports);
	const struct renet_demand demand = {
		.src = renet_packet_src(pkt),
		.dst = renet_packet_dst(pkt),
		.packets = max_t(u16, skb_shinfo(pkt->skb)->gso_segs, 1),
		.bytes = pkt->skb->len,
		.miss = miss,
	};

	if (!pkt->config->report_rate || !sink.wanted(pkt->network->net))
		return;
	spin_lock(&cache->lock);
	if (pkt->config->report_interval)
		add_to_set(pkt, cache, &demand);
	else
		try_send(pkt->network, pkt->config, cache, &demand);
	spin_unlock(&cache->lock);
}

static void flush_cache(struct renet_network *network,
			const struct renet_config *config,
			struct renet_report_cache *cache)
{
	unsigned int i;

	if (!cache->pending)
		return;
	WRITE_ONCE(cache->pending, false);
	for (i = 0; config->report_rate && i < ARRAY_SIZE(cache->slots); i++) {
		slot_flush(network, config, cache, &cache->slots[i]);
		if (cache->slots[i].demand.packets)
			WRITE_ONCE(cache->pending, true);
	}
	if (cache->pending)
		schedule_flush(network, config);
}

void renet_report_work(struct work_struct *work)
{
	struct renet_network *network;
	int cpu;

	network = container_of(work, struct renet_network, report_work.work);
	for_each_possible_cpu(cpu) {
		struct renet_report_cache *cache;

		cache = per_cpu_ptr(network->reports, cpu);
		rcu_read_lock();
		spin_lock_bh(&cache->lock);
		flush_cache(network, rcu_dereference(network->config), cache);
		spin_unlock_bh(&cache->lock);
		rcu_read_unlock();
	}
}
