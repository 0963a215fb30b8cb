// SPDX-License-Identifier: GPL-2.0
/* The queries that give orders and end them. Each answers with those that it concerns. */
#include <errno.h>
#include <stdio.h>
#include <string.h>

#include "coordinator/orders/state.h"

struct request {
	struct orders *o;
	const json_t *query;
	const struct order_giver *giver;
	uint64_t now;
	json_t *concerned;
	bool held;
	struct error *err;
};

static const char *text_of(const struct request *r, const char *name)
{
	return json_string_value(json_object_get(r->query, name));
}

static struct renet_key key_of(const struct orders *o, struct renet_key key)
{
	return addr_first((struct addr){ o->family, key },
			  o->options->key_length);
}

static int read_host(const struct request *r, const char *name,
		     struct renet_key *key)
{
	struct addr a;

	if (!text_of(r, name))
		return error_set(r->err, EINVAL, "the query has no \"%s\"",
				 name);
	if (addr_parse(text_of(r, name), &a, r->err))
		return -EINVAL;
	if (!prefix_contains(r->o->options->network, a))
		return error_set(r->err, ENOENT, "%s is outside the network %s",
				 addr_text(a).s,
				 prefix_text(r->o->options->network).s);
	*key = key_of(r->o, a.key);
	return 0;
}

/* Returns how many there are. */
static size_t concern(struct request *r,
		      bool (*picks)(const struct order *, const struct order *),
		      const struct order *like)
{
	const struct book *book = &r->o->book;

	for (unsigned int i = 0; i < book->count; i++) {
		if (picks(&book->at[i], like))
			json_array_append_new(r->concerned,
					      order_json(&book->at[i],
							 r->o->family, false,
							 r->now));
	}
	return json_array_size(r->concerned);
}

static int on_pin(struct request *r)
{
	const json_t *given = json_object_get(r->query, "circuits");
	json_int_t count = given ? json_integer_value(given) : 1;
	struct order order = {
		ORDER_PIN,
		.circuits = count,
		.exclusive =
			json_is_true(json_object_get(r->query, "exclusive")),
	};
	bool stood;
	int ret;

	if (count < 1 || count > ORDER_MAX_CIRCUITS)
		return error_set(r->err, EINVAL,
				 "a pin has from 1 to %d circuits",
				 ORDER_MAX_CIRCUITS);
	ret = read_host(r, "a", &order.hosts[0]);
	ret = ret ?: read_host(r, "b", &order.hosts[1]);
	stood = orders_find_same(r->o, &order);
	ret = ret ?: orders_pin(r->o, &order, r->now, r->err);
	if (!ret && concern(r, order_is_same, &order))
		json_object_set_new(json_array_get(r->concerned, 0), "stood",
				    json_boolean(stood));
	return ret;
}

static int end(struct request *r, const char *event,
	       bool (*picks)(const struct order *, const struct order *),
	       const struct order *like)
{
	return orders_amend(r->o,
			    &(struct amendment){ event, picks, .like = like },
			    r->now, r->err);
}

static int on_unpin(struct request *r)
{
	struct order like = { .kind = ORDER_PIN };

	if (read_host(r, "a", &like.hosts[0]) ||
	    read_host(r, "b", &like.hosts[1]))
		return -EINVAL;
	if (!concern(r, order_is_same, &like))
		return error_set(
			r->err, ENOENT,
			"%s and %s are not pinned; \"renetctl status\" lists the pins",
			text_of(r, "a"), text_of(r, "b"));
	return end(r, "unpinned", order_is_same, &like);
}

/* The name of @like is a device or a label, or empty for every port. */
static bool is_drain_of(const struct order *order, const struct order *like)
{
	return order->kind == ORDER_DRAIN &&
	       renet_key_eq(order->hosts[0], like->hosts[0]) &&
	       (!*like->name || !strcmp(like->name, order->ports->label) ||
		!strcmp(like->name, order->ports->device));
}

static int read_drain(const struct request *r, struct order *like)
{
	const char *port = text_of(r, "port");

	*like = (struct order){ ORDER_DRAIN, .hosts[0] = r->giver->host };
	if (port && (!*port || strlen(port) >= sizeof(like->name)))
		return error_set(r->err, EINVAL,
				 "the name of a port has 1 to %d characters",
				 PORT_LABEL_SIZE - 1);
	snprintf(like->name, sizeof(like->name), "%s", port ?: "");
	return text_of(r, "host") ? read_host(r, "host", like->hosts) : 0;
}

static int on_drain(struct request *r)
{
	struct order like;

	if (read_drain(r, &like) ||
	    orders_drain(r->o, like.hosts[0], text_of(r, "port"), r->now,
			 r->err))
		return -EINVAL;
	concern(r, is_drain_of, &like);
	return 0;
}

static int on_undrain(struct request *r)
{
	struct order like;

	if (read_drain(r, &like))
		return -EINVAL;
	if (concern(r, is_drain_of, &like))
		return end(r, "undrained", is_drain_of, &like);
	return orders_check_port(r->o, like.hosts[0], text_of(r, "port"),
				 r->err);
}

static int check_members(const struct request *r, struct order *order)
{
	struct order_host host;

	for (uint32_t i = 0; i < order->member_count; i++) {
		order->members[i] = key_of(r->o, order->members[i]);
		if (orders_member(r->o, order->members[i], &host, r->err))
			return -ENOENT;
		if (!orders_free_ports(r->o, &host))
			return error_set(
				r->err, ENOSPC,
				"%s has no port in use: all are drained, pinned for good or faulty",
				key_text(r->o->family, host.key).s);
	}
	return 0;
}

/* Its command calls again, after a connection or a coordinator was lost. */
static bool resume(struct request *r, const struct order *like)
{
	struct order *old = orders_find_same(r->o, like);

	if (!old || !old->tied ||
	    !json_is_true(json_object_get(r->query, "resume")))
		return false;
	old->holder = r->giver->peer;
	old->query = r->giver->query;
	return true;
}

static int add_reservation(struct request *r, struct order *order)
{
	if (orders_find_same(r->o, order))
		return error_set(
			r->err, EEXIST,
			"there is a reservation called \"%s\" already; end it with \"renetctl unreserve\", or choose another --name",
			order->name);
	if (check_members(r, order))
		return -EINVAL;
	if (order->tied) {
		order->holder = r->giver->peer;
		order->query = r->giver->query;
	}
	return orders_amend(r->o,
			    &(struct amendment){ "reserved", .added = order,
						 .count = 1 },
			    r->now, r->err);
}

static int on_reserve(struct request *r)
{
	struct order order = { .hosts[0] = r->giver->host };
	int ret = order_read_reservation(&order, r->query, r->o->family, r->now,
					 0, r->err);
	bool resumed = !ret && resume(r, &order);

	if (!ret && !resumed)
		ret = add_reservation(r, &order);
	if (!ret) {
		concern(r, order_is_same, &order);
		r->held = order.tied;
	}
	if (ret || resumed)
		order_clear(&order);
	return ret;
}

static int on_unreserve(struct request *r)
{
	struct order like = { .kind = ORDER_RESERVATION };
	const char *name = text_of(r, "name") ?: "";

	if (strlen(name) < sizeof(like.name))
		snprintf(like.name, sizeof(like.name), "%s", name);
	if (!concern(r, order_is_same, &like))
		return error_set(
			r->err, ENOENT,
			"no reservation is called \"%s\"; \"renetctl status\" lists them",
			name);
	return end(r, "unreserved", order_is_same, &like);
}

static const struct verb {
	const char *name;
	int (*run)(struct request *r);
} verbs[] = {
	{ "pin", on_pin },	   { "unpin", on_unpin },
	{ "drain", on_drain },	   { "undrain", on_undrain },
	{ "reserve", on_reserve }, { "unreserve", on_unreserve },
};

static const struct verb *find_verb(const char *name)
{
	for (size_t i = 0; name && i < ARRAY_SIZE(verbs); i++) {
		if (!strcmp(name, verbs[i].name))
			return &verbs[i];
	}
	return NULL;
}

bool orders_know(const char *name)
{
	return find_verb(name);
}

json_t *orders_give(struct orders *o, const json_t *query,
		    const struct order_giver *giver, uint64_t now, bool *held,
		    struct error *err)
{
	struct request r = { o, query, giver, now, json_array(), .err = err };

	if (find_verb(text_of(&r, "query"))->run(&r)) {
		json_decref(r.concerned);
		return NULL;
	}
	*held = r.held;
	return json_pack("{so}", "orders", r.concerned);
}
