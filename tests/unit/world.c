// SPDX-License-Identifier: GPL-2.0
#include "world.h"

#include <errno.h>
#include <inttypes.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

void world_fail(const struct world *w, const char *what, const char *file,
		int line)
{
	fail_msg("%s:%d: seed %" PRIu64 ", at %" PRIu64 " ms: not %s", file,
		 line, w->seed, w->now, what);
}

unsigned int world_random(struct world *w, unsigned int below)
{
	return rand_r(&w->random) % below;
}

/* The worst case: a link is used until its last probe has timed out. */
bool world_reflects(const struct sim_host *far)
{
	const struct options *o = &far->w->options;

	return far->w->now <=
	       far->module.reflected +
		       (uint64_t)o->probe_interval * (o->probe_misses + 1);
}

static int host_connect(void *arg, struct error *err)
{
	struct sim_host *h = arg;

	world_check(h->w, !h->pipe);
	h->pipe = pipe_open(h);
	return 0;
}

static void host_disconnect(void *arg)
{
	struct sim_host *h = arg;

	if (h->pipe)
		pipe_close_agent(h->pipe);
}

static void host_send(void *arg, const void *frame, size_t size)
{
	struct sim_host *h = arg;

	world_check(h->w, h->pipe && h->pipe->open);
	pipe_write(h->pipe, &h->pipe->up, frame, size);
}

static size_t no_backlog(void *arg)
{
	return 0;
}

static int host_load(void *arg, struct routes *table, uint64_t *epoch,
		     struct error *err)
{
	struct sim_host *h = arg;

	routes_copy(table, &h->module.table);
	*epoch = h->module.epoch;
	return 0;
}

static unsigned int count_links(const struct routes *table)
{
	uint64_t neighbours[UINT8_MAX + 1] = { 0 };
	unsigned int count = 0;

	for (unsigned int i = 0; i < table->count; i++) {
		const struct route *r = &table->at[i];
		uint64_t bit = 1ULL << r->neighbour.lo % 64;

		if (r->entry.link != ROUTE_LINKED)
			continue;
		count += !(neighbours[r->lane] & bit);
		neighbours[r->lane] |= bit;
	}
	return count;
}

static int host_store(void *arg, const struct routes *table,
		      const struct routes *changes, uint64_t epoch,
		      struct error *err)
{
	struct sim_host *h = arg;
	struct world *w = h->w;

	world_check(w, routes_entries(table) <= w->options.params.table_room);
	for (unsigned int i = 0; !h->identity.members_only && i < table->count;
	     i++)
		world_check(w, !table->at[i].weight && !table->at[i].lane);
	world_check(w, count_links(table) <= w->options.params.degree);
	/* Only an agent that has met no coordinator yet can be behind. */
	if (epoch < h->module.epoch) {
		world_check(w, !table->count);
		return error_set(err, ESTALE, "stale");
	}
	if (table->count && !world_random(w, 200))
		return error_set(err, ENOMEM, "out of memory");
	if (changes)
		routes_apply(&h->module.table, changes);
	else
		routes_copy(&h->module.table, table);
	h->module.epoch = epoch;
	w->changed = true;
	return 0;
}

static int host_store_view(void *arg, const struct view *view,
			   struct error *err)
{
	struct sim_host *h = arg;

	if (!world_random(h->w, 200))
		return error_set(err, ENOMEM, "out of memory");
	view_copy(&h->module.view, view);
	h->module.informed = true;
	h->module.view_epoch = h->agent->epoch;
	h->module.first_epoch = h->module.first_epoch ?: h->agent->epoch;
	h->w->changed = true;
	return 0;
}

static int host_renew(void *arg, struct error *err)
{
	struct sim_host *h = arg;
	bool expired = h->module.lease_ends <= h->w->now;

	h->module.lease_ends = h->w->now + h->w->options.grace;
	return expired;
}

static void host_drain(void *arg)
{
	((struct sim_host *)arg)->module.draining = true;
}

static struct link_state probe(const struct sim_host *h, const struct route *r)
{
	const struct sim_host *far = &h->w->hosts[r->far_mac[5] / WORLD_PORTS];
	unsigned int far_port = r->far_mac[5] % WORLD_PORTS;
	bool lit = h->patched[r->port] == r->far_mac[5] &&
		   !(h->dark >> r->port & 1) && !(far->dark >> far_port & 1);
	bool lossy = h->lossy >> r->port & 1 || far->lossy >> far_port & 1;

	return (struct link_state){
		.neighbour = r->neighbour,
		.lane = r->lane,
		.port = r->port,
		.up = lit && world_reflects(far),
		.wake = lit ? MAX(h->wake, far->wake) + 1 : 0,
		.fault = lossy ? RENET_FAULT_LOSSY : RENET_FAULT_NONE,
	};
}

/* The hosts differ. */
static int host_measure(void *arg, struct link_states *links,
			uint64_t *fixed_bytes, struct error *err)
{
	struct sim_host *h = arg;
	const struct routes *table = &h->module.table;
	uint64_t seen = 0;

	links->port_rate = 1000 << (h - h->w->hosts) % 2;
	links->fixed_rate = 500 << (h - h->w->hosts) % 3;
	links->detailed = true;
	links->no_carrier = h->no_carrier;
	for (unsigned int i = 0; i < table->count; i++) {
		const struct route *r = &table->at[i];

		if (!r->circuit || seen >> r->port & 1)
			continue;
		seen |= 1ULL << r->port;
		links->at[links->count++] = probe(h, r);
	}
	return 0;
}

static bool host_detours(void *arg)
{
	return ((struct sim_host *)arg)->identity.members_only;
}

static void host_obey(void *arg, struct ordered_ports ports)
{
	((struct sim_host *)arg)->ordered = ports;
}

static void host_answer(void *arg, const struct message *m)
{
	wire_put_raw(&((struct sim_host *)arg)->answers, m->text, m->text_size);
}

static void host_abandon(void *arg)
{
}

static const struct agent_link_ops link_ops = {
	.connect = host_connect,
	.disconnect = host_disconnect,
	.send = host_send,
	.backlog = no_backlog,
};

static const struct agent_host_ops host_ops = {
	.answer = host_answer,
	.abandon = host_abandon,
	.detours = host_detours,
	.obey = host_obey,
	.load = host_load,
	.store = host_store,
	.renew = host_renew,
	.drain = host_drain,
	.measure = host_measure,
};

void world_start_agent(struct sim_host *h)
{
	struct world *w = h->w;

	h->powered = true;
	h->module.configured = true;
	h->module.draining = false;
	h->module.first_epoch = 0;
	h->module.lease_ends = w->now + w->options.grace;
	h->agent =
		agent_alloc(&w->options, &h->identity,
			    &(struct agent_ops){ &link_ops, h, &host_ops, h },
			    world_random(w, INT_MAX), w->now);
	agent_store_views(h->agent, host_store_view, h);
	w->changed = true;
}

void world_kill_agent(struct sim_host *h)
{
	host_disconnect(h);
	if (h->agent)
		agent_release(h->agent);
	h->agent = NULL;
	h->frozen = false;
}

static void unconfigure(struct sim_host *h)
{
	world_kill_agent(h);
	routes_clear(&h->module.table);
	view_clear(&h->module.view);
	free(h->answers.data);
	h->answers = (struct writer){ 0 };
	h->module.informed = false;
	h->module.configured = false;
	h->module.epoch = 0;
	h->w->changed = true;
}

void world_power_off(struct sim_host *h)
{
	if (h->pipe)
		h->pipe->cut = true;
	unconfigure(h);
	h->powered = false;
}

static void site_send(void *conn, const void *frame, size_t size)
{
	struct pipe *p = conn;

	pipe_write(p, &p->down, frame, size);
}

static void site_close(void *conn)
{
	pipe_close_coordinator(conn);
}

static void site_patch(void *arg, bool connect, const char *a, const char *b)
{
	switch_request(((struct site *)arg)->w, connect, a, b);
}

static uint64_t site_clock(void *arg)
{
	struct site *s = arg;

	return s->w->now + s->clock_skew;
}

static const struct coordinator_ops coordinator_ops = {
	.send = site_send,
	.backlog = no_backlog,
	.close = site_close,
	.patch = site_patch,
	.wall_clock = site_clock,
};

void world_start_site(struct site *s)
{
	s->clock_skew = world_random(s->w, 100000);
	s->coordinator = coordinator_alloc(&s->w->options, &coordinator_ops, s);
	if (coordinator_circuits(s->coordinator))
		switch_list(s->w, coordinator_circuits(s->coordinator));
}

void world_kill_site(struct site *s)
{
	if (s->coordinator)
		coordinator_release(s->coordinator);
	s->coordinator = NULL;
	s->frozen = false;
}

static void host_init(struct world *w, unsigned int index)
{
	struct sim_host *h = &w->hosts[index];
	struct host_identity *id = &h->identity;

	h->w = w;
	id->address = w->options.network.addr;
	id->address.key.lo += index + 1;
	id->endpoint = id->address;
	/* In every fourth world, one host runs the first release. */
	id->members_only = w->seed % 4 || index != 3;
	id->port_count = w->options.port_count;
	for (unsigned int port = 0; port < id->port_count; port++) {
		snprintf(id->ports[port].label, PORT_LABEL_SIZE, "%u",
			 index * WORLD_PORTS + port);
		id->ports[port].mac[5] = index * WORLD_PORTS + port;
		h->patched[port] = -1;
	}
	world_start_agent(h);
}

struct world *world_alloc(uint64_t seed, unsigned int hosts,
			  const char *settings)
{
	struct world *w = xcalloc(1, sizeof(*w));
	struct error err;

	if (options_parse(&w->options, "world", settings, strlen(settings),
			  &err))
		fail_msg("%s", err.text);
	w->seed = seed;
	w->random = seed * 2654435761U;
	w->now = 1000000;
	w->host_count = hosts;
	LIST_INIT(&w->pipes);
	for (unsigned int i = 0; i < hosts; i++)
		host_init(w, i);
	for (unsigned int i = 0; i < WORLD_SITES; i++)
		w->sites[i].w = w;
	world_start_site(&w->sites[0]);
	return w;
}

void world_release(struct world *w)
{
	for (unsigned int i = 0; i < w->host_count; i++)
		unconfigure(&w->hosts[i]);
	for (unsigned int i = 0; i < WORLD_SITES; i++)
		world_kill_site(&w->sites[i]);
	pipes_release(w);
	free(w);
}

static void module_step(struct sim_host *h)
{
	const struct options *o = &h->w->options;
	struct sim_module *m = &h->module;
	uint64_t now = h->w->now;

	if (m->configured && !m->draining &&
	    (m->informed || !h->identity.members_only) && now < m->lease_ends) {
		h->w->changed |= m->reflected + WORLD_STEP < now;
		m->reflected = now;
	} else if (m->table.count &&
		   now > m->lease_ends + (uint64_t)o->probe_interval *
						 (o->probe_misses + 1)) {
		m->table.count = 0;
		h->w->changed = true;
	}
}

static void site_step(struct site *s)
{
	uint64_t now = s->w->now;

	if (!s->coordinator || s->frozen)
		return;
	if (now >= s->ticked + COORDINATOR_TICK) {
		coordinator_tick(s->coordinator, now);
		s->ticked = now;
	}
	coordinator_flush(s->coordinator, now);
}

void world_step(struct world *w)
{
	w->now += WORLD_STEP;
	pipes_step(w);
	switch_step(w);
	for (unsigned int i = 0; i < WORLD_SITES; i++)
		site_step(&w->sites[i]);
	for (unsigned int i = 0; i < w->host_count; i++) {
		struct sim_host *h = &w->hosts[i];

		if (h->agent && !h->frozen)
			agent_run(h->agent, w->now);
		if (h->agent && h->agent->state == AGENT_GONE)
			unconfigure(h);
		module_step(h);
	}
}
