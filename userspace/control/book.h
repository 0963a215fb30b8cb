/* SPDX-License-Identifier: GPL-2.0 */
/*
 * The book of orders: the pins, drains and reservations that are in force. The
 * coordinator writes it as JSON and every member keeps a copy, so that it
 * outlasts any of them. Times are in ms, by the holder's own clock.
 */
#ifndef RENET_CONTROL_BOOK_H
#define RENET_CONTROL_BOOK_H

#include <jansson.h>

#include "control/port.h"

/* It must fit into one frame. */
#define BOOK_MAX_SIZE (480U << 10)
#define ORDER_NAME_SIZE 64
#define ORDER_MAX_CIRCUITS (RENET_MAX_WAYS - 1)
#define ORDER_MAX_WEIGHT 1000
#define ORDER_MAX_SECONDS (366 * 24 * 3600)

enum order_kind {
	ORDER_PIN,
	ORDER_DRAIN,
	ORDER_RESERVATION,
	ORDER_KINDS,
};

struct order_port {
	char label[PORT_LABEL_SIZE];
	char device[IFNAMSIZ]; /* empty if its host has not told */
};

/* A part of a reservation's traffic. The ends are places in its list of hosts. */
struct order_pair {
	uint32_t src;
	uint32_t dst;
	uint32_t share;
};

struct order {
	enum order_kind kind;
	/* A pin's ends, the host of a drain, or the one that reserved. */
	struct renet_key hosts[2];
	/* The drained port, or both ends of each circuit of a pin that has its own. */
	struct order_port *ports;
	unsigned int port_count;

	unsigned int circuits;
	bool exclusive;

	char name[ORDER_NAME_SIZE];
	double weight;
	uint64_t ends; /* 0 for never */
	bool tied; /* to a command */
	struct renet_key *members;
	uint32_t member_count;
	struct order_pair *pairs;
	uint32_t pair_count;

	/* The coordinator's notes, which are not passed on. */
	bool steady; /* the planner has followed it */
	bool ready;
	unsigned int up; /* of a pin's own circuits */
	uint64_t switched; /* when that last changed, or a reservation began */
	uint64_t retry_at; /* after the switch has refused one */
	void *holder; /* of a tied reservation: the peer, and its query */
	uint64_t query;
	uint64_t orphaned; /* when it lost its holder */
};

/* Zeroed is empty. */
struct book {
	struct order *at;
	unsigned int count;
};

/* The book as it travels. Zeroed, it is the empty one of version 0. */
struct book_text {
	uint64_t version;
	char *text;
	size_t size;
	uint64_t held_since;
	uint64_t age; /* then */
};

/* The book takes over what @order points to. */
struct order *book_add(struct book *book, const struct order *order);
void book_remove(struct book *book, struct order *order);
void book_clear(struct book *book);
void order_clear(struct order *order);

/* Reads name, weight, ends_in, tied, members and demand, @age ms after they were written. */
int order_read_reservation(struct order *order, const json_t *json, int family,
			   uint64_t now, uint64_t age, struct error *err);
/* With @whole, reservations come with their demand. */
json_t *order_json(const struct order *order, int family, bool whole,
		   uint64_t now);
/* An object of "pins", "drains" and "reservations", each in the book's order. */
json_t *book_json(const struct book *book, int family, bool whole,
		  uint64_t now);
const char *book_section(enum order_kind kind);

/* Both leave their first argument alone if they fail. */
int book_write(struct book_text *to, const struct book *book, int family,
	       uint64_t now, struct error *err);
int book_read(struct book *book, const struct book_text *from, int family,
	      uint64_t now, struct error *err);
void book_text_set(struct book_text *to, const struct book_text *from);
uint64_t book_text_age(const struct book_text *t, uint64_t now);

/* Of a host's @ports, as bit masks. */
struct ordered_ports {
	uint64_t drained;
	uint64_t pinned; /* to a circuit of their own */
	uint64_t exclusive; /* those of them that ReNet leaves to a job */
};

struct ordered_ports book_ports(const struct book *book, struct renet_key host,
				const struct circuit_port *ports,
				unsigned int count);

#endif
