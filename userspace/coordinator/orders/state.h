/* SPDX-License-Identifier: GPL-2.0 */
/* What the parts of orders.h share. */
#ifndef RENET_COORDINATOR_ORDERS_STATE_H
#define RENET_COORDINATOR_ORDERS_STATE_H

#include "coordinator/orders/orders.h"
#include "core/idmap.h"

struct orders {
	const struct options *options;
	struct circuits *circuits;
	const struct orders_ops *ops;
	void *arg;
	int family;

	struct book book;
	struct book_text text;
	bool stale; /* the model has yet to hear of a change */
	/* What it has heard, by pair of nodes: circuits, and kbit/s. */
	struct idmap pinned;
	struct idmap announced;
	uint64_t requested; /* when a policy that does not plan last heard */
};

static inline bool orders_find(const struct orders *o, struct renet_key key,
			       struct order_host *host)
{
	return o->ops->find(o->arg, key, host);
}

/* orders.c */
/*
 * Removes the orders that @replaces, unless it is NULL, picks by @like, and adds
 * the @count at @added. It takes those over even if it fails, and then changes
 * nothing else.
 */
struct amendment {
	const char *event;
	bool (*replaces)(const struct order *old, const struct order *like);
	const struct order *like;
	struct order *added;
	unsigned int count;
};

int orders_amend(struct orders *o, const struct amendment *a, uint64_t now,
		 struct error *err);
bool order_is_same(const struct order *a, const struct order *b);
struct order *orders_find_same(const struct orders *o,
			       const struct order *like);

/* ports.c: pins and drains */
int orders_pin(struct orders *o, struct order *pin, uint64_t now,
	       struct error *err);
int orders_drain(struct orders *o, struct renet_key key, const char *port,
		 uint64_t now, struct error *err);
/* Fails unless the host is a member with such a port. NULL means all. */
int orders_check_port(const struct orders *o, struct renet_key key,
		      const char *port, struct error *err);
/* Those that the policy may use. */
uint64_t orders_free_ports(const struct orders *o, const struct order_host *h);
int orders_member(const struct orders *o, struct renet_key key,
		  struct order_host *host, struct error *err);

#endif
