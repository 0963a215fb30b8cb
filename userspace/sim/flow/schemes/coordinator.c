// SPDX-License-Identifier: GPL-2.0
/*
 * ReNet itself: the coordinator's model, which learns only from reports, and the
 * module's decision. An entry whose circuit is dark leads to the fixed network.
 *
 * The model is shown each report late by the table delay too, and its tables
 * are then at all times those that the hosts hold.
 */
#include "sim/flow/schemes/coordinator.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "sim/flow/schemes/consultant.h"
#include "sim/flow/schemes/reports.h"
#include "sim/flow/schemes/schemes.h"
#include "sim/flow/schemes/steering.h"

struct held_table {
	struct renet_entry *entries;
	unsigned int count;
};

struct coordinator {
	struct fabric *fabric;
	struct net *net;
	struct reports reports;
	struct patcher patcher;
	bool plans; /* the policy does, and so gives a pair several ways */
	struct steering steering; /* only if so */
	struct consultant consultant;
	struct idvec moving; /* flows */
	struct held_table
		*tables; /* by host, as the flows' paths last saw them */
	struct idvec changed; /* hosts */
	struct idvec stale; /* pairs whose paths may have changed */
	bool *is_stale;
};

/* The network has long been idle, so whatever stands without traffic is lit. */
static void stand(struct coordinator *c)
{
	uint32_t host;

	net_settle(c->net);
	while ((host = net_pop_changed(c->net)) != NODE_NONE)
		idvec_push(&c->changed, host);
	patcher_update(&c->patcher, c->net, &c->changed);
	c->changed.count = 0;
	wiring_stand(&c->patcher.wiring);
}

void *coordinator_begin(struct fabric *f, struct net *net)
{
	struct coordinator *c = xcalloc(1, sizeof(*c));

	c->fabric = f;
	c->tables = xcalloc(f->workload->hosts, sizeof(*c->tables));
	c->is_stale = xcalloc(f->workload->pairs, sizeof(*c->is_stale));
	c->net = net;
	reports_init(&c->reports, f,
		     f->setup->report_delay + f->setup->table_delay);
	patcher_init(&c->patcher, f);
	c->plans = policy_plans(net_params(net)->policy);
	if (c->plans) {
		steering_init(&c->steering, net, &c->patcher);
		stand(c);
	}
	if (net_params(net)->dictated)
		consultant_init(&c->consultant, f->setup->own);
	return c;
}

static void *coordinator_start(struct fabric *f, struct tuning tuning)
{
	const struct setup *s = f->setup;
	struct net *net = model_alloc(f, &s->params);

	net_set_wiring(net, s->cables.at, s->cables.count);
	model_announce(net, f, s->reserved, s->nr_reserved, 0);
	return coordinator_begin(f, net);
}

void coordinator_stop(void *state)
{
	struct coordinator *c = state;

	for (uint32_t host = 0; host < c->fabric->workload->hosts; host++)
		free(c->tables[host].entries);
	free(c->tables);
	steering_destroy(&c->steering);
	consultant_destroy(&c->consultant);
	free(c->moving.at);
	patcher_destroy(&c->patcher);
	reports_destroy(&c->reports);
	net_release(c->net);
	free(c->changed.at);
	free(c->stale.at);
	free(c->is_stale);
	free(c);
}

static void find_path(const struct coordinator *c, uint32_t pair,
		      struct path *path)
{
	const struct wiring *w = &c->patcher.wiring;
	uint32_t at = pair_src(c->fabric->workload, pair);
	uint32_t dst = pair_dst(c->fabric->workload, pair);
	uint32_t hosts[PATH_MAX_CIRCUITS];
	uint32_t hops =
		net_walk(c->net, at, dst, hosts, ARRAY_SIZE(hosts)).hops;

	path_clear(path);
	for (uint32_t i = 0; i < MIN(hops, ARRAY_SIZE(hosts)); i++) {
		uint32_t port = wiring_find(w, at, hosts[i]);

		if (port == PORT_NONE || !w->ports[port].lit)
			break;
		path_add_port(path, port);
		at = hosts[i];
	}
	if (at != dst)
		path_add_fixed(path, c->fabric, at, dst);
}

void coordinator_arrive(void *state, uint32_t flow)
{
	struct coordinator *c = state;
	uint32_t pair = c->fabric->workload->flows[flow].pair;
	struct path path;

	/* The handshake is reported before the flow has anything to send. */
	reports_note(&c->reports, pair);
	if (c->plans) {
		steering_arrive(&c->steering, flow);
		return;
	}
	find_path(c, pair, &path);
	fabric_place(c->fabric, flow, &path);
}

void coordinator_depart(void *state, uint32_t flow)
{
	struct coordinator *c = state;

	if (c->plans)
		steering_depart(&c->steering, flow);
}

static void mark_pair(struct coordinator *c, uint32_t pair)
{
	if (pair == FLOW_NO_PAIR || c->is_stale[pair] ||
	    !c->fabric->pairs[pair].flows)
		return;
	c->is_stale[pair] = true;
	idvec_push(&c->stale, pair);
}

static void mark_link(struct coordinator *c, uint32_t link)
{
	const struct share_link *l = &c->fabric->share.links[link];

	for (uint32_t i = 0; i < l->count; i++)
		mark_pair(c, bundle_way(l->bundles[i])->pair);
}

/* Whatever a host decides for leaves it by a port or by its uplink. */
static void mark_host(struct coordinator *c, uint32_t host)
{
	for (uint32_t port = port0(&c->patcher.wiring, host);
	     port < port0(&c->patcher.wiring, host + 1); port++)
		mark_link(c, port);
	mark_link(c, fabric_uplink(c->fabric, host));
}

/* Returns false if the entry concerns more than one pair. */
static bool mark_entry(struct coordinator *c, const struct renet_entry *e)
{
	if (e->kind != RENET_KIND_PAIR)
		return false;
	mark_pair(c, workload_find(c->fabric->workload, key_host(e->owner),
				   key_host(e->first)));
	return true;
}

/* Most entries keep their places, and most that change are of one pair. */
static void mark_changes(struct coordinator *c, uint32_t host)
{
	struct held_table *old = &c->tables[host];
	unsigned int count;
	const struct renet_entry *new = net_table(c->net, host, &count);
	bool narrow = true;

	for (unsigned int i = 0; narrow && i < MAX(count, old->count); i++) {
		if (i < MIN(count, old->count) &&
		    !memcmp(&new[i], &old->entries[i], sizeof(*new)))
			continue;
		narrow = (i >= count || mark_entry(c, &new[i])) &&
			 (i >= old->count || mark_entry(c, &old->entries[i]));
	}
	if (!narrow)
		mark_host(c, host);
	if (count > old->count)
		old->entries = xreallocarray(old->entries, count, sizeof(*new));
	for (old->count = 0; old->count < count; old->count++)
		old->entries[old->count] = new[old->count];
}

/* A table gives a pair one way, which all its flows take. */
static void reroute_pair(struct coordinator *c, uint32_t pair)
{
	struct way *old = c->fabric->pairs[pair].ways;
	struct path path;

	find_path(c, pair, &path);
	if (way_follows(old, &path))
		return;
	for (uint32_t left = old->flows.count; left; left--)
		fabric_place(c->fabric, way_flow(c->fabric, old, 0), &path);
}

static void resteer_pair(struct coordinator *c, uint32_t pair)
{
	for (const struct way *way = c->fabric->pairs[pair].ways; way;
	     way = way->next)
		for (uint32_t i = 0; i < way->flows.count; i++)
			idvec_push(&c->moving, way_flow(c->fabric, way, i));
	while (c->moving.count)
		steering_follow(&c->steering, idvec_pop(&c->moving));
}

static void reroute(struct coordinator *c)
{
	while (c->stale.count) {
		uint32_t pair = idvec_pop(&c->stale);

		c->is_stale[pair] = false;
		if (c->plans)
			resteer_pair(c, pair);
		else
			reroute_pair(c, pair);
	}
}

double coordinator_step(void *state, uint32_t events)
{
	struct coordinator *c = state;
	const struct workload *load = c->fabric->workload;
	struct wiring *w = &c->patcher.wiring;
	struct flow_report report;
	uint32_t host, port;
	double next;

	while (reports_pop(&c->reports, &report)) {
		uint32_t src = pair_src(load, report.pair);
		uint32_t dst = pair_dst(load, report.pair);

		if (c->plans)
			net_observe(c->net, src, dst, report.bytes,
				    report.flows);
		else
			net_request(c->net, src, dst, report.packets);
	}
	next = consultant_plan(&c->consultant, c->net, fabric_now(c->fabric));
	while ((host = net_pop_changed(c->net)) != NODE_NONE)
		idvec_push(&c->changed, host);
	patcher_update(&c->patcher, c->net, &c->changed);
	while (c->changed.count) {
		host = idvec_pop(&c->changed);
		if (c->plans)
			mark_host(c, host);
		else
			mark_changes(c, host);
	}
	while ((port = wiring_light(w)) != PORT_NONE) {
		mark_host(c, port / w->degree);
		mark_host(c, w->ports[port].peer);
	}
	reroute(c);
	if (c->plans)
		next = fmin(next, steering_step(&c->steering));
	return fmin(next, fmin(reports_next(&c->reports), wiring_next(w)));
}

const struct scheme coordinator_scheme = {
	.name = "ReNet",
	.start = coordinator_start,
	.stop = coordinator_stop,
	.arrive = coordinator_arrive,
	.depart = coordinator_depart,
	.step = coordinator_step,
};
