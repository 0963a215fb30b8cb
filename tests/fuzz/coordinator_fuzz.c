// SPDX-License-Identifier: GPL-2.0
/*
 * Agents that hold the key but say anything, against the real coordinator. It
 * must keep its limits, and send only messages that decode.
 *
 * The first byte chooses the settings. Each step is then one byte, with an
 * action in its upper half and a host in its lower, and the action's operands.
 */
#include <stdio.h>

#include "fuzz.h"
#include "coordinator/coordinator.h"
#include "common/log.h"
#include "control/terms.h"

#define HOSTS 16
#define PORTS 4
#define CIRCUITS "switch-driver=d\nport=a\nport=b\nport=c\nport=d\n"
#define FIRST_ADDRESS 0x0a000001

enum action {
	ACT_JOIN,
	ACT_JOIN_WITH_TABLE,
	ACT_JOIN_ALL,
	ACT_ANYTHING,
	ACT_QUERY,
	ACT_ACK,
	ACT_LEAVE,
	ACT_DROP,
	ACT_WAIT,
	/* All others report, but for these if there are ports. */
	ACT_LINKS = 13,
	ACT_ORDER,
	ACT_SWITCH,
};

struct host {
	struct peer *peer;
	uint64_t serial;
};

static struct host hosts[HOSTS];
static struct coordinator *coordinator;
static struct options options;
static struct reader script;
static uint64_t now;
/* The first port of each request that the switch has yet to answer. */
static char asked[HOSTS * PORTS][PORT_LABEL_SIZE];
static unsigned int asked_count;

static void on_send(void *conn, const void *frame, size_t size)
{
	static struct message_space space;
	struct host *host = conn;
	struct message m;
	bool ok = proto_decode((const uint8_t *)frame + PROTO_HEADER_SIZE,
			       size - PROTO_HEADER_SIZE, AF_INET, &space, &m);

	assert(ok && size <= PROTO_HEADER_SIZE + PROTO_MAX_SIZE);
	if (m.type == MSG_UPDATE)
		host->serial = m.number;
	proto_clear(&space);
}

static size_t on_backlog(void *conn)
{
	return 0;
}

static void on_close(void *conn)
{
	((struct host *)conn)->peer = NULL;
}

static void on_patch(void *arg, bool connect, const char *a, const char *b)
{
	assert(asked_count < ARRAY_SIZE(asked) && strcmp(a, b) != 0);
	snprintf(asked[asked_count++], PORT_LABEL_SIZE, "%s", a);
}

static uint64_t on_wall_clock(void *arg)
{
	return now;
}

static uint8_t take_byte(void)
{
	uint8_t byte = 0;

	wire_get_raw(&script, &byte, 1);
	return byte;
}

static struct addr address_of(unsigned int host)
{
	return (struct addr){ AF_INET, { 0, FIRST_ADDRESS + host } };
}

static struct renet_key take_key(void)
{
	return address_of(take_byte() % (HOSTS + 2)).key;
}

static const char *take_bytes(size_t *size)
{
	const char *bytes;

	*size = take_byte();
	*size = MIN(*size, script.left);
	bytes = (const char *)script.data;
	script.data += *size;
	script.left -= *size;
	return bytes;
}

static void deliver(struct host *host, const void *body, size_t size)
{
	if (host->peer)
		coordinator_receive(host->peer, body, size, now);
}

static void say(struct host *host, struct message m)
{
	struct writer w = { 0 };

	proto_encode(&w, AF_INET, &m);
	deliver(host, w.data + PROTO_HEADER_SIZE, w.size - PROTO_HEADER_SIZE);
	free(w.data);
}

static struct route take_route(void)
{
	uint8_t form = take_byte();
	struct route r = { .entry.kind = form & 3 };

	r.entry.link = form & 4 ? RENET_FIXED : ROUTE_LINKED;
	r.entry.owner = take_key();
	r.entry.first = take_key();
	r.entry.last = take_key();
	r.neighbour = take_key();
	return r;
}

static void join(struct host *host, unsigned int entries)
{
	struct hello hello = {
		.version = PROTO_VERSION,
		.instance = now,
		.timeout = options.timeout,
		.address = address_of(host - hosts),
		.endpoint = address_of(host - hosts),
	};
	struct routes table = { 0 };
	unsigned int release = options.port_count ? (host - hosts) % 8 : 0;

	/* Some are of the first release, and some of the second. */
	hello.members_only = release > 0;
	hello.keeps_orders = release > 1;
	hello.roomy = release > 1;
	hello.detours = release > 1;
	hello.port_count = options.port_count;
	for (unsigned int i = 0; i < hello.port_count; i++)
		snprintf(hello.ports[i].label, PORT_LABEL_SIZE, "%td/%u",
			 host - hosts, i);
	while (entries--) {
		struct route route = take_route();

		routes_add(&table, &route);
	}
	routes_sort(&table);
	terms_format(&options, hello.settings);
	if (!host->peer)
		host->peer = coordinator_accept(coordinator, host,
						hello.address, now);
	say(host,
	    (struct message){ MSG_HELLO, .hello = &hello, .routes = &table });
	if (hello.keeps_orders)
		say(host, (struct message){ .type = MSG_ORDERS });
	routes_clear(&table);
}

/* All hosts from this one on say the same of every link that they might have. */
static void tell_links(struct host *host)
{
	uint8_t form = take_byte();
	struct link_states links = {
		.port_rate = (1ULL << take_byte() % 33) - 1,
		.fixed_rate = 1000,
		.detailed = form & 1,
		.relay_limited = form & 2,
		.no_carrier = form & 4 ? take_byte() : 0,
		.count = HOSTS * PORTS,
	};

	for (unsigned int i = 0; i < links.count; i++)
		links.at[i] = (struct link_state){ address_of(i / PORTS).key,
						   i % PORTS, .up = !(form & 8),
						   .wake = form & 16,
						   .fault = form >> 5 };
	for (; host < hosts + HOSTS; host++)
		say(host, (struct message){ MSG_LINKS, .links = &links });
}

static void give_order(struct host *host)
{
	static const char *const verbs[] = { "pin",	"unpin",   "drain",
					     "undrain", "reserve", "unreserve",
					     "orders",	"history" };
	uint8_t form = take_byte(), ends = take_byte();
	struct addr_text a = addr_text(address_of(ends % HOSTS));
	struct addr_text b = addr_text(address_of(ends / HOSTS));
	char text[512];

	snprintf(
		text, sizeof(text),
		"{\"query\":\"%s\",\"a\":\"%s\",\"b\":\"%s\",\"circuits\":%d,\"exclusive\":%s,\"name\":\"%d\",\"weight\":1,\"tied\":%s,\"members\":[\"%s\",\"%s\"],\"demand\":[[0,1,1]]}",
		verbs[form % 8], a.s, b.s, 1 + form / 64,
		form & 8 ? "true" : "false", form / 64,
		form & 16 ? "true" : "false", a.s, b.s);
	say(host, (struct message){ MSG_QUERY, .number = 1, .text = text,
				    .text_size = strlen(text) });
}

static void answer_switch(uint8_t refused)
{
	for (unsigned int i = 0; i < asked_count; i++)
		circuits_reply(coordinator_circuits(coordinator), asked[i],
			       !(refused >> i % 8 & 1));
	asked_count = 0;
}

static void report(struct host *host)
{
	struct report r = { .dst = take_key() };

	r.packets = (1ULL << take_byte() % 64) - 1;
	r.bytes = r.packets;
	r.flows = r.packets % 5;
	say(host,
	    (struct message){ MSG_REPORTS, .reports = &r, .report_count = 1 });
}

/* Agents that are not meant to fall silent go on pinging. */
static void pass_time(unsigned int ticks, unsigned int silent)
{
	while (ticks--) {
		now += 5ULL * COORDINATOR_TICK;
		for (unsigned int i = silent; i < HOSTS; i++)
			say(&hosts[i],
			    (struct message){ MSG_PING,
					      .number = options.timeout });
		coordinator_tick(coordinator, now);
		coordinator_flush(coordinator, now);
	}
}

static void act(struct host *host, enum action action)
{
	struct message m = { MSG_QUERY, .number = 1 };

	switch (action) {
	case ACT_JOIN:
	case ACT_JOIN_WITH_TABLE:
		join(host, action == ACT_JOIN ? 0 : take_byte() % 8);
		break;
	case ACT_JOIN_ALL:
		for (; host < hosts + HOSTS; host++)
			if (!host->peer)
				join(host, 0);
		break;
	case ACT_ANYTHING:
		m.text = take_bytes(&m.text_size);
		deliver(host, m.text, m.text_size);
		break;
	case ACT_QUERY:
		m.text = take_bytes(&m.text_size);
		say(host, m);
		break;
	case ACT_ACK:
		for (; host < hosts + HOSTS; host++)
			say(host, (struct message){ MSG_ACK,
						    .number = host->serial });
		break;
	case ACT_LEAVE:
		say(host, (struct message){ .type = MSG_LEAVE });
		break;
	case ACT_DROP:
		if (host->peer)
			coordinator_drop(host->peer, "it was cut off", now);
		break;
	case ACT_WAIT:
		pass_time(take_byte() % 16, host - hosts);
		break;
	default:
		if (!options.port_count || action < ACT_LINKS)
			report(host);
		else if (action == ACT_LINKS)
			tell_links(host);
		else if (action == ACT_ORDER)
			give_order(host);
		else
			answer_switch(take_byte());
	}
}

static void configure(uint8_t choice)
{
	static const char *const settings[] = {
		"degree=4",
		"degree=8",
		"policy=splay\ndegree=12",
		"policy=splay\nvirtual-roots=2",
	};
	const char *policy = settings[choice % 4];
	struct error err;
	char text[256];
	int ret;

	if (choice & 8)
		policy = choice % 4 == 3 ? CIRCUITS "policy=weighted" :
					   CIRCUITS;
	snprintf(
		text, sizeof(text),
		"network=10.0.0.0/24\ncoordinator=10.0.0.1\nkey-file=/key\n%s\n%s\n",
		policy, choice & 4 ? "max-changes=2" : "");
	ret = options_parse(&options, "renetd.conf", text, strlen(text), &err);
	assert(!ret);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const struct coordinator_ops ops = {
		.send = on_send,
		.backlog = on_backlog,
		.close = on_close,
		.patch = on_patch,
		.wall_clock = on_wall_clock,
	};
	const struct net_stats *stats;

	log_set_level(LOG_QUIET);
	script = (struct reader){ .data = data, .left = size };
	now = 1;
	memset(hosts, 0, sizeof(hosts));
	configure(take_byte());
	coordinator = coordinator_alloc(&options, &ops, NULL);
	asked_count = 0;
	if (options.port_count)
		circuits_sync(coordinator_circuits(coordinator), NULL, 0);
	while (script.left && !script.bad) {
		uint8_t step = take_byte();

		act(&hosts[step % HOSTS], step / HOSTS);
		coordinator_flush(coordinator, ++now);
	}
	stats = net_stats(coordinator_model(coordinator));
	assert(stats->nodes <= HOSTS);
	assert(stats->max_degree <= options.params.degree);
	assert(stats->max_entries <= options.params.table_room);
	coordinator_release(coordinator);
	return 0;
}
