// SPDX-License-Identifier: GPL-2.0
/*
 * Agents that hold the key but say anything, against the real coordinator. It
 * must keep its limits, and send only messages that decode.
 *
 * The first byte chooses the settings. Each step is then one byte, with an
 * action in its upper half and a host in its lower, and the action's operands.
 */
#include "fuzz.h"
#include "coordinator/coordinator.h"
#include "common/log.h"
#include "control/terms.h"

#define HOSTS 16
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
	/* All others report. */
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
	routes_clear(&table);
}

static void report(struct host *host)
{
	struct report r = { .dst = take_key() };

	r.packets = (1ULL << take_byte() % 64) - 1;
	r.bytes = r.packets;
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
		report(host);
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
	struct error err;
	char text[256];
	int ret;

	snprintf(
		text, sizeof(text),
		"network=10.0.0.0/24\ncoordinator=10.0.0.1\nkey-file=/key\n%s\n%s\n",
		settings[choice % 4], choice & 4 ? "max-changes=2" : "");
	ret = options_parse(&options, "renetd.conf", text, strlen(text), &err);
	assert(!ret);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
	static const struct coordinator_ops ops = {
		.send = on_send,
		.backlog = on_backlog,
		.close = on_close,
		.wall_clock = on_wall_clock,
	};
	const struct net_stats *stats;

	log_set_level(LOG_QUIET);
	script = (struct reader){ .data = data, .left = size };
	now = 1;
	memset(hosts, 0, sizeof(hosts));
	configure(take_byte());
	coordinator = coordinator_alloc(&options, &ops, NULL);
	while (script.left && !script.bad) {
		uint8_t step = take_byte();

		act(&hosts[step % HOSTS], step / HOSTS);
		coordinator_flush(coordinator, ++now);
	}
	stats = net_stats(coordinator_model(coordinator));
	assert(stats->nodes <= HOSTS);
	assert(stats->max_degree <= options.params.degree);
	assert(stats->max_entries <= options.params.max_entries);
	coordinator_release(coordinator);
	return 0;
}
