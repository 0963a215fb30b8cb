// SPDX-License-Identifier: GPL-2.0
#include "agent/agent.h"

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/log.h"
#include "control/terms.h"

#define FIRST_RETRY 50
#define LONGEST_RETRY 1000
#define LONGEST_RENEWAL 1000
/* Reports are shed while this much waits to be written. */
#define BACKLOG_LIMIT (64U << 10)
/* Without probes, neighbours stop when the coordinator has told them to. */
#define SHORTEST_DRAIN 500
/* HELLO lists its routes twice, and the members too, in one frame. */
#define HELLO_ROUTES (PROTO_FRAME_ROUTES / 2)

struct agent *agent_alloc(const struct options *options,
			  const struct host_identity *identity,
			  const struct agent_ops *ops, uint64_t instance,
			  uint64_t now)
{
	struct agent *a = xcalloc(1, sizeof(*a));

	a->options = options;
	a->identity = identity;
	a->seen = *identity;
	a->ops = *ops;
	a->instance = instance;
	a->planned = policy_plans(options->params.policy);
	a->grace_ends = now + options->grace;
	return a;
}

void agent_release(struct agent *a)
{
	routes_clear(&a->table);
	routes_clear(&a->parts);
	book_clear(&a->book);
	free(a->book_text.text);
	view_clear(&a->view);
	view_clear(&a->next_view);
	proto_clear(&a->space);
	free(a->frame.data);
	free(a);
}

void agent_store_views(struct agent *a, agent_view_fn fn, void *arg)
{
	a->store_view = fn;
	a->view_arg = arg;
}

void agent_host_changed(struct agent *a)
{
	a->renew_at = 0;
}

static int family_of(const struct agent *a)
{
	return a->options->network.addr.family;
}

static void send_message(struct agent *a, const struct message *m, uint64_t now)
{
	proto_encode(&a->frame, family_of(a), m);
	a->ops.link->send(a->ops.link_arg, a->frame.data, a->frame.size);
	a->sent = now;
}

/* A failure that repeats at every attempt is logged once. */
static void complain(struct agent *a, const char *text)
{
	if (!strcmp(a->last_error.text, text))
		return;
	error_set(&a->last_error, EIO, "%s", text);
	log_info("%s", text);
}

/* Spread out, so that a returning coordinator is not met by all at once. */
static uint64_t retry_delay(struct agent *a)
{
	unsigned int doublings = MIN(a->attempts, 5);
	uint64_t delay = MIN(FIRST_RETRY << doublings, LONGEST_RETRY);

	a->attempts++;
	return delay - a->instance % (delay / 2);
}

static void hang_up(struct agent *a)
{
	a->ops.link->disconnect(a->ops.link_arg);
	a->ops.host->abandon(a->ops.host_arg);
}

void agent_disconnected(struct agent *a, const char *why, uint64_t now)
{
	struct error err;

	hang_up(a);
	if (a->state >= AGENT_LEAVING)
		return;
	if (a->state == AGENT_JOINED) {
		a->counters[AGENT_DISCONNECTS]++;
		a->grace_ends = a->heard + a->options->grace;
	}
	error_set(&err, EIO, "%s the coordinator at %s: %s",
		  a->state == AGENT_JOINED ? "lost" : "cannot join",
		  addr_text(a->options->coordinator).s, why);
	complain(a, err.text);
	a->state = AGENT_WAITING;
	a->owes_ack = false;
	a->pace = 0;
	a->due = now + retry_delay(a);
}

/* A coordinator that has just started learns from it who may yet come back. */
static struct view view_to_report(struct agent *a)
{
	struct view *v = &a->space.view;

	view_copy(v, &a->view);
	runs_widen(&v->known, PROTO_MAX_RUNS);
	v->steered.count = a->space.routes.count ?
				   MIN(v->steered.count, PROTO_MAX_RUNS) :
				   0;
	return *v;
}

static bool takes_detours(const struct agent *a)
{
	return a->ops.host->detours && a->ops.host->detours(a->ops.host_arg);
}

void agent_connected(struct agent *a, uint64_t now)
{
	struct hello *hello = &a->space.hello;
	struct message m = { MSG_HELLO, .hello = hello,
			     .routes = &a->space.routes };
	struct error err;

	*hello = (struct hello){
		.version = PROTO_VERSION,
		.instance = a->instance,
		.timeout = a->options->timeout,
		.address = a->identity->address,
		.endpoint = a->identity->endpoint,
		.port_count = a->identity->port_count,
		.members_only = a->identity->members_only,
		.keeps_orders = a->identity->port_count,
		.detours = takes_detours(a),
	};
	a->detours = hello->detours;
	hello->roomy = a->detours &&
		       a->options->params.table_room == RENET_MAX_ENTRIES;
	memcpy(hello->ports, a->identity->ports, sizeof(hello->ports));
	terms_format(a->options, hello->settings);
	if (a->ops.host->load(a->ops.host_arg, &a->space.routes, &hello->epoch,
			      &err)) {
		agent_disconnected(a, err.text, now);
		return;
	}
	routes_abridge(&a->space.routes, HELLO_ROUTES);
	a->parts.count = 0;
	/* What the coordinator is told must stay true until it replaces it. */
	a->owned = a->owned && a->stored;
	a->epoch = hello->epoch = MAX(hello->epoch, a->epoch);
	a->told_timeout = hello->timeout;
	a->state = AGENT_GREETING;
	a->heard = now;
	a->view_announced = false;
	m.view = view_to_report(a);
	send_message(a, &m, now);
}

static int store_view(struct agent *a, struct error *err)
{
	int ret;

	if (!a->view_owned || a->view_stored || !a->identity->members_only)
		return 0;
	ret = a->store_view(a->view_arg, &a->view, err);
	a->view_stored = !ret;
	return ret;
}

static void store(struct agent *a, const struct routes *changes, uint64_t now)
{
	struct error err;
	int ret;

	/* An empty table is safe under any view, and must not wait for one. */
	ret = store_view(a, &err);
	if (!ret || !a->table.count)
		ret = a->ops.host->store(a->ops.host_arg, &a->table, a->stored ? changes : NULL, a->epoch, &err) ?:
			      ret;
	a->owned = true;
	a->stored = !ret;
	a->counters[AGENT_UPDATES_FAILED] += !!ret;
	if (ret == -ESTALE && a->state == AGENT_JOINED) {
		agent_disconnected(a, err.text, now);
	} else if (ret) {
		complain(a, err.text);
	} else if (a->owes_ack) {
		a->owes_ack = false;
		send_message(a,
			     &(struct message){ MSG_ACK, .number = a->serial },
			     now);
	}
}

static void empty_table(struct agent *a, uint64_t now)
{
	a->table.count = 0;
	store(a, NULL, now);
}

enum policy_id agent_policy(const struct agent *a)
{
	enum policy_id own = a->options->params.policy;

	if (a->planned == policy_plans(own))
		return own;
	return a->planned ? POLICY_THROUGHPUT : POLICY_WEIGHTED;
}

static void send_links(struct agent *a, uint64_t now)
{
	struct link_states links = { 0 };
	struct error ignored;
	uint64_t bytes = 0;

	if (a->state != AGENT_JOINED || !a->watched ||
	    !a->options->port_count ||
	    a->ops.link->backlog(a->ops.link_arg) >= BACKLOG_LIMIT ||
	    a->ops.host->measure(a->ops.host_arg, &links, &bytes, &ignored))
		return;
	if (a->measured && now > a->measured && bytes > a->fixed_bytes)
		links.fixed_load =
			MIN(8 * (bytes - a->fixed_bytes) / (now - a->measured),
			    UINT32_MAX);
	a->fixed_bytes = bytes;
	a->measured = now;
	links.relay_limited = a->options->relay_limited;
	links.relay_rate = a->options->relay_rate;
	send_message(a, &(struct message){ MSG_LINKS, .links = &links }, now);
}

static void send_meter(struct agent *a, uint64_t now)
{
	struct message m = { .type = MSG_METER };
	struct arrivals total;

	if (!a->ops.host->arrivals ||
	    !a->ops.host->arrivals(a->ops.host_arg, &total) ||
	    !meter_read(&a->meter, total, a->pace, now, &m.reading))
		return;
	if (a->state == AGENT_JOINED &&
	    a->ops.link->backlog(a->ops.link_arg) < BACKLOG_LIMIT)
		send_message(a, &m, now);
	else
		meter_repeat(&a->meter);
}

/* The book goes along only if the coordinator has yet to see it. */
static void send_orders(struct agent *a, uint64_t known, uint64_t now)
{
	const struct book_text *t = &a->book_text;
	char devices[RENET_MAX_PORTS * IFNAMSIZ + 1];
	struct message m = { MSG_DEVICES, .text = devices };

	for (unsigned int i = 0; i < a->options->port_count; i++)
		m.text_size += snprintf(devices + m.text_size, IFNAMSIZ + 1,
					"%s\n", a->options->ports[i].device);
	send_message(a, &m, now);
	m = (struct message){ MSG_ORDERS, .number = t->version, .text = t->text,
			      .text_size = t->version > known ? t->size : 0,
			      .age = book_text_age(t, now) };
	send_message(a, &m, now);
}

static void on_orders(struct agent *a, const struct message *m, uint64_t now)
{
	struct book_text text = { m->number, (char *)m->text, m->text_size, now,
				  m->age };
	const struct host_identity *id = a->identity;
	struct error err;

	if (book_read(&a->book, &text, family_of(a), now, &err)) {
		agent_disconnected(a, err.text, now);
		return;
	}
	book_text_set(&a->book_text, &text);
	if (a->ops.host->obey)
		a->ops.host->obey(a->ops.host_arg,
				  book_ports(&a->book,
					     addr_first(id->address,
							a->options->key_length),
					     id->ports, id->port_count));
	agent_host_changed(a);
}

static void on_welcome(struct agent *a, const struct message *m, uint64_t now)
{
	if (m->number < a->epoch) {
		a->counters[AGENT_STALE_COORDINATORS]++;
		agent_disconnected(a, "it is older than this host's table",
				   now);
		return;
	}
	if (!m->flag) {
		runs_set_prefix(&a->next_view.known, a->options->network);
		runs_set_prefix(&a->next_view.steered, a->options->network);
		a->view_announced = true;
	}
	a->epoch = m->number;
	a->state = AGENT_JOINED;
	a->attempts = 0;
	a->grace_ends = 0;
	a->last_error.text[0] = '\0';
	a->counters[AGENT_JOINS]++;
	log_info("joined %s as %s", prefix_text(a->options->network).s,
		 addr_text(a->identity->address).s);
	a->planned = m->plans;
	a->watched = m->plans || m->watches;
	a->ordered = m->keeps_orders;
	if (a->ordered)
		send_orders(a, m->version, now);
	meter_repeat(&a->meter);
	send_links(a, now);
}

static void on_refuse(struct agent *a, const struct message *m, uint64_t now)
{
	struct error why;

	error_set(&why, EPERM, "refused: %.*s", (int)m->text_size, m->text);
	agent_disconnected(a, why.text, now);
}

static void on_members(struct agent *a, const struct message *m, uint64_t now)
{
	struct view *v = &a->next_view;

	if (m->flag)
		view_clear(v);
	runs_combine(&v->known, &v->known, RUNS_XOR, &m->view.known);
	runs_combine(&v->steered, &v->steered, RUNS_XOR, &m->view.steered);
	a->view_announced = true;
	/* Between two parts, a set is half the old one and half the new. */
	if (MAX(v->known.count, v->steered.count) > 2 * PROTO_MAX_KNOWN) {
		view_clear(v);
		agent_disconnected(a, "it sent too many members", now);
	}
}

/* Changes can remove one full table and add another. */
static bool take_part(struct agent *a, const struct routes *part, uint64_t now)
{
	struct routes *all = &a->parts;

	if (all->count + part->count > 2 * PROTO_MAX_ROUTES ||
	    (all->count && part->count &&
	     route_cmp(&all->at[all->count - 1], part->at) >= 0)) {
		agent_disconnected(a, "it sent a malformed table", now);
		return false;
	}
	for (unsigned int i = 0; i < part->count; i++)
		routes_add(all, &part->at[i]);
	return true;
}

static void on_update(struct agent *a, const struct message *m, uint64_t now)
{
	if (m->flag)
		a->table.count = 0;
	routes_apply(&a->table, &a->parts);
	if (routes_entries(&a->table) > a->options->params.table_room) {
		a->table.count = 0;
		a->stored = false;
		agent_disconnected(a, "it sent too large a table", now);
		return;
	}
	if (a->view_announced) {
		view_copy(&a->view, &a->next_view);
		a->view_announced = false;
		a->view_owned = true;
		a->view_stored = false;
	}
	a->counters[AGENT_UPDATES]++;
	a->serial = m->number;
	a->owes_ack = true;
	store(a, m->flag ? NULL : &a->parts, now);
	routes_clear(&a->parts);
}

static void on_beacon(struct agent *a, struct message *m, uint64_t now)
{
	m->flag = !a->ops.host->beacon ||
		  !a->ops.host->beacon(a->ops.host_arg, m->port, m->number);
	if (m->flag)
		send_message(a, m, now);
}

void agent_beacon_heard(struct agent *a, unsigned int port, uint64_t nonce,
			uint64_t now)
{
	struct message m = { MSG_BEACON, .number = nonce, .port = port };

	if (a->state == AGENT_JOINED &&
	    a->ops.link->backlog(a->ops.link_arg) < BACKLOG_LIMIT)
		send_message(a, &m, now);
}

void agent_receive(struct agent *a, const uint8_t *body, size_t size,
		   uint64_t now)
{
	struct message m;

	if (a->state != AGENT_GREETING && a->state != AGENT_JOINED)
		return;
	a->heard = now;
	if (!proto_decode(body, size, family_of(a), &a->space, &m))
		agent_disconnected(a, "it sent a malformed message", now);
	else if (m.type == MSG_REFUSE)
		on_refuse(a, &m, now);
	else if ((m.type == MSG_WELCOME) != (a->state == AGENT_GREETING))
		agent_disconnected(a, "it sent a message out of turn", now);
	else if (m.type == MSG_WELCOME)
		on_welcome(a, &m, now);
	else if (m.type == MSG_ROUTES)
		take_part(a, m.routes, now);
	else if (m.type == MSG_UPDATE && take_part(a, m.routes, now))
		on_update(a, &m, now);
	else if (m.type == MSG_ORDERS)
		on_orders(a, &m, now);
	else if (m.type == MSG_MEMBERS)
		on_members(a, &m, now);
	else if (m.type == MSG_PACE)
		a->pace = MIN(m.number, PROTO_MAX_PACE);
	else if (m.type == MSG_BEACON)
		on_beacon(a, &m, now);
	else if (m.type == MSG_ANSWER)
		a->ops.host->answer(a->ops.host_arg, &m);
}

static void flush_reports(struct agent *a, uint64_t now)
{
	struct message m = { MSG_REPORTS, .reports = a->reports,
			     .report_count = a->report_count };

	if (!a->report_count)
		return;
	if (a->state == AGENT_JOINED &&
	    a->ops.link->backlog(a->ops.link_arg) < BACKLOG_LIMIT) {
		send_message(a, &m, now);
		a->counters[AGENT_REPORTS_SENT] += a->report_count;
	} else {
		a->counters[AGENT_REPORTS_SHED] += a->report_count;
	}
	a->report_count = 0;
	a->reported = now;
}

/*
 * A relay's report is counted and goes no further: the source reports the same
 * request, and is the only host that may speak for it.
 */
void agent_report(struct agent *a, const struct kernel_report *report,
		  uint64_t now)
{
	if (report->miss) {
		a->counters[AGENT_REPORTS_MISS]++;
		return;
	}
	a->reports[a->report_count++] =
		(struct report){ report->dst, report->packets, report->bytes,
				 report->flows };
	if (a->report_count == PROTO_MAX_REPORTS)
		flush_reports(a, now);
}

void agent_query(struct agent *a, uint64_t id, const char *text, uint64_t now)
{
	struct message m = { MSG_QUERY, .number = id, .text = text,
			     .text_size = strlen(text) };

	send_message(a, &m, now);
}

void agent_cancel(struct agent *a, uint64_t id, uint64_t now)
{
	send_message(a, &(struct message){ MSG_CANCEL, .number = id }, now);
}

static void say_goodbye(struct agent *a, uint64_t now)
{
	a->owes_ack = false;
	empty_table(a, now);
	if (a->state == AGENT_JOINED)
		send_message(a, &(struct message){ .type = MSG_LEAVE }, now);
}

void agent_leave(struct agent *a, uint64_t now)
{
	const struct options *o = a->options;
	uint64_t drain = probe_drain_time(o->probe_interval, o->probe_misses) +
			 o->probe_interval;

	if (a->state >= AGENT_LEAVING)
		return;
	a->ops.host->drain(a->ops.host_arg);
	say_goodbye(a, now);
	if (a->state != AGENT_JOINED)
		hang_up(a);
	a->state = AGENT_LEAVING;
	a->due = now + MAX(drain, SHORTEST_DRAIN);
}

static void forget_network(struct agent *a, uint64_t now)
{
	a->view_owned = false;
	say_goodbye(a, now);
}

/* The coordinator learns of this host from HELLO alone, so say it again. */
static void follow_identity(struct agent *a, uint64_t now)
{
	const struct host_identity *id = a->identity;
	bool moved = !addr_eq(id->address, a->seen.address);

	if (!moved && addr_eq(id->endpoint, a->seen.endpoint) &&
	    id->members_only == a->seen.members_only &&
	    (a->state < AGENT_GREETING || a->detours == takes_detours(a)) &&
	    !memcmp(id->ports, a->seen.ports, sizeof(id->ports)))
		return;
	a->seen = *id;
	if (moved)
		forget_network(a, now);
	a->attempts = 0;
	if (a->state != AGENT_WAITING)
		agent_disconnected(a, "this host's addresses or ports changed",
				   now);
}

static void renew(struct agent *a, uint64_t now)
{
	struct error err;
	int ret = a->ops.host->renew(a->ops.host_arg, &err);

	a->renew_at = now + MIN(a->options->grace / 4, LONGEST_RENEWAL);
	a->lease_ends = now + a->options->grace;
	if (ret >= 0 && !a->usable)
		a->due = a->attempts = 0;
	a->usable = ret >= 0;
	if (!a->usable) {
		forget_network(a, now);
		if (a->state != AGENT_WAITING)
			agent_disconnected(a, err.text, now);
		else
			complain(a, err.text);
		return;
	}
	follow_identity(a, now);
	a->view_stored &= !ret;
	a->counters[AGENT_REPAIRS] += a->owned && ret;
	if (a->owned && (ret || !a->stored))
		store(a, NULL, now);
	send_links(a, now);
	send_meter(a, now);
}

static void expire_table(struct agent *a, uint64_t now)
{
	log_info("no coordinator for %u ms: using the fixed network only",
		 a->options->grace);
	a->counters[AGENT_GRACE_EXPIRIES]++;
	a->grace_ends = 0;
	empty_table(a, now);
}

/*
 * An agent that was stopped for a whole lease has been taken for dead, and its
 * circuits may be parted by now. It must not put its old table back.
 */
static void wake_up(struct agent *a, uint64_t now)
{
	if (!a->identity->port_count || !a->lease_ends || now < a->lease_ends)
		return;
	a->lease_ends = 0;
	if (a->state != AGENT_WAITING)
		agent_disconnected(a, "this renetd was stopped for too long",
				   now);
	a->grace_ends = now;
}

static void try_connect(struct agent *a, uint64_t now)
{
	struct error err;

	a->state = AGENT_CONNECTING;
	a->heard = now;
	if (a->ops.link->connect(a->ops.link_arg, &err))
		agent_disconnected(a, err.text, now);
}

static uint64_t ping_time(const struct agent *a)
{
	if (a->told_timeout != a->options->timeout)
		return 0;
	return MAX(MIN(a->heard, a->sent), a->pinged) + a->options->timeout / 3;
}

static void keep_connection(struct agent *a, uint64_t now)
{
	uint64_t timeout = a->options->timeout;

	if (a->state == AGENT_WAITING) {
		if (a->usable && now >= a->due)
			try_connect(a, now);
	} else if (now >= a->heard + timeout) {
		agent_disconnected(a, "it does not answer", now);
	} else if (a->state == AGENT_JOINED && now >= ping_time(a)) {
		send_message(a,
			     &(struct message){ MSG_PING, .number = timeout },
			     now);
		a->pinged = now;
		a->told_timeout = timeout;
	}
}

static uint64_t next_run(const struct agent *a)
{
	uint64_t next = a->renew_at;

	if (a->grace_ends)
		next = MIN(next, a->grace_ends);
	if (a->report_count)
		next = MIN(next, a->reported + a->pace);
	if (a->state == AGENT_WAITING)
		return a->usable ? MIN(next, a->due) : next;
	if (a->state == AGENT_JOINED)
		next = MIN(next, ping_time(a));
	return MIN(next, a->heard + a->options->timeout);
}

uint64_t agent_run(struct agent *a, uint64_t now)
{
	if (now >= a->reported + a->pace)
		flush_reports(a, now);
	if (a->state >= AGENT_LEAVING) {
		if (now >= a->due)
			a->state = AGENT_GONE;
		return a->due;
	}
	wake_up(a, now);
	keep_connection(a, now);
	if (a->grace_ends && now >= a->grace_ends)
		expire_table(a, now);
	if (now >= a->renew_at)
		renew(a, now);
	return next_run(a);
}
