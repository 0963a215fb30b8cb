// SPDX-License-Identifier: GPL-2.0
#include "path/transit.h"

int renet_transit_init(struct renet_transit_cache *cache)
{
	unsigned int i;

	for (i = 0; i < RENET_TRANSIT_BANKS; i++) {
		cache->banks[i] =
			__alloc_percpu_gfp(RENET_TRANSIT_BANK_SLOTS *
						   sizeof(struct renet_transit),
					   __alignof__(struct renet_transit),
					   GFP_KERNEL_ACCOUNT);
		if (!cache->banks[i])
			return -ENOMEM;
	}
	return 0;
}

void renet_transit_destroy(struct renet_transit_cache *cache)
{
	unsigned int i;

	for (i = 0; i < RENET_TRANSIT_BANKS; i++)
		free_percpu(cache->banks[i]);
}

void renet_transit_note(const struct renet_packet *pkt,
			const struct renet_table *table, u32 stamp, u32 number)
{
	struct renet_transit *slot = renet_transit_slot(pkt);

	/* The packet's settings were read before the stamp. */
	if (pkt->config != rcu_access_pointer(pkt->network->config))
		return;
	preempt_disable_nested();
	*slot = (struct renet_transit){
		.saddr = pkt->saddr,
		.daddr = pkt->daddr,
		.ifindex = pkt->skb->dev->ifindex,
		.stamp = stamp,
		.generation = table->generation,
		.number = number,
	};
	preempt_enable_nested();
}
