// SPDX-License-Identifier: GPL-2.0
#include <linux/notifier.h>
#include <net/netevent.h>

#include "host/header.h"

/* Always odd. */
atomic_long_t renet_header_generation __cacheline_aligned_in_smp =
	ATOMIC_LONG_INIT(1);

void renet_header_learn(struct renet_header *header,
			const struct neighbour *neigh, unsigned long now)
{
	const struct hh_cache *hh = &neigh->hh;
	struct renet_header copy = { .generation = now };
	unsigned int seq;

	/* Pairs with eth_header_cache(), which sets the length last. */
	if (smp_load_acquire(&hh->hh_len) != ETH_HLEN ||
	    !(READ_ONCE(neigh->nud_state) & NUD_CONNECTED))
		return;
	do {
		seq = read_seqbegin(&hh->hh_lock);
		memcpy(&copy.eth, (u8 *)hh->hh_data + HH_DATA_OFF(ETH_HLEN),
		       ETH_HLEN);
	} while (read_seqretry(&hh->hh_lock, seq));
	preempt_disable_nested();
	*header = copy;
	preempt_enable_nested();
}

static int header_event(struct notifier_block *block, unsigned long event,
			void *data)
{
	if (event == NETEVENT_NEIGH_UPDATE)
		atomic_long_add_return_release(2, &renet_header_generation);
	return NOTIFY_DONE;
}

static struct notifier_block header_notifier = {
	.notifier_call = header_event,
};

int __init renet_header_init(void)
{
	return register_netevent_notifier(&header_notifier);
}

void renet_header_exit(void)
{
	unregister_netevent_notifier(&header_notifier);
}
