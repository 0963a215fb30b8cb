// SPDX-License-Identifier: GPL-2.0
#include <net/sch_generic.h>

#include "host/queue.h"

static void add_stats(struct renet_queue *queue,
		      const struct gnet_stats_queue *stats)
{
	queue->backlog += READ_ONCE(stats->backlog);
	queue->drops += READ_ONCE(stats->drops);
	queue->throttles += READ_ONCE(stats->overlimits);
}

static void add_qdisc(struct renet_queue *queue, const struct Qdisc *qdisc)
{
	int cpu;

	if (!qdisc_is_percpu_stats(qdisc)) {
		add_stats(queue, &qdisc->qstats);
		return;
	}
	for_each_possible_cpu(cpu)
		add_stats(queue, per_cpu_ptr(qdisc->cpu_qstats, cpu));
}

struct renet_queue renet_queue_read(const struct net_device *dev)
{
	const struct Qdisc *last = NULL;
	struct renet_queue queue = {};
	unsigned int i;

	for (i = 0; i < READ_ONCE(dev->real_num_tx_queues); i++) {
		const struct netdev_queue *txq = netdev_get_tx_queue(dev, i);
		const struct Qdisc *qdisc = rcu_dereference_bh(txq->qdisc);

		queue.stopped |= netif_xmit_stopped(txq);
		/* A root that is not multi-queue serves them all. */
		if (qdisc != last)
			add_qdisc(&queue, qdisc);
		last = qdisc;
	}
	/* The CPUs' parts were not read at one instant. */
	if ((s32)queue.backlog < 0)
		queue.backlog = 0;
	return queue;
}

bool renet_queue_paces(const struct net_device *dev)
{
	const struct netdev_queue *txq = netdev_get_tx_queue(dev, 0);

	return !strcmp(rcu_dereference_bh(txq->qdisc)->ops->id, "fq");
}
