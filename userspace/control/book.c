// SPDX-License-Identifier: GPL-2.0
#include "control/book.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

struct order *book_add(struct book *book, const struct order *order)
{
	book->at = xreallocarray(book->at, book->count + 1, sizeof(*book->at));
	book->at[book->count] = *order;
	return &book->at[book->count++];
}

void order_clear(struct order *order)
{
	free(order->ports);
	free(order->members);
	free(order->pairs);
	*order = (struct order){ 0 };
}

void book_remove(struct book *book, struct order *order)
{
	order_clear(order);
	book->count--;
	memmove(order, order + 1,
		(book->at + book->count - order) * sizeof(*order));
}

void book_clear(struct book *book)
{
	for (unsigned int i = 0; i < book->count; i++)
		order_clear(&book->at[i]);
	free(book->at);
	*book = (struct book){ 0 };
}

const char *book_section(enum order_kind kind)
{
	static const char *const names[ORDER_KINDS] = { "pins", "drains",
							"reservations" };

	return names[kind];
}

static const char *device_of(const struct order_port *port)
{
	return *port->device ? port->device : NULL;
}

static json_t *pin_json(const struct order *pin, int family)
{
	json_t *ports = json_array();

	for (unsigned int i = 0; i < pin->port_count; i += 2) {
		const struct order_port *a = &pin->ports[i], *b = a + 1;

		json_array_append_new(ports,
				      json_pack("{ss,ss,ss?,ss?}", "a",
						a->label, "b", b->label,
						"a_device", device_of(a),
						"b_device", device_of(b)));
	}
	return json_pack("{ss,ss,si,sb,so}", "a",
			 key_text(family, pin->hosts[0]).s, "b",
			 key_text(family, pin->hosts[1]).s, "circuits",
			 pin->circuits, "exclusive", pin->exclusive, "ports",
			 ports);
}

static void add_demand(json_t *json, const struct order *r, int family)
{
	json_t *members = json_array(), *demand = json_array();

	for (uint32_t i = 0; i < r->member_count; i++)
		json_array_append_new(
			members,
			json_string(key_text(family, r->members[i]).s));
	for (uint32_t i = 0; i < r->pair_count; i++)
		json_array_append_new(demand,
				      json_pack("[iii]", r->pairs[i].src,
						r->pairs[i].dst,
						r->pairs[i].share));
	json_object_set_new(json, "members", members);
	json_object_set_new(json, "demand", demand);
}

json_t *order_json(const struct order *order, int family, bool whole,
		   uint64_t now)
{
	struct addr_text host = key_text(family, order->hosts[0]);
	double left = (double)(MAX(order->ends, now) - now) / 1000;
	json_t *json;

	if (order->kind == ORDER_PIN)
		return pin_json(order, family);
	if (order->kind == ORDER_DRAIN)
		return json_pack("{ss,ss,ss?}", "host", host.s, "port",
				 order->ports->label, "device",
				 device_of(order->ports));
	json = json_pack("{ss,ss,si,si,sf,so?,sb}", "name", order->name, "by",
			 host.s, "hosts", order->member_count, "pairs",
			 order->pair_count, "weight", order->weight, "ends_in",
			 order->ends ? json_real(left) : NULL, "tied",
			 order->tied);
	if (whole)
		add_demand(json, order, family);
	return json;
}

json_t *book_json(const struct book *book, int family, bool whole, uint64_t now)
{
	json_t *json = json_object();

	for (int kind = 0; kind < ORDER_KINDS; kind++)
		json_object_set_new(json, book_section(kind), json_array());
	for (unsigned int i = 0; i < book->count; i++)
		json_array_append_new(
			json_object_get(json, book_section(book->at[i].kind)),
			order_json(&book->at[i], family, whole, now));
	return json;
}

static bool read_key(const json_t *json, int family, struct renet_key *key)
{
	struct addr a = { 0 };
	struct error ignored;

	if (!json_is_string(json) ||
	    addr_parse(json_string_value(json), &a, &ignored))
		return false;
	*key = a.key;
	return a.family == family;
}

static bool read_word(const json_t *json, char *to, size_t size)
{
	const char *text = json_string_value(json);

	if (!text || !*text || json_string_length(json) >= size)
		return false;
	for (const char *c = text; *c; c++) {
		if (*c < ' ' || *c > '~')
			return false;
	}
	strcpy(to, text);
	return true;
}

static bool read_port(struct order *order, const json_t *json,
		      const char *label, const char *device)
{
	struct order_port *port;

	order->ports = xreallocarray(order->ports, order->port_count + 1,
				     sizeof(*port));
	port = memset(&order->ports[order->port_count++], 0, sizeof(*port));
	read_word(json_object_get(json, device), port->device, IFNAMSIZ);
	return read_word(json_object_get(json, label), port->label,
			 PORT_LABEL_SIZE);
}

static bool read_pin(struct order *pin, const json_t *json, int family)
{
	json_int_t count =
		json_integer_value(json_object_get(json, "circuits"));
	const json_t *ports = json_object_get(json, "ports"), *port;
	size_t i;

	pin->exclusive = json_is_true(json_object_get(json, "exclusive"));
	pin->circuits = count;
	if (count < 1 || count > ORDER_MAX_CIRCUITS ||
	    ((pin->exclusive || json_array_size(ports)) &&
	     json_array_size(ports) != pin->circuits))
		return false;
	json_array_foreach(ports, i, port) {
		if (!read_port(pin, port, "a", "a_device") ||
		    !read_port(pin, port, "b", "b_device"))
			return false;
	}
	return read_key(json_object_get(json, "a"), family, &pin->hosts[0]) &&
	       read_key(json_object_get(json, "b"), family, &pin->hosts[1]) &&
	       !renet_key_eq(pin->hosts[0], pin->hosts[1]);
}

static bool read_demand(struct order *r, const json_t *json, int family)
{
	json_t *members = json_object_get(json, "members"), *item;
	json_t *demand = json_object_get(json, "demand");
	size_t i;

	r->member_count = json_array_size(members);
	r->members = xcalloc(r->member_count, sizeof(*r->members));
	r->pair_count = json_array_size(demand);
	r->pairs = xcalloc(r->pair_count, sizeof(*r->pairs));
	json_array_foreach(members, i, item) {
		if (!read_key(item, family, &r->members[i]))
			return false;
	}
	json_array_foreach(demand, i, item) {
		json_int_t src, dst, share;

		if (json_unpack(item, "[III]", &src, &dst, &share) ||
		    MIN(src, dst) < 0 || MAX(src, dst) >= r->member_count ||
		    share < 1 || share > INT32_MAX)
			return false;
		r->pairs[i] = (struct order_pair){ src, dst, share };
	}
	return r->pair_count;
}

int order_read_reservation(struct order *order, const json_t *json, int family,
			   uint64_t now, uint64_t age, struct error *err)
{
	const json_t *ends = json_object_get(json, "ends_in");
	double left = 1000 * json_number_value(ends);

	order->kind = ORDER_RESERVATION;
	order->tied = json_is_true(json_object_get(json, "tied"));
	order->weight = json_number_value(json_object_get(json, "weight"));
	if (!read_word(json_object_get(json, "name"), order->name,
		       sizeof(order->name)))
		return error_set(
			err, EINVAL,
			"a reservation needs a name of 1 to %d printable ASCII characters",
			ORDER_NAME_SIZE - 1);
	if (!(order->weight > 0 && order->weight <= ORDER_MAX_WEIGHT))
		return error_set(
			err, EINVAL,
			"a reservation needs a weight above 0 and at most %d",
			ORDER_MAX_WEIGHT);
	if (left < 0 || left > 1000.0 * ORDER_MAX_SECONDS)
		return error_set(err, EINVAL,
				 "a reservation can last for up to %d seconds",
				 ORDER_MAX_SECONDS);
	if (json_is_number(ends))
		order->ends = now + (uint64_t)fmax(left - (double)age, 1);
	if (!read_demand(order, json, family))
		return error_set(
			err, EINVAL,
			"a reservation needs members of this network's address family, and demand between them");
	return 0;
}

static bool read_order(struct order *order, const json_t *json, int family,
		       uint64_t now, uint64_t age)
{
	struct error ignored;

	if (order->kind == ORDER_PIN)
		return read_pin(order, json, family);
	if (order->kind == ORDER_DRAIN)
		return read_key(json_object_get(json, "host"), family,
				order->hosts) &&
		       read_port(order, json, "port", "device");
	return read_key(json_object_get(json, "by"), family, order->hosts) &&
	       !order_read_reservation(order, json, family, now, age, &ignored);
}

int book_read(struct book *book, const struct book_text *from, int family,
	      uint64_t now, struct error *err)
{
	json_t *json = from->size ?
			       json_loadb(from->text, from->size, 0, NULL) :
			       json_object();
	bool good = json_is_object(json) && from->size <= BOOK_MAX_SIZE;
	struct book fresh = { 0 };
	const json_t *item;
	size_t i;

	for (int kind = 0; kind < ORDER_KINDS; kind++) {
		json_array_foreach(json_object_get(json, book_section(kind)), i,
				   item)
			good = good &&
			       read_order(book_add(&fresh,
						   &(struct order){
							   .kind = kind }),
					  item, family, now,
					  book_text_age(from, now));
	}
	json_decref(json);
	book_clear(good ? book : &fresh);
	if (!good)
		return error_set(err, EPROTO, "the orders are malformed");
	*book = fresh;
	return 0;
}

int book_write(struct book_text *to, const struct book *book, int family,
	       uint64_t now, struct error *err)
{
	json_t *json = book_json(book, family, true, now);
	char *text = xcheck(json_dumps(json, JSON_COMPACT));

	json_decref(json);
	if (strlen(text) > BOOK_MAX_SIZE) {
		free(text);
		return error_set(
			err, E2BIG,
			"the orders in force would take more than %u KiB; end a reservation first",
			BOOK_MAX_SIZE >> 10);
	}
	free(to->text);
	*to = (struct book_text){ to->version, text, strlen(text), now, 0 };
	return 0;
}

void book_text_set(struct book_text *to, const struct book_text *from)
{
	free(to->text);
	*to = *from;
	to->text = xcalloc(from->size + 1, 1);
	if (from->size)
		memcpy(to->text, from->text, from->size);
}

uint64_t book_text_age(const struct book_text *t, uint64_t now)
{
	return MIN(t->age + now - t->held_since, INT64_MAX);
}

static uint64_t label_bit(const char *label, const struct circuit_port *ports,
			  unsigned int count)
{
	for (unsigned int i = 0; i < count; i++) {
		if (!strcmp(label, ports[i].label))
			return 1ULL << i;
	}
	return 0;
}

struct ordered_ports book_ports(const struct book *book, struct renet_key host,
				const struct circuit_port *ports,
				unsigned int count)
{
	struct ordered_ports found = { 0 };

	for (unsigned int i = 0; i < book->count; i++) {
		const struct order *order = &book->at[i];

		for (unsigned int j = 0; j < order->port_count; j++) {
			uint64_t bit;

			if (!renet_key_eq(order->hosts[j % 2], host))
				continue;
			bit = label_bit(order->ports[j].label, ports, count);
			found.drained |= order->kind == ORDER_DRAIN ? bit : 0;
			found.pinned |= order->kind == ORDER_PIN ? bit : 0;
			found.exclusive |= order->exclusive ? bit : 0;
		}
	}
	return found;
}
