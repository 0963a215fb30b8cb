// SPDX-License-Identifier: GPL-2.0
/* The coordinator's connections, and where each of their messages goes. */
#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "common/log.h"
#include "coordinator/state.h"
#include "control/terms.h"

/* After a longer stall of our own, silence says nothing about the agents. */
#define STALL_TIME 1000
#define MAX_UNREAD_QUERIES 100

static void on_patch(void *arg, bool connect, const char *a, const char *b)
{
	struct coordinator *c = arg;

	c->ops->patch(c->arg, connect, a, b);
}

static void on_circuit_changed(void *arg, uint32_t node)
{
	struct coordinator *c = arg;

	if (node < c->member_room && c->members[node])
		sync_mark(c, c->members[node]);
}

static void on_switched(void *arg, const struct circuit_event *event)
{
	history_add_circuit(arg, event);
}

static const struct circuits_ops circuits_ops = {
	.patch = on_patch,
	.changed = on_circuit_changed,
	.switched = on_switched,
};

static void start_model(struct coordinator *c, uint64_t newer_than)
{
	struct prefix network = c->options->network;

	c->epoch = MAX(c->ops->wall_clock(c->arg), newer_than + 1);
	c->net = net_alloc(&c->options->params, network.addr.key,
			   addr_last(network.addr, network.len));
	net_set_wiring(c->net, c->wiring.at, c->wiring.count);
	c->rebuild_until = 0;
	c->first_join = 0;
	c->change_credit = 0;
	c->hops = 0;
	c->fixed_network = 0;
	requests_tick(c, c->ticked);
}

struct coordinator *coordinator_alloc(const struct options *options,
				      const struct coordinator_ops *ops,
				      void *arg)
{
	struct coordinator *c = xcalloc(1, sizeof(*c));

	c->options = options;
	c->ops = ops;
	c->arg = arg;
	c->family = options->network.addr.family;
	terms_format(options, c->settings);
	TAILQ_INIT(&c->peers);
	TAILQ_INIT(&c->monitors);
	TAILQ_INIT(&c->queue);
	c->demand = demand_alloc();
	c->delivery = delivery_alloc();
	if (options->links == LINKS_CIRCUIT)
		c->circuits = circuits_alloc(options, &circuits_ops, c);
	c->orders = orders_alloc(options, c->circuits, &operator_ops, c);
	history_init(&c->history);
	start_model(c, 0);
	return c;
}

static void peer_close(struct peer *peer, uint64_t now)
{
	struct coordinator *c = peer->c;
	void *conn = peer->conn;

	while (peer->monitor_count)
		monitor_cancel(peer, peer->monitors[0]);
	if (cabling_is_for(peer, NULL))
		cabling_stop(c);
	orders_hang_up(c->orders, peer, NULL, now ?: c->flushed);
	if (peer->member)
		roster_detach(peer->member, now);
	TAILQ_REMOVE(&c->peers, peer, all);
	free(peer);
	c->ops->close(conn);
}

static void stop_model(struct coordinator *c, struct peer *spared)
{
	struct peer *peer, *next;

	for (peer = TAILQ_FIRST(&c->peers); peer; peer = next) {
		next = TAILQ_NEXT(peer, all);
		if (peer != spared)
			peer_close(peer, 0);
	}
	roster_remove_all(c);
	census_clear(&c->census);
	net_release(c->net);
	demand_clear(c->demand);
}

void coordinator_release(struct coordinator *c)
{
	stop_model(c, NULL);
	if (c->circuits)
		circuits_release(c->circuits);
	demand_release(c->demand);
	delivery_release(c->delivery);
	proto_clear(&c->space);
	orders_release(c->orders);
	history_destroy(&c->history);
	free(c->wiring.at);
	ledger_clear(&c->wanted);
	routes_clear(&c->changes);
	free(c->frame.data);
	free(c->monitor_lines.data);
	free(c->members);
	free(c);
}

struct peer *coordinator_accept(struct coordinator *c, void *conn,
				struct addr source, uint64_t now)
{
	struct peer *peer = xcalloc(1, sizeof(*peer));

	peer->c = c;
	peer->conn = conn;
	peer->source = source;
	peer->heard = now;
	peer->timeout = c->options->timeout;
	TAILQ_INSERT_TAIL(&c->peers, peer, all);
	return peer;
}

void coordinator_drop(struct peer *peer, const char *why, uint64_t now)
{
	log_info("coordinator: lost %s: %s", addr_text(peer->source).s, why);
	peer_close(peer, now);
}

void peer_send(struct peer *peer, const struct message *m)
{
	struct coordinator *c = peer->c;

	proto_encode(&c->frame, c->family, m);
	c->counters[COORD_BYTES_OUT] += c->frame.size;
	c->ops->send(peer->conn, c->frame.data, c->frame.size);
}

static void refuse(struct peer *peer, const char *why, uint64_t now)
{
	struct message m = { MSG_REFUSE, .text = why,
			     .text_size = strlen(why) };

	peer->c->counters[COORD_REFUSALS]++;
	log_info("coordinator: refused %s: %s", addr_text(peer->source).s, why);
	peer_send(peer, &m);
	peer_close(peer, now);
}

static int check_hello(const struct peer *peer, const struct hello *hello,
		       struct error *err)
{
	const struct coordinator *c = peer->c;

	if (hello->version != PROTO_VERSION)
		return error_set(
			err, EPROTO,
			"the joining host speaks protocol version %" PRIu64
			" but the coordinator version %d; upgrade the older one",
			hello->version, PROTO_VERSION);
	if (terms_compare(c->settings, hello->settings, err))
		return -EINVAL;
	if (c->options->params.max_entries >
		    ENTRIES_PER_PORT * c->options->params.degree &&
	    !terms_name_table_size(hello->settings))
		return error_set(
			err, EINVAL,
			"the joining host is too old for the coordinator's --table-size; upgrade it first");
	if (!addr_eq(hello->address, peer->source))
		return error_set(
			err, EPERM,
			"a connection from %s cannot speak for %s; is there NAT on the way to the coordinator?",
			addr_text(peer->source).s, addr_text(hello->address).s);
	if (!prefix_contains(c->options->network, hello->address))
		return error_set(err, EINVAL, "%s is outside the network %s",
				 addr_text(hello->address).s,
				 prefix_text(c->options->network).s);
	return 0;
}

/*
 * Another coordinator has run since this one started, so the model is out of
 * date. None of it may reach an agent: start over from what they hold.
 */
static void supersede(struct peer *messenger, uint64_t epoch)
{
	struct coordinator *c = messenger->c;

	log_info("coordinator: %s has seen a newer coordinator; rebuilding",
		 addr_text(messenger->source).s);
	c->counters[COORD_SUPERSEDED]++;
	stop_model(c, messenger);
	start_model(c, epoch);
}

static void on_hello(struct peer *peer, const struct message *m, uint64_t now)
{
	struct message welcome = { .type = MSG_WELCOME };
	struct coordinator *c = peer->c;
	struct error err;

	if (check_hello(peer, m->hello, &err)) {
		refuse(peer, err.text, now);
		return;
	}
	if (m->hello->epoch > c->epoch)
		supersede(peer, m->hello->epoch);
	if (roster_admit(peer, m, now, &err)) {
		refuse(peer, err.text, now);
		return;
	}
	peer->timeout = m->hello->timeout;
	c->counters[COORD_JOINS]++;
	log_info("coordinator: %s joined", addr_text(peer->source).s);
	welcome.number = c->epoch;
	welcome.flag = m->hello->members_only;
	welcome.plans = policy_plans(c->options->params.policy);
	welcome.watches = c->circuits;
	welcome.keeps_orders = m->hello->keeps_orders;
	welcome.version = orders_text(c->orders)->version;
	peer_send(peer, &welcome);
}

static void on_leave(struct peer *peer, uint64_t now)
{
	struct member *member = peer->member;
	struct coordinator *c = peer->c;

	log_info("coordinator: %s left", addr_text(peer->source).s);
	c->counters[COORD_LEAVES]++;
	peer_close(peer, now);
	/* An agent empties its table before it says that it leaves. */
	if (c->circuits)
		circuits_hold(c->circuits, member->node, 0);
	roster_remove(c, member);
}

/* Even refusals would pile up for an agent that asks but never reads. */
static void on_query(struct peer *peer, const struct message *m, uint64_t now)
{
	bool behind = peer->c->ops->backlog(peer->conn) > BACKLOG_LIMIT;

	peer->unread_queries = behind ? peer->unread_queries + 1 : 0;
	if (peer->unread_queries <= MAX_UNREAD_QUERIES) {
		if (!operator_query(peer, m, now))
			query_receive(peer, m);
		return;
	}
	peer->c->counters[COORD_TIMEOUTS]++;
	coordinator_drop(peer, "it does not read its answers", now);
}

/* Returns false, with the peer still there, if the message is out of place. */
static bool dispatch(struct peer *peer, const struct message *m, uint64_t now)
{
	if (!peer->member != (m->type == MSG_HELLO))
		return false;

	switch (m->type) {
	case MSG_HELLO:
		on_hello(peer, m, now);
		break;
	case MSG_REPORTS:
		requests_receive(peer, m, now);
		break;
	case MSG_LINKS:
		planning_receive(peer->c, peer->member, m->links, now);
		break;
	case MSG_DEVICES:
		operator_take_devices(peer->member, m->text, m->text_size);
		break;
	case MSG_ORDERS:
		operator_take_copy(peer->c, peer->member, m, now);
		break;
	case MSG_METER:
		delivery_meter(peer->c->delivery, peer->member->node,
			       &m->reading, now);
		break;
	case MSG_ACK:
		return sync_acknowledge(peer->c, peer->member, m->number);
	case MSG_PING:
		peer->timeout = MIN(m->number, PROTO_MAX_TIMEOUT);
		if (!peer->c->ops->backlog(peer->conn))
			peer_send(peer, &(struct message){ .type = MSG_PONG });
		break;
	case MSG_LEAVE:
		on_leave(peer, now);
		break;
	case MSG_QUERY:
		on_query(peer, m, now);
		break;
	case MSG_CANCEL:
		monitor_cancel(peer, m->number);
		orders_hang_up(peer->c->orders, peer, &m->number, now);
		if (cabling_is_for(peer, &m->number))
			cabling_stop(peer->c);
		break;
	case MSG_BEACON:
		cabling_receive(peer->c, peer->member, m, now);
		break;
	default:
		break;
	}
	return true;
}

void coordinator_receive(struct peer *peer, const uint8_t *body, size_t size,
			 uint64_t now)
{
	struct coordinator *c = peer->c;
	struct message m;

	if (!c->busy) {
		c->busy = true;
		c->busy_since = now;
	}
	c->counters[COORD_BYTES_IN] += PROTO_HEADER_SIZE + size;
	peer->heard = now;
	if (proto_decode(body, size, c->family, &c->space, &m) &&
	    dispatch(peer, &m, now))
		return;
	c->counters[COORD_PROTOCOL_ERRORS]++;
	coordinator_drop(peer, "it broke the protocol", now);
}

uint64_t coordinator_flush(struct coordinator *c, uint64_t now)
{
	c->busy = false;
	monitor_flush(c);
	cabling_run(c, now);
	return sync_flush(c, now);
}

static void drop_silent_peers(struct coordinator *c, uint64_t now)
{
	struct peer *peer, *next;

	for (peer = TAILQ_FIRST(&c->peers); peer; peer = next) {
		next = TAILQ_NEXT(peer, all);
		if (now < peer->heard + peer->timeout)
			continue;
		c->counters[COORD_TIMEOUTS]++;
		coordinator_drop(peer, "it fell silent", now);
	}
}

void coordinator_tick(struct coordinator *c, uint64_t now)
{
	if (now - c->ticked < STALL_TIME) {
		drop_silent_peers(c, now);
		roster_tick(c, now);
		health_tick(c, now);
	}
	requests_tick(c, now);
	delivery_tick(c->delivery, c, now);
	c->ticked = now;
}

void coordinator_wire(struct coordinator *c, const struct cables *wiring)
{
	free(c->wiring.at);
	c->wiring = *wiring;
	net_set_wiring(c->net, wiring->at, wiring->count);
}

void coordinator_count(struct coordinator *c, enum coordinator_counter counter)
{
	c->counters[counter]++;
}

struct circuits *coordinator_circuits(struct coordinator *c)
{
	return c->circuits;
}

struct net *coordinator_model(const struct coordinator *c)
{
	return c->net;
}
