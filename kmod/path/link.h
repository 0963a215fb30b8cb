/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_LINK_H
#define RENET_LINK_H

#include <linux/refcount.h>

#include "base/config.h"
#include "path/hop.h"
#include "host/route.h"

struct renet_network;

/* A link as user space describes it. */
struct renet_link_spec {
	struct renet_key neighbour;
	struct renet_addr nexthop;
	u32 ifindex; /* 0 follows the route to the next hop */
};

struct renet_link_cache {
	u32 stamp; /* of the route */
	struct renet_route route;
	struct renet_header header;
};

/* Tables share a link for as long as its description stays the same. */
struct renet_link {
	struct renet_link_spec spec;
	struct renet_link_cache __percpu *cache;
	atomic_t credit; /* probe intervals until it goes down */
	u32 far_mtu; /* of the neighbour's device, from its last reflection */
	u32 far_sender; /* the renet_packet_sender() of that */
	refcount_t refs;
	__be64 nonce;
	bool probed;
};

struct renet_link *renet_link_alloc(const struct renet_link_spec *spec);
void renet_link_put(struct renet_link *link);

static inline struct renet_link *renet_link_get(struct renet_link *link)
{
	refcount_inc(&link->refs);
	return link;
}

static inline bool renet_link_answers(const struct renet_link *link)
{
	return atomic_read(&link->credit) > 0;
}

static inline bool renet_link_is_up(const struct renet_link *link,
				    const struct renet_config *config)
{
	return renet_link_answers(link) || !config->probe_interval;
}

/* Where the link leads now; false if nowhere. Needs RCU, bottom halves off. */
bool renet_link_hop(const struct renet_link *link,
		    const struct renet_network *network,
		    const struct renet_config *config, struct renet_hop *hop);

#endif
