/* SPDX-License-Identifier: GPL-2.0 */
/*
 * What operators have ordered: pins, drains and reservations. This takes or
 * refuses each order, has the model and the switch follow it, and tells when it
 * has taken effect. It does no I/O and reads no clock. Times are in ms.
 */
#ifndef RENET_COORDINATOR_ORDERS_ORDERS_H
#define RENET_COORDINATOR_ORDERS_ORDERS_H

#include "control/book.h"
#include "coordinator/circuits/circuits.h"
#include "core/net.h"

/* A reservation that is tied to a command waits so long for it to call again. */
#define ORDERS_LINGER 10000

struct orders;

/* A member, as far as orders concern it. Sets of ports are bit masks. */
struct order_host {
	uint32_t node;
	struct renet_key key;
	bool has_lanes; /* it is not of the first release */
	bool settled; /* it holds the table that it should */
	unsigned int port_count;
	const struct circuit_port *ports;
	char (*devices)[IFNAMSIZ];
	uint64_t broken; /* missing, or resting after a fault */
	uint64_t linked; /* in its table */
	uint64_t carrying; /* those of them that probes have passed */
	uint64_t no_carrier;
	uint64_t told; /* when it last said so; UINT64_MAX if it never does */
};

struct orders_ops {
	bool (*find)(void *arg, struct renet_key key, struct order_host *host);
	/* The orders now say something else of this host's ports. */
	void (*changed)(void *arg, struct renet_key host);
	/* There is a new version of the book. @order may be NULL. */
	void (*written)(void *arg, const char *event,
			const struct order *order);
	/* A tied reservation has ended, and its holder did not ask for that. */
	void (*ended)(void *arg, void *holder, uint64_t query);
	uint64_t (*wall_clock)(void *arg);
};

/* Who gives an order. */
struct order_giver {
	struct renet_key host;
	void *peer;
	uint64_t query;
};

struct orders *orders_alloc(const struct options *options,
			    struct circuits *circuits,
			    const struct orders_ops *ops, void *arg);
void orders_release(struct orders *o);
const struct book *orders_book(const struct orders *o);
const struct book_text *orders_text(const struct orders *o);
/* Takes a member's copy, if that is newer. */
int orders_adopt(struct orders *o, const struct book_text *copy, uint64_t now,
		 struct error *err);

/* Whether orders_give() knows this query. */
bool orders_know(const char *name);
/*
 * Carries out the query whole, or not at all and returns NULL. If it sets
 * @held, the order ends with orders_hang_up().
 */
json_t *orders_give(struct orders *o, const json_t *query,
		    const struct order_giver *giver, uint64_t now, bool *held,
		    struct error *err);
/* The peer has cancelled that query, or, if it is NULL, its connection is lost. */
void orders_hang_up(struct orders *o, const void *peer, const uint64_t *query,
		    uint64_t now);

/* Hosts have come or gone, or changed their rates. */
void orders_review(struct orders *o);
/* Call it before each net_plan(), and at least every tenth of a second. */
void orders_run(struct orders *o, struct net *net, uint64_t now);
/* As book_json(), and whether each order is "ready". */
json_t *orders_list(struct orders *o, uint64_t now);

#endif
