/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_REPORT_H
#define RENET_REPORT_H

#include <linux/workqueue.h>

#include "path/packet.h"

struct renet_demand {
	struct renet_key src;
	struct renet_key dst;
	u64 packets;
	u64 bytes;
	bool miss;
};

/* Where reports go. Both are called in the packet path. */
struct renet_report_sink {
	bool (*wanted)(struct net *net);
	int (*send)(const struct renet_network *network,
		    const struct renet_demand *demand, u32 flows);
};

void renet_report_init(const struct renet_report_sink *to);
struct renet_report_cache __percpu *renet_report_cache_alloc(void);
/* Notes a packet's demand. The caller has bottom halves disabled. */
void renet_report(const struct renet_packet *pkt, bool miss);
void renet_report_work(struct work_struct *work);

#endif
