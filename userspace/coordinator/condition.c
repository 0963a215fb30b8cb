// SPDX-License-Identifier: GPL-2.0
#include "coordinator/condition.h"

#include <stdarg.h>
#include <stdio.h>
#include <string.h>

#include "common/rate.h"
#include "netlink/kernel.h"

static struct addr_text name_of(const struct coordinator *c,
				const struct member *m)
{
	return key_text(c->family, net_key(c->net, m->node));
}

static const struct link_state *find_link(const struct coordinator *c,
					  const struct member *from,
					  const struct member *to,
					  unsigned int lane)
{
	struct renet_key key = net_key(c->net, to->node);

	for (unsigned int i = 0; from->links && i < from->links->count; i++) {
		const struct link_state *link = &from->links->at[i];

		if (link->lane == lane && renet_key_eq(link->neighbour, key))
			return link;
	}
	return NULL;
}

bool condition_find(const struct coordinator *c, const struct member *a,
		    const struct member *b, unsigned int lane,
		    struct circuit_ends *ends)
{
	*ends = (struct circuit_ends){
		{ a, b },
		{ find_link(c, a, b, lane), find_link(c, b, a, lane) },
		lane,
	};
	return ends->link[0] || ends->link[1];
}

static unsigned int lanes_told(const struct coordinator *c,
			       const struct member *from,
			       const struct member *to)
{
	struct renet_key key = net_key(c->net, to->node);
	unsigned int lanes = 0;

	for (unsigned int i = 0; from->links && i < from->links->count; i++)
		if (renet_key_eq(from->links->at[i].neighbour, key))
			lanes = MAX(lanes, from->links->at[i].lane + 1U);
	return lanes;
}

unsigned int condition_lanes(const struct coordinator *c,
			     const struct member *a, const struct member *b)
{
	return MAX(lanes_told(c, a, b), lanes_told(c, b, a));
}

/* The number of one end's port, or -1. */
static int port_at(const struct coordinator *c, const struct circuit_ends *e,
		   int end)
{
	const struct member *m = e->host[end];
	unsigned int port = UINT_MAX;

	if (e->link[end] && m->links->detailed)
		port = e->link[end]->port;
	else if (c->circuits &&
		 !circuits_find(c->circuits, m->node, e->host[!end]->node,
				e->lane, &port))
		return -1;
	return port < m->port_count ? (int)port : -1;
}

static const char *label_at(const struct coordinator *c,
			    const struct circuit_ends *e, int end)
{
	int port = port_at(c, e, end);

	return port < 0 ? NULL : e->host[end]->port_list[port].label;
}

static bool lacks_carrier(const struct coordinator *c,
			  const struct circuit_ends *e, int end)
{
	const struct member *m = e->host[end];
	int port = port_at(c, e, end);

	return port >= 0 && m->peer && m->links &&
	       m->links->no_carrier >> port & 1;
}

/* What a host said before it lost the coordinator may no longer be so. */
static const struct link_state *news_from(const struct circuit_ends *e, int end)
{
	return e->host[end]->peer || !e->host[!end]->peer || !e->link[!end] ?
		       e->link[end] :
		       NULL;
}

static __printf(3, 4) void say(struct condition *k, const char *state,
			       const char *fmt, ...)
{
	va_list args;

	k->state = state;
	va_start(args, fmt);
	vsnprintf(k->text, sizeof(k->text), fmt, args);
	va_end(args);
}

static void explain_down(const struct coordinator *c,
			 const struct circuit_ends *e, bool was_up,
			 struct condition *k)
{
	bool dark[2] = { lacks_carrier(c, e, 0), lacks_carrier(c, e, 1) };
	int end = dark[1], gone = !e->host[1]->peer;

	if (dark[0] != dark[1]) {
		k->blamed[end] = true;
		say(k, "down", "down at %s, whose port %s has no carrier",
		    name_of(c, e->host[end]).s, label_at(c, e, end));
	} else if (!e->host[gone]->peer) {
		k->blamed[gone] = true;
		say(k, "down", "down at %s, which is disconnected",
		    name_of(c, e->host[gone]).s);
	} else if (!was_up) {
		say(k, "dark", "dark: it is new, and has not come up yet");
	} else if (dark[0]) {
		k->blamed[0] = k->blamed[1] = true;
		say(k, "down", "down at both ends: neither port has a carrier");
	} else {
		say(k, "down",
		    "down between its ends: probes get no answer, and no port reports a lost carrier");
	}
}

static void explain_fault(const struct coordinator *c,
			  const struct circuit_ends *e, int end,
			  struct condition *k)
{
	const struct link_state *l = e->link[end];
	const char *name = kernel_fault_name(l->fault);
	char detail[64];

	if (l->fault == RENET_FAULT_LOSSY)
		snprintf(detail, sizeof(detail), "it loses %.2g%% of packets",
			 MIN(l->loss / 1e4, 99));
	else if (l->fault == RENET_FAULT_SLOW)
		snprintf(detail, sizeof(detail), "it carries only %s",
			 rate_text(1000.0 * l->real_rate).s);
	else if (l->fault == RENET_FAULT_LONG)
		snprintf(detail, sizeof(detail), "a round trip takes %.1f ms",
			 l->rtt / 1e3);
	else if (l->fault == RENET_FAULT_NARROW)
		snprintf(detail, sizeof(detail), "its MTU is only %u", l->mtu);
	else
		snprintf(detail, sizeof(detail), "it has failed of late");
	say(k, name, "%s as seen from %s, port %s: %s", name,
	    name_of(c, e->host[end]).s, label_at(c, e, end) ?: "unknown",
	    detail);
}

struct condition condition_of(const struct coordinator *c,
			      const struct circuit_ends *e)
{
	struct condition k = { .state = "up" };
	bool down = false, was_up = false;
	int faulty = -1;

	for (int end = 1; end >= 0; end--) {
		const struct link_state *link = news_from(e, end);

		if (!link)
			continue;
		down |= !link->up;
		was_up |= link->wake && !link->up;
		if (link->fault)
			faulty = end;
	}
	if (down)
		explain_down(c, e, was_up, &k);
	/* An unsteady link is held down, with nothing wrong at the moment. */
	if (faulty >= 0 && !k.blamed[0] && !k.blamed[1])
		explain_fault(c, e, faulty, &k);
	return k;
}

static json_t *known(uint32_t value, json_int_t unit)
{
	return value ? json_integer(value * unit) : json_null();
}

static json_t *list_blamed(const struct coordinator *c,
			   const struct circuit_ends *e,
			   const struct condition *k)
{
	json_t *list = json_array();

	for (int end = 0; end < 2; end++)
		if (k->blamed[end])
			json_array_append_new(
				list, json_string(name_of(c, e->host[end]).s));
	return list;
}

json_t *condition_circuit_json(const struct coordinator *c,
			       const struct circuit_ends *e)
{
	const struct link_state *l = e->link[0] ?: &(struct link_state){ 0 };
	struct condition k = condition_of(c, e);
	json_t *object;

	object = json_pack(
		"{ss,ss,si,sb,sI,sI,ss?,ss,ss?,so}", "from",
		name_of(c, e->host[0]).s, "to", name_of(c, e->host[1]).s,
		"lane", e->lane, "up", l->up, "rate",
		1000 * (json_int_t)planning_rate(e->host[0], e->host[1]),
		"load", 1000 * (json_int_t)l->load, "port", label_at(c, e, 0),
		"state", k.state, "trouble", *k.text ? k.text : NULL, "down_at",
		list_blamed(c, e, &k));
	if (l->measured)
		json_object_set_new(object, "health",
				    json_pack("{ss?,sf,so,so,so,sI}", "fault",
					      kernel_fault_name(l->fault),
					      "loss", l->loss / 1e6, "rtt_us",
					      known(l->rtt, 1), "real_rate",
					      known(l->real_rate, 1000), "mtu",
					      known(l->mtu, 1), "goodput",
					      1000 * (json_int_t)l->goodput));
	return object;
}

/* Takes @hosts and @text. */
static void add_problem(json_t *problems, const char *kind, json_t *hosts,
			json_t *text)
{
	json_array_append_new(problems,
			      json_pack("{ss,so,so}", "kind", kind, "hosts",
					hosts, "text", text));
}

static void add_circuit(const struct coordinator *c,
			const struct circuit_ends *e, const struct condition *k,
			json_t *problems)
{
	struct addr_text a = name_of(c, e->host[0]), b = name_of(c, e->host[1]);

	add_problem(problems, "circuit", json_pack("[ss]", a.s, b.s),
		    json_sprintf("the circuit between %s and %s, lane %u, is %s",
				 a.s, b.s, e->lane, k->text));
}

void condition_list_pair(const struct coordinator *c, const struct member *a,
			 const struct member *b, json_t *problems)
{
	unsigned int lanes = condition_lanes(c, a, b);
	struct circuit_ends ends;
	struct condition k;

	for (unsigned int lane = 0; lane < lanes; lane++) {
		condition_find(c, a, b, lane, &ends);
		k = condition_of(c, &ends);
		if (*k.text)
			add_circuit(c, &ends, &k, problems);
	}
}

/* A circuit that both hosts tell of is listed by the one with the lower key. */
static void list_circuits(const struct coordinator *c, const struct member *m,
			  json_t *problems)
{
	for (unsigned int i = 0; m->links && i < m->links->count; i++) {
		const struct link_state *link = &m->links->at[i];
		uint32_t far = net_find(c->net, link->neighbour);
		struct circuit_ends ends;
		struct condition k;

		if (far == NODE_NONE || far == m->node)
			continue;
		condition_find(c, m, c->members[far], link->lane, &ends);
		if (ends.link[1] &&
		    renet_key_lt(link->neighbour, net_key(c->net, m->node)))
			continue;
		k = condition_of(c, &ends);
		if (*k.text && strcmp(k.state, "dark") != 0)
			add_circuit(c, &ends, &k, problems);
	}
}

static const char *text_of(const json_t *object, const char *key)
{
	return json_string_value(json_object_get(object, key)) ?: "unknown";
}

static void list_lost(const struct coordinator *c, json_t *problems)
{
	json_t *lost = lost_json(&c->lost, c->family, c->ticked), *host;
	size_t i;

	json_array_foreach(lost, i, host) {
		json_int_t age =
			json_integer_value(json_object_get(host, "seconds"));

		add_problem(
			problems, "lost",
			json_pack("[s]", text_of(host, "key")),
			json_sprintf(
				"%s is lost: it fell silent, and was removed %s%lld min ago",
				text_of(host, "key"), age < 60 ? "under " : "",
				MAX(age / 60, 1)));
	}
	json_decref(lost);
}

static json_t *explain_port(const json_t *port)
{
	const char *fault = text_of(port, "fault"),
		   *host = text_of(port, "host");
	const json_t *rest = json_object_get(port, "retry_in");
	bool silent = !strcmp(fault, "silent");
	char next[64] = "it is being tried again";

	if (silent || !strcmp(fault, "dark"))
		fault = "down";
	if (silent)
		snprintf(next, sizeof(next), "its host has fallen silent");
	else if (json_is_number(rest))
		snprintf(next, sizeof(next), "it rests for %.0f s",
			 json_number_value(rest));
	if (json_is_true(json_object_get(port, "certain")))
		return json_sprintf(
			"the last circuit to %s was %s at %s, whose port %s is bad; %s",
			text_of(port, "other_host"), fault, host,
			text_of(port, "port"), next);
	return json_sprintf(
		"the last circuit from %s to %s was %s, at one end or the other; port %s is suspect, and %s",
		host, text_of(port, "other_host"), fault, text_of(port, "port"),
		next);
}

/* A circuit that fails is soon parted, and then only its port is known. */
static void list_ports(const struct coordinator *c, json_t *problems)
{
	json_t *ports = health_describe(c), *port;
	size_t i;

	json_array_foreach(ports, i, port)
		add_problem(problems, "port",
			    json_pack("[s]", text_of(port, "host")),
			    explain_port(port));
	json_decref(ports);
}

json_t *condition_problems(struct coordinator *c)
{
	json_t *problems = json_array();

	list_lost(c, problems);
	for (uint32_t node = 0; node < c->member_room; node++) {
		const struct member *m = c->members[node];

		if (m && !m->peer)
			add_problem(
				problems, "disconnected",
				json_pack("[s]", name_of(c, m).s),
				json_sprintf(
					"%s is disconnected from the coordinator",
					name_of(c, m).s));
	}
	list_ports(c, problems);
	for (uint32_t node = 0; node < c->member_room; node++)
		if (c->members[node])
			list_circuits(c, c->members[node], problems);
	return problems;
}
