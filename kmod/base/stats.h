/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_STATS_H
#define RENET_STATS_H

#include <linux/percpu.h>
#include <linux/u64_stats_sync.h>

enum renet_counter {
	/* Outcomes: one for each packet steered, relayed or delivered. */
	RENET_SOURCE_LINK,
	RENET_SOURCE_NO_ENTRY,
	RENET_SOURCE_LINK_DOWN,
	RENET_SOURCE_TOO_BIG,
	RENET_SOURCE_EXEMPT,
	RENET_SOURCE_NO_MEMBER,
	RENET_SOURCE_OTHER_ROUTE,
	RENET_SOURCE_STALLED,
	RENET_SOURCE_FIXED_WAY,
	RENET_SOURCE_LATE_ACK,
	RENET_SOURCE_STATEFUL,
	RENET_SOURCE_UNTESTED,
	RENET_SOURCE_PACED,
	RENET_RELAY_LINK,
	RENET_RELAY_NO_ENTRY,
	RENET_RELAY_NO_CHILD,
	RENET_RELAY_LINK_DOWN,
	RENET_RELAY_HANDED_BACK,
	RENET_RELAY_ESCAPE,
	RENET_RELAY_TOO_BIG,
	RENET_RELAY_EXEMPT,
	RENET_RELAY_TTL_EXCEEDED,
	RENET_DELIVERED,
	RENET_TUNNEL_RETURNED,
	RENET_TUNNEL_REFUSED,

	/* What may then happen on the way out. */
	RENET_TUNNEL_RESEGMENTED,
	RENET_PORT_RESEGMENTED,
	RENET_FRAGMENTED,
	RENET_DROP_NO_ROUTE,
	RENET_DROP_TOO_BIG,
	RENET_DROP_NO_MEMORY,
	RENET_DROP_DEVICE,

	RENET_REPORTS_SENT,
	RENET_REPORTS_SHED,
	RENET_REPORTS_LOST,
	RENET_PROBES_SENT,
	RENET_PROBES_RETURNED,
	RENET_PROBES_REFLECTED,
	RENET_PROBES_IGNORED,
	RENET_PROBES_LRO,
	RENET_LINK_UPS,
	RENET_LINK_DOWNS,
	RENET_BATCHES,
	RENET_BATCHES_REFUSED,
	RENET_LEASE_EXPIRIES,

	RENET_LINK_SENT_BYTES,
	RENET_RECEIVED_BYTES,
	RENET_RECEIVED_LINK_BYTES,

	RENET_COUNTER_COUNT
};

struct renet_stats {
	u64_stats_t values[RENET_COUNTER_COUNT];
	struct u64_stats_sync syncp;
};

struct renet_counter_info {
	const char *name;
	const char *help;
};

extern const struct renet_counter_info renet_counters[RENET_COUNTER_COUNT];

struct renet_stats __percpu *renet_stats_alloc(void);
u64 renet_stats_read(struct renet_stats __percpu *stats,
		     enum renet_counter counter);

/* The caller has bottom halves disabled. */
static inline void renet_stats_add(struct renet_stats __percpu *stats,
				   enum renet_counter counter,
				   unsigned long amount)
{
	struct renet_stats *local = this_cpu_ptr(stats);

	u64_stats_update_begin(&local->syncp);
	u64_stats_add(&local->values[counter], amount);
	u64_stats_update_end(&local->syncp);
}

#endif
