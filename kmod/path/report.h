/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_REPORT_H
#define RENET_REPORT_H

#include <linux/workqueue.h>

#include "base/addr.h"

struct renet_packet;
struct renet_report_cache;

struct renet_demand {
	struct renet_key src;
	struct renet_key dst;
	u64 packets;
	u64 bytes;
	bool miss;
};

struct renet_report_cache __percpu *renet_report_cache_alloc(void);
/* Notes a packet's demand. The caller has bottom halves disabled. */
void renet_report(const struct renet_packet *pkt, bool miss);
void renet_report_work(struct work_struct *work);

#endif
