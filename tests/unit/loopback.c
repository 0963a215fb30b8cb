// SPDX-License-Identifier: GPL-2.0
#include "loopback.h"

#include <err.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/log.h"
#include "common/loop.h"

#define FIRST_ADDRESS 0x7f010001
#define LOOPBACK_RATE 10000000 /* kbit/s */

struct addr loopback_address(unsigned int index)
{
	return (struct addr){ AF_INET, { 0, FIRST_ADDRESS + index } };
}

static uint16_t free_port(struct addr address)
{
	int fd = socket(AF_INET, SOCK_STREAM, 0);
	struct sockaddr_storage ss;
	socklen_t size = addr_to_sockaddr(address, 0, &ss);

	if (bind(fd, (void *)&ss, size) || getsockname(fd, (void *)&ss, &size))
		err(EXIT_FAILURE, "no free port");
	close(fd);
	return ntohs(((struct sockaddr_in *)&ss)->sin_port);
}

void loopback_new_key(struct secret *secret)
{
	char text[KEY_TEXT_SIZE];
	struct keyring ring;
	struct error e;

	if (keyring_generate(text, &e) || keyring_parse("key", text, &ring, &e))
		errx(EXIT_FAILURE, "%s", e.text);
	*secret = ring.keys[0];
}

static void open_tls(struct loopback *lo)
{
	struct error e;

	lo->context.tls = tls_open(&lo->ring, &e);
	if (!lo->context.tls)
		errx(EXIT_FAILURE, "%s", e.text);
}

void loopback_init(struct loopback *lo, const char *settings)
{
	char text[1024];
	struct error e;

	snprintf(
		text, sizeof(text),
		"network = 127.1.0.0/16\ncoordinator = 127.0.0.1\nkey-file = unused\n%s",
		settings);
	if (options_parse(&lo->options, "settings", text, strlen(text), &e))
		errx(EXIT_FAILURE, "%s", e.text);
	lo->options.control_port = free_port(lo->options.coordinator);
	lo->ring.count = 1;
	loopback_new_key(&lo->ring.keys[0]);
	lo->context.base = xcheck(event_base_new());
	open_tls(lo);
	log_set_level(LOG_QUIET);
	signal(SIGPIPE, SIG_IGN);
}

void loopback_clone(struct loopback *lo, const struct loopback *model)
{
	*lo = *model;
	open_tls(lo);
}

void loopback_close(struct loopback *lo)
{
	SSL_CTX_free(lo->context.tls);
}

void loopback_run(struct loopback *lo, unsigned int ms)
{
	struct timeval tv = { ms / 1000, ms % 1000 * 1000L };

	event_base_loopexit(lo->context.base, &tv);
	event_base_dispatch(lo->context.base);
}

static void op_answer(void *arg, const struct message *m)
{
	struct loopback_agent *a = arg;

	wire_put_raw(&a->answer, m->text, m->text_size);
	a->answered = m->flag;
}

static void op_abandon(void *arg)
{
	((struct loopback_agent *)arg)->answer.size = 0;
}

/* The agent's own copy of the table stands in for the module's. */
static int op_load(void *arg, struct routes *table, uint64_t *epoch,
		   struct error *e)
{
	const struct agent *agent =
		((struct loopback_agent *)arg)->uplink.agent;

	routes_copy(table, &agent->table);
	*epoch = agent->epoch;
	return 0;
}

static int op_store(void *arg, const struct routes *table,
		    const struct routes *changes, uint64_t epoch,
		    struct error *e)
{
	return 0;
}

static int op_renew(void *arg, struct error *e)
{
	return 0;
}

static bool op_detours(void *arg)
{
	return true;
}

/* Every circuit of its table is up. */
static int op_measure(void *arg, struct link_states *links,
		      uint64_t *fixed_bytes, struct error *e)
{
	const struct routes *table =
		&((struct loopback_agent *)arg)->uplink.agent->table;
	unsigned int ports =
		((struct loopback_agent *)arg)->identity.port_count;
	uint64_t seen = 0;

	links->port_rate = LOOPBACK_RATE;
	links->fixed_rate = LOOPBACK_RATE;
	for (unsigned int i = 0; i < table->count && links->count < ports;
	     i++) {
		const struct route *r = &table->at[i];

		if (!r->circuit || seen >> r->port & 1)
			continue;
		seen |= 1ULL << r->port;
		links->at[links->count++] =
			(struct link_state){ r->neighbour, r->lane, .up = true,
					     .wake = 1 };
	}
	return 0;
}

const struct agent_host_ops loopback_host_ops = {
	.answer = op_answer,
	.abandon = op_abandon,
	.load = op_load,
	.store = op_store,
	.renew = op_renew,
	.detours = op_detours,
	.measure = op_measure,
};

static int store_view(void *arg, const struct view *view, struct error *e)
{
	return 0;
}

void loopback_agent_start(struct loopback_agent *a, struct loopback *lo,
			  unsigned int index)
{
	*a = (struct loopback_agent){ .lo = lo };
	a->identity.address = loopback_address(index);
	a->identity.endpoint = a->identity.address;
	a->identity.members_only = true;
	a->identity.port_count = lo->options.port_count;
	for (unsigned int i = 0; i < a->identity.port_count; i++)
		snprintf(a->identity.ports[i].label, PORT_LABEL_SIZE, "%u/%u",
			 index, i);
	uplink_start(&a->uplink, &lo->context, &lo->options, &a->identity,
		     &loopback_host_ops, a);
	agent_store_views(a->uplink.agent, store_view, a);
}

void loopback_agent_stop(struct loopback_agent *a)
{
	uplink_stop(&a->uplink);
	free(a->answer.data);
	a->answer = (struct writer){ 0 };
}

json_t *loopback_agent_ask(struct loopback_agent *a, const char *query)
{
	uint64_t deadline = loop_now() + 30000, asked = 0;
	struct agent *agent = a->uplink.agent;

	a->answered = false;
	while (!a->answered && loop_now() < deadline) {
		if (agent->state == AGENT_JOINED &&
		    asked != agent->counters[AGENT_JOINS]) {
			asked = agent->counters[AGENT_JOINS];
			a->answer.size = 0;
			agent_query(agent, 1, query, loop_now());
		}
		loopback_run(a->lo, 1);
	}
	if (!a->answered)
		return NULL;
	return json_loadb((char *)a->answer.data, a->answer.size, 0, NULL);
}

uint64_t summary_value(json_t *summary, const char *name)
{
	json_t *value = json_object_get(summary, name), *item;
	size_t i;

	json_array_foreach(json_object_get(summary, "counters"), i, item) {
		if (!strcmp(json_string_value(json_object_get(item, "name")),
			    name))
			value = json_object_get(item, "value");
	}
	if (!json_is_integer(value))
		errx(EXIT_FAILURE, "the coordinator did not tell \"%s\"", name);
	return json_integer_value(value);
}

uint64_t coordinator_value(struct coordinator *c, const char *name)
{
	json_t *summary = coordinator_summary(c);
	uint64_t value = summary_value(summary, name);

	json_decref(summary);
	return value;
}
