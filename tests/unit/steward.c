// SPDX-License-Identifier: GPL-2.0
#include "steward.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/log.h"

/* This seed makes a world with no host of the first release. */
#define SEED 1
#define TALK_INTERVAL 200
#define ANSWER_TIME 5000

struct world *steward_start(unsigned int hosts, const char *policy)
{
	char settings[512];
	struct world *w;

	snprintf(settings, sizeof(settings),
		 "network = 10.0.0.0/24\ncoordinator = 10.0.0.254\n"
		 "key-file = unused\nswitch-driver = none\npolicy = %s\n"
		 "port = a\nport = b\nport = c\nport = d\n",
		 policy);
	log_set_level(getenv("RENET_TEST_LOG") ? LOG_NORMAL : LOG_QUIET);
	w = world_alloc(SEED, hosts, settings);
	steward_run(w, 20000);
	for (unsigned int i = 0; i < hosts; i++)
		world_check(w, steward_linked(w, i));
	return w;
}

static void talk(struct world *w)
{
	for (unsigned int i = 0; i < 2 * w->host_count; i++) {
		struct sim_host *src = &w->hosts[i / 2];
		struct sim_host *dst =
			&w->hosts[(i / 2 + 1 + i % 2) % w->host_count];
		struct kernel_report report = { src->identity.address.key,
						dst->identity.address.key,
						.packets = 10, .bytes = 100 };

		if (src->agent && !src->frozen && src != dst)
			agent_report(src->agent, &report, w->now);
	}
}

void steward_run(struct world *w, unsigned int ms)
{
	for (uint64_t end = w->now + ms; w->now < end;) {
		if (w->now % TALK_INTERVAL == 0)
			talk(w);
		world_step(w);
	}
}

json_t *steward_ask(struct world *w, unsigned int host, const char *fmt, ...)
{
	static uint64_t id;
	struct sim_host *h = &w->hosts[host];
	char query[512];
	va_list args;

	va_start(args, fmt);
	vsnprintf(query, sizeof(query), fmt, args);
	va_end(args);
	for (char *c = query; *c; c++)
		*c = *c == '\'' ? '"' : *c;
	steward_await(w, ANSWER_TIME, h->agent->state == AGENT_JOINED);
	h->answers.size = 0;
	h->last_query = ++id;
	agent_query(h->agent, id, query, w->now);
	steward_await(w, ANSWER_TIME,
		      h->answers.size &&
			      h->answers.data[h->answers.size - 1] == '\n');
	return xcheck(json_loadb((char *)h->answers.data, h->answers.size,
				 JSON_DISABLE_EOF_CHECK, NULL));
}

const char *steward_order(struct world *w, unsigned int host, const char *query)
{
	static struct error err;
	json_t *answer = steward_ask(w, host, "%s", query);

	assert_null(json_object_get(answer, "starting"));
	error_set(&err, 0, "%s",
		  json_string_value(json_object_get(answer, "error")) ?: "");
	json_decref(answer);
	return err.text;
}

static bool says(const json_t *object, const char *key, const char *text)
{
	return !text ||
	       !strcmp(json_string_value(json_object_get(object, key)) ?: "",
		       text);
}

unsigned int steward_events(struct world *w, const char *event,
			    const char *reason)
{
	json_t *history = steward_ask(w, 0, "{'query':'history'}"), *item;
	unsigned int count = 0;
	size_t i;

	json_array_foreach(json_object_get(history, "events"), i, item)
		count += says(item, "event", event) &&
			 says(item, "reason", reason);
	json_decref(history);
	return count;
}

uint64_t steward_linked(const struct world *w, unsigned int host)
{
	return routes_ports(&w->hosts[host].module.table);
}

unsigned int steward_circuits(const struct world *w, unsigned int a,
			      unsigned int b)
{
	unsigned int count = 0;

	for (int port = 0; port < WORLD_PORTS; port++)
		count += w->hosts[a].patched[port] >= 0 &&
			 w->hosts[a].patched[port] / WORLD_PORTS == (int)b;
	return count;
}
