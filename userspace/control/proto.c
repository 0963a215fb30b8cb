// SPDX-License-Identifier: GPL-2.0
#include "control/proto.h"

#include <endian.h>
#include <string.h>

#include "control/route_codec.h"

enum {
	HAS_NUMBER = 0x01,
	HAS_FLAG = 0x02,
	HAS_TEXT = 0x04,
	HAS_ROUTES = 0x08,
	HAS_REPORTS = 0x10,
	HAS_VIEW = 0x20,
	HAS_LINKS = 0x40,
	HAS_PORT = 0x80,
};

/* The fields of each message, which follow each other in the order above. */
static const uint8_t message_fields[] = {
	[MSG_HELLO] = HAS_ROUTES,
	[MSG_WELCOME] = HAS_NUMBER,
	[MSG_REFUSE] = HAS_TEXT,
	[MSG_REPORTS] = HAS_REPORTS,
	[MSG_UPDATE] = HAS_NUMBER | HAS_FLAG | HAS_ROUTES,
	[MSG_ACK] = HAS_NUMBER,
	[MSG_PING] = HAS_NUMBER,
	[MSG_QUERY] = HAS_NUMBER | HAS_TEXT,
	[MSG_ANSWER] = HAS_NUMBER | HAS_FLAG | HAS_TEXT,
	[MSG_CANCEL] = HAS_NUMBER,
	[MSG_PACE] = HAS_NUMBER,
	[MSG_MEMBERS] = HAS_FLAG | HAS_VIEW,
	[MSG_LINKS] = HAS_LINKS,
	[MSG_BEACON] = HAS_NUMBER | HAS_FLAG | HAS_PORT,
	[MSG_ROUTES] = HAS_ROUTES,
	[MSG_ORDERS] = HAS_NUMBER | HAS_TEXT,
	[MSG_DEVICES] = HAS_TEXT,
};

enum {
	WELCOME_MEMBERS = 0x01,
	WELCOME_PLANS = 0x02,
	WELCOME_WATCHES = 0x04,
	WELCOME_ORDERS = 0x08,
};

enum {
	HELLO_MEMBERS = 0x01,
	HELLO_ORDERS = 0x02,
	HELLO_ROOMY = 0x04,
	HELLO_DETOURS = 0x08,
};

static unsigned int fields_of(unsigned int type)
{
	return type < ARRAY_SIZE(message_fields) ? message_fields[type] : 0;
}

static void put_hello(struct writer *w, const struct hello *h)
{
	wire_put_number(w, h->version);
	wire_put_number(w, h->instance);
	wire_put_number(w, h->epoch);
	wire_put_number(w, h->timeout);
	wire_put_addr(w, h->address);
	wire_put_addr(w, h->endpoint);
	wire_put_bytes(w, h->settings, strlen(h->settings));
	wire_put_number(w, h->port_count);
	for (unsigned int i = 0; i < h->port_count; i++) {
		wire_put_bytes(w, h->ports[i].label, strlen(h->ports[i].label));
		wire_put_raw(w, h->ports[i].mac, ETH_ALEN);
	}
}

/* Returns whether the rest of the message is in a version that we know. */
static bool get_hello(struct reader *r, struct hello *h)
{
	h->version = wire_get_number(r, UINT64_MAX);
	if (h->version != PROTO_VERSION)
		return false;
	h->instance = wire_get_number(r, UINT64_MAX);
	h->epoch = wire_get_number(r, INT64_MAX);
	h->timeout = wire_get_number(r, PROTO_MAX_TIMEOUT);
	h->address = wire_get_addr(r);
	h->endpoint = wire_get_addr(r);
	wire_get_string(r, h->settings, sizeof(h->settings));
	h->port_count = wire_get_number(r, RENET_MAX_PORTS);
	for (unsigned int i = 0; i < h->port_count; i++) {
		wire_get_string(r, h->ports[i].label, PORT_LABEL_SIZE);
		wire_get_raw(r, h->ports[i].mac, ETH_ALEN);
	}
	return true;
}

static void put_reports(struct writer *w, int family, const struct message *m)
{
	bool any_flows = false;

	wire_put_number(w, m->report_count);
	for (unsigned int i = 0; i < m->report_count; i++) {
		wire_put_key(w, family, m->reports[i].dst);
		wire_put_number(w, m->reports[i].packets);
		wire_put_number(w, m->reports[i].bytes);
		any_flows |= m->reports[i].flows;
	}
	for (unsigned int i = 0; any_flows && i < m->report_count; i++)
		wire_put_number(w, m->reports[i].flows);
}

static unsigned int get_reports(struct reader *r, int family,
				struct report *reports)
{
	unsigned int count = wire_get_number(r, PROTO_MAX_REPORTS);
	bool has_flows;

	for (unsigned int i = 0; i < count; i++) {
		reports[i].dst = wire_get_key(r, family);
		reports[i].packets = wire_get_number(r, INT64_MAX);
		reports[i].bytes = wire_get_number(r, INT64_MAX);
	}
	has_flows = r->left;
	for (unsigned int i = 0; i < count; i++)
		reports[i].flows = has_flows ? wire_get_number(r, UINT32_MAX) :
					       0;
	return count;
}

static void put_health(struct writer *w, const struct link_state *link)
{
	wire_put_number(w, link->port);
	wire_put_number(w, link->measured);
	wire_put_number(w, link->fault);
	wire_put_number(w, link->loss);
	wire_put_number(w, link->rtt);
	wire_put_number(w, link->real_rate);
	wire_put_number(w, link->mtu);
	wire_put_number(w, link->goodput);
	wire_put_number(w, link->delivered);
}

static void get_health(struct reader *r, struct link_state *link)
{
	link->port = wire_get_number(r, RENET_MAX_PORTS - 1);
	link->measured = wire_get_number(r, 1);
	link->fault = wire_get_number(r, UINT8_MAX);
	link->loss = wire_get_number(r, UINT32_MAX);
	link->rtt = wire_get_number(r, UINT32_MAX);
	link->real_rate = wire_get_number(r, UINT32_MAX);
	link->mtu = wire_get_number(r, UINT32_MAX);
	link->goodput = wire_get_number(r, UINT32_MAX);
	link->delivered = wire_get_number(r, INT64_MAX);
}

static void put_links(struct writer *w, int family,
		      const struct link_states *links)
{
	wire_put_number(w, links->port_rate);
	wire_put_number(w, links->fixed_rate);
	wire_put_number(w, links->count);
	for (unsigned int i = 0; i < links->count; i++) {
		wire_put_key(w, family, links->at[i].neighbour);
		wire_put_number(w, links->at[i].lane);
		wire_put_number(w, links->at[i].up);
		wire_put_number(w, links->at[i].load);
		wire_put_number(w, links->at[i].wake);
	}
	if (!links->detailed)
		return;
	wire_put_number(w, links->relay_limited);
	wire_put_number(w, links->relay_rate);
	wire_put_number(w, links->fixed_load);
	wire_put_number(w, links->no_carrier);
	for (unsigned int i = 0; i < links->count; i++)
		put_health(w, &links->at[i]);
}

static void get_links(struct reader *r, int family, struct link_states *links)
{
	memset(links, 0, sizeof(*links));
	links->port_rate = wire_get_number(r, UINT32_MAX);
	links->fixed_rate = wire_get_number(r, UINT32_MAX);
	links->count = wire_get_number(r, RENET_MAX_PORTS);
	for (unsigned int i = 0; i < links->count; i++) {
		links->at[i].neighbour = wire_get_key(r, family);
		links->at[i].lane = wire_get_number(r, UINT8_MAX);
		links->at[i].up = wire_get_number(r, 1);
		links->at[i].load = wire_get_number(r, UINT32_MAX);
		links->at[i].wake = wire_get_number(r, UINT32_MAX);
	}
	links->detailed = r->left;
	if (!links->detailed)
		return;
	links->relay_limited = wire_get_number(r, 1);
	links->relay_rate = wire_get_number(r, UINT32_MAX);
	links->fixed_load = wire_get_number(r, UINT32_MAX);
	links->no_carrier = wire_get_number(r, UINT64_MAX);
	for (unsigned int i = 0; i < links->count; i++)
		get_health(r, &links->at[i]);
}

static void put_runs(struct writer *w, int family, const struct runs *runs)
{
	wire_put_number(w, runs->count);
	for (unsigned int i = 0; i < runs->count; i++) {
		const struct run *run = &runs->at[i];
		bool range = !renet_key_eq(run->first, run->last);

		wire_put_number(w, range);
		wire_put_key(w, family, run->first);
		if (range)
			wire_put_key(w, family, run->last);
	}
}

static void get_runs(struct reader *r, int family, struct runs *runs)
{
	unsigned int count = wire_get_number(r, PROTO_MAX_RUNS);

	runs->count = 0;
	for (unsigned int i = 0; i < count && !r->bad; i++) {
		bool range = wire_get_number(r, 1);
		struct run run = { .first = wire_get_key(r, family) };

		run.last = range ? wire_get_key(r, family) : run.first;
		r->bad |= renet_key_lt(run.last, run.first) ||
			  (i && !renet_key_lt(runs->at[runs->count - 1].last,
					      run.first));
		runs_add(runs, run);
	}
}

static void put_welcome_features(struct writer *w, const struct message *m)
{
	unsigned int bits =
		m->flag * WELCOME_MEMBERS | m->plans * WELCOME_PLANS |
		m->watches * WELCOME_WATCHES | m->keeps_orders * WELCOME_ORDERS;

	if (bits)
		wire_put_number(w, bits);
	if (m->keeps_orders)
		wire_put_number(w, m->version);
}

static void get_welcome_features(struct reader *r, struct message *m)
{
	uint64_t bits = r->left ? wire_get_number(r, UINT64_MAX) : 0;

	m->flag = bits & WELCOME_MEMBERS;
	m->plans = bits & WELCOME_PLANS;
	m->watches = bits & WELCOME_WATCHES;
	m->keeps_orders = bits & WELCOME_ORDERS;
	if (m->keeps_orders)
		m->version = wire_get_number(r, INT64_MAX);
}

static void put_hello_features(struct writer *w, const struct hello *h)
{
	unsigned int bits = h->members_only * HELLO_MEMBERS |
			    h->keeps_orders * HELLO_ORDERS |
			    h->roomy * HELLO_ROOMY | h->detours * HELLO_DETOURS;

	if (bits)
		wire_put_number(w, bits);
}

static void get_hello_features(struct reader *r, struct hello *h)
{
	uint64_t bits = r->left ? wire_get_number(r, UINT64_MAX) : 0;

	h->members_only = bits & HELLO_MEMBERS;
	h->keeps_orders = bits & HELLO_ORDERS;
	h->roomy = bits & HELLO_ROOMY;
	h->detours = bits & HELLO_DETOURS;
}

/* What follows the fields of the first release, whose messages lack it. */
static unsigned int put_additions(struct writer *w, const struct message *m)
{
	if (m->type == MSG_WELCOME)
		put_welcome_features(w, m);
	if (m->type == MSG_UPDATE || m->type == MSG_ROUTES)
		put_relays(w, m->routes);
	if (m->type == MSG_ORDERS)
		wire_put_number(w, m->age);
	if (m->type != MSG_HELLO)
		return 0;
	put_hello_features(w, m->hello);
	return m->hello->members_only ? HAS_VIEW : 0;
}

static unsigned int get_additions(struct reader *r, struct message_space *space,
				  struct message *m)
{
	if (m->type == MSG_WELCOME)
		get_welcome_features(r, m);
	if (m->type == MSG_UPDATE || m->type == MSG_ROUTES)
		get_relays(r, &space->routes);
	if (m->type == MSG_ORDERS)
		m->age = wire_get_number(r, INT64_MAX);
	if (m->type != MSG_HELLO)
		return 0;
	get_hello_features(r, &space->hello);
	return space->hello.members_only ? HAS_VIEW : 0;
}

void proto_encode(struct writer *w, int family, const struct message *m)
{
	unsigned int fields = fields_of(m->type);
	uint32_t header = 0;

	w->size = 0;
	wire_put_raw(w, &header, sizeof(header));
	wire_put_number(w, m->type);
	if (m->type == MSG_HELLO)
		put_hello(w, m->hello);
	if (fields & HAS_NUMBER)
		wire_put_number(w, m->number);
	if (fields & HAS_FLAG)
		wire_put_number(w, m->flag);
	if (fields & HAS_TEXT)
		wire_put_bytes(w, m->text, m->text_size);
	if (m->type == MSG_HELLO)
		put_plain_routes(w, family, m->routes);
	else if (fields & HAS_ROUTES)
		put_routes(w, family, m->routes);
	if (fields & HAS_LINKS)
		put_links(w, family, m->links);
	if (fields & HAS_REPORTS)
		put_reports(w, family, m);
	if (fields & HAS_PORT)
		wire_put_number(w, m->port);
	if (m->type == MSG_METER)
		meter_put(w, &m->reading);
	fields |= put_additions(w, m);
	if (fields & HAS_VIEW) {
		put_runs(w, family, &m->view.known);
		put_runs(w, family, &m->view.steered);
	}
	if (m->type == MSG_HELLO && (fields & HAS_VIEW) &&
	    routes_entries(m->routes) < m->routes->count)
		put_routes(w, family, m->routes);
	header = htobe32(w->size - sizeof(header));
	memcpy(w->data, &header, sizeof(header));
}

size_t proto_body_size(const uint8_t *header)
{
	uint32_t size;

	memcpy(&size, header, sizeof(size));
	return be32toh(size);
}

bool proto_decode(const uint8_t *body, size_t size, int family,
		  struct message_space *space, struct message *m)
{
	struct reader r = { .data = body, .left = size };
	unsigned int fields;

	*m = (struct message){
		.type = wire_get_number(&r, UINT8_MAX),
		.routes = &space->routes,
		.hello = &space->hello,
		.links = &space->links,
		.reports = space->reports,
	};
	fields = fields_of(m->type);
	space->routes.count = 0;
	if (m->type == MSG_HELLO && !get_hello(&r, &space->hello))
		return !r.bad;
	if (fields & HAS_NUMBER)
		m->number = wire_get_number(&r, UINT64_MAX);
	if (fields & HAS_FLAG)
		m->flag = wire_get_number(&r, 1);
	if (fields & HAS_TEXT)
		m->text = wire_get_bytes(&r, &m->text_size);
	if (fields & HAS_ROUTES)
		get_routes(&r, family, &space->routes);
	if (fields & HAS_LINKS)
		get_links(&r, family, &space->links);
	if (fields & HAS_REPORTS)
		m->report_count = get_reports(&r, family, space->reports);
	if (fields & HAS_PORT)
		m->port = wire_get_number(&r, RENET_MAX_PORTS - 1);
	if (m->type == MSG_METER)
		meter_get(&r, &m->reading);
	fields |= get_additions(&r, space, m);
	if (fields & HAS_VIEW) {
		get_runs(&r, family, &space->view.known);
		get_runs(&r, family, &space->view.steered);
		m->view = space->view;
	}
	if (m->type == MSG_HELLO && (fields & HAS_VIEW) && r.left)
		get_routes(&r, family, &space->routes);
	return !r.bad;
}

void proto_clear(struct message_space *space)
{
	routes_clear(&space->routes);
	view_clear(&space->view);
}
