// SPDX-License-Identifier: GPL-2.0
/* Seeded runs of the real agents and coordinators under random faults. */
#include <setjmp.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

#include "loopback.h"
#include "model_knows.h"
#include "common/log.h"
#include "world.h"

#define FAULT_STEPS 150
#define HEALING_STEPS 1000

#define COMMON_SETTINGS \
	"key-file = unused\ntimeout = 500\ngrace = 1500\nprobe-interval = 100\n"
#define IPV4 "network = 10.0.0.0/24\ncoordinator = 10.0.0.254\n"
#define IPV6 "network = fd00::/64\ncoordinator = fd00::fe\n"

/* What the runs of one test went through, to show that they went anywhere. */
static struct {
	uint64_t relayed;
	uint64_t escaped;
	uint64_t on_later_lanes;
	uint64_t ordered;
	uint64_t restored;
	uint64_t superseded;
} seen;

static struct renet_key key_of(const struct sim_host *h)
{
	return h->identity.address.key;
}

static struct sim_host *host_of(struct world *w, struct renet_key key)
{
	uint64_t index = key.lo - w->options.network.addr.key.lo - 1;

	world_check(w, index < w->host_count);
	return &w->hosts[index];
}

static const struct route *decide(const struct sim_host *at,
				  const struct sim_host *src,
				  const struct sim_host *dst)
{
	const struct routes *table = &at->module.table;
	const struct route *best = NULL;
	unsigned int ways = 1;

	for (const struct route *r = table->at; r < table->at + table->count;
	     r++) {
		if (renet_entry_matches(&r->entry, key_of(src), key_of(dst)) &&
		    (!best || renet_entry_beats(&r->entry, &best->entry)))
			best = r;
	}
	/* Of several ways, any may be taken. */
	while (best && best + ways < table->at + table->count && best[ways].way)
		ways++;
	return ways > 1 ? best + world_random(at->w, ways) : best;
}

static bool has_key(const struct runs *r, const struct sim_host *h)
{
	for (unsigned int i = 0; i < r->count; i++) {
		if (!renet_key_lt(key_of(h), r->at[i].first) &&
		    !renet_key_lt(r->at[i].last, key_of(h)))
			return true;
	}
	return false;
}

static bool has_both(const struct sim_host *at, const struct runs *r,
		     const struct sim_host *src, const struct sim_host *dst)
{
	return !at->identity.members_only ||
	       (has_key(r, src) && has_key(r, dst));
}

/*
 * Rival coordinators do not order each other's views. A host that has lost
 * power knows nothing until its links are found dead. Nor can an agent that has
 * met only a new coordinator know what is steered by a host that has not.
 */
static void check_relay(struct world *w, const struct sim_host *relay,
			const struct sim_host *src, const struct sim_host *dst)
{
	if (w->options.port_count || w->rivals || !relay->module.informed)
		return;
	if (!src->identity.members_only &&
	    relay->module.view_epoch == src->module.epoch)
		world_check(w, runs_cover(&relay->module.view.known,
					  w->options.network));
	if (relay->module.view_epoch != src->module.view_epoch &&
	    relay->module.first_epoch != src->module.view_epoch)
		return;
	world_check(w, has_both(relay, &relay->module.view.known, src, dst));
	seen.ordered++;
}

/* Fails if the packet is lost anywhere but at a host without power. */
static void send_packet(struct world *w, struct sim_host *src,
			struct sim_host *dst)
{
	struct sim_host *at = src;

	if (!has_both(src, &src->module.view.steered, src, dst))
		return;
	for (unsigned int ttl = 64; at != dst; ttl--) {
		const struct route *route = decide(at, src, dst);
		struct sim_host *next;

		if (!route || route->entry.link == RENET_FIXED)
			return;
		next = host_of(w, route->neighbour);
		world_check(w, next != at);
		if (!world_reflects(next) || !next->powered)
			return;
		world_check(w, route->circuit == !!w->options.port_count);
		world_check(w, !route->circuit || at->patched[route->port] ==
							  route->far_mac[5]);
		world_check(w, next == dst || next->module.configured);
		if (next != dst)
			check_relay(w, next, src, dst);
		seen.relayed += at != src;
		seen.on_later_lanes += !!route->lane;
		if (ttl == w->options.escape_ttl) {
			seen.escaped++;
			return;
		}
		at = next;
	}
}

static void step(struct world *w)
{
	world_step(w);
	for (unsigned int i = 0; w->changed && i < w->host_count; i++) {
		for (unsigned int j = 0; j < w->host_count; j++)
			send_packet(w, &w->hosts[i], &w->hosts[j]);
	}
	w->changed = false;
}

/* Half of the requests involve one of two hubs. */
static void make_request(struct world *w)
{
	unsigned int a =
		world_random(w, world_random(w, 2) ? 2 : w->host_count);
	unsigned int b = world_random(w, w->host_count);
	struct sim_host *src = &w->hosts[world_random(w, 2) ? a : b];
	struct sim_host *dst = &w->hosts[a + b - (src - w->hosts)];
	struct kernel_report report = {
		.src = key_of(src),
		.dst = key_of(dst),
		.packets = 1 + world_random(w, 20),
	};

	report.bytes = 1500 * report.packets;
	report.flows = report.packets % 4;
	if (src->agent && !src->frozen)
		agent_report(src->agent, &report, w->now);
}

static void upset_host(struct world *w, struct sim_host *h)
{
	unsigned int fault = world_random(w, 7);

	if (!h->agent)
		world_start_agent(h);
	else if (fault == 0)
		world_kill_agent(h);
	else if (fault == 1)
		world_power_off(h);
	else if (fault == 2 || h->frozen)
		h->frozen = !h->frozen;
	else if (fault == 3)
		agent_leave(h->agent, w->now);
	else if (fault == 4)
		agent_disconnected(h->agent, "reset", w->now);
	else if (h->pipe)
		h->pipe->cut = !h->pipe->cut;
}

/* One switch has one master, so circuits get no second site. */
static void upset_site(struct world *w)
{
	unsigned int fault = world_random(w, w->options.port_count ? 2 : 4);
	struct site *s = &w->sites[w->primary];

	if (!s->coordinator) {
		world_start_site(s);
	} else if (fault == 0) {
		world_kill_site(s);
	} else if (fault == 1 || s->frozen) {
		s->frozen = !s->frozen;
	} else {
		w->primary = (w->primary + 1) % WORLD_SITES;
		w->split = fault == 3;
		w->rivals = true;
		if (!w->sites[w->primary].coordinator)
			world_start_site(&w->sites[w->primary]);
	}
}

static void heal(struct world *w)
{
	struct site *s = &w->sites[w->primary];

	w->split = false;
	w->max_delay = WORLD_STEP;
	world_kill_site(&w->sites[(w->primary + 1) % WORLD_SITES]);
	s->frozen = false;
	if (!s->coordinator)
		world_start_site(s);
	for (unsigned int i = 0; i < w->host_count; i++)
		w->hosts[i].frozen = false;
}

static bool holds_way(const struct sim_host *h, const struct net *net,
		      const struct renet_entry *e, const struct net_way *way)
{
	const struct routes *table = &h->module.table;

	for (const struct route *r = table->at; r < table->at + table->count;
	     r++) {
		if (!renet_entry_cmp(e, &r->entry) && r->lane == way->lane &&
		    r->weight == way->weight &&
		    (way->link == RENET_FIXED ?
			     r->entry.link == RENET_FIXED :
			     renet_key_eq(r->neighbour,
					  net_key(net, way->link))))
			return true;
	}
	return false;
}

static bool holds_the_model(const struct sim_host *h, const struct net *net)
{
	uint32_t node = net_find(net, key_of(h));
	const struct renet_entry *entries;
	unsigned int count, rows = 0;

	if (!h->agent || h->agent->state != AGENT_JOINED || node == NODE_NONE)
		return false;
	entries = net_table(net, node, &count);
	for (unsigned int i = 0; i < count; i++) {
		struct net_way plain = { .link = entries[i].link };
		unsigned int way_count;
		const struct net_way *ways = net_ways(net, node, i, &way_count);

		if (!way_count || !h->identity.members_only) {
			ways = &plain;
			way_count = 1;
		}
		for (unsigned int j = 0; j < way_count; j++, rows++)
			if (!holds_way(h, net, &entries[i], &ways[j]))
				return false;
	}
	return rows == h->module.table.count;
}

static bool steers_to_all(const struct sim_host *h)
{
	for (unsigned int i = 0; i < h->w->host_count; i++) {
		if (!has_both(h, &h->module.view.steered, h, &h->w->hosts[i]))
			return false;
	}
	return true;
}

static bool has_converged(struct world *w)
{
	struct coordinator *c = w->sites[w->primary].coordinator;

	for (unsigned int i = 0; i < w->host_count; i++) {
		if (!holds_the_model(&w->hosts[i], coordinator_model(c)) ||
		    !steers_to_all(&w->hosts[i]))
			return false;
	}
	return coordinator_value(c, "connected") == w->host_count &&
	       !coordinator_value(c, "unsettled");
}

static void converge(struct world *w)
{
	for (int i = 0; i < HEALING_STEPS && !has_converged(w); i++) {
		for (unsigned int j = 0; j < w->host_count; j++) {
			if (!w->hosts[j].agent)
				world_start_agent(&w->hosts[j]);
		}
		step(w);
	}
	world_check(w, has_converged(w));
}

static void run(uint64_t seed, const char *settings)
{
	struct world *w =
		world_alloc(seed, 6 + seed % (WORLD_HOSTS - 5), settings);
	struct coordinator *c;

	w->max_delay = world_random(w, 120);
	for (int i = 0; i < FAULT_STEPS; i++) {
		make_request(w);
		make_request(w);
		if (!world_random(w, 10))
			upset_host(w,
				   &w->hosts[world_random(w, w->host_count)]);
		if (!world_random(w,
				  w->sites[w->primary].coordinator ? 40 : 10))
			upset_site(w);
		step(w);
	}
	heal(w);
	converge(w);
	c = w->sites[w->primary].coordinator;
	seen.restored += coordinator_value(c, "tables_restored");
	seen.superseded += coordinator_value(c, "superseded");
	world_release(w);
}

static void run_many(const char *settings)
{
	const char *runs = getenv("RENET_FAULT_RUNS");
	uint64_t count = runs ? strtoull(runs, NULL, 10) : 600;

	memset(&seen, 0, sizeof(seen));
	for (uint64_t seed = 1; seed <= count; seed++)
		run(seed, settings);
	assert_true(seen.relayed > count);
	assert_true(seen.restored > count / 10);
	assert_true(seen.superseded > 0);
}

static void splay_survives(void **state)
{
	run_many(COMMON_SETTINGS IPV4 "policy = splay\ndegree = 12\n");
	assert_true(seen.escaped > 0);
	assert_true(seen.ordered > 0);
}

static void weighted_survives(void **state)
{
	run_many(COMMON_SETTINGS IPV4 "policy = weighted\ndegree = 4\n");
}

static void ipv6_survives(void **state)
{
	run_many(COMMON_SETTINGS IPV6 "policy = weighted\ndegree = 6\n");
}

static void circuits_survive(void **state)
{
	run_many(COMMON_SETTINGS IPV4
		 "policy = weighted\nswitch-driver = none\n"
		 "port = a\nport = b\nport = c\nport = d\n");
}

static void throughput_survives(void **state)
{
	run_many(
		COMMON_SETTINGS IPV4
		"switch-driver = none\nport = a\nport = b\nport = c\nport = d\n");
	assert_true(seen.on_later_lanes > 0);
}

/* The pairs outlive the coordinator that learnt them. */
static void a_restart_keeps_the_working_sets(void **state)
{
	struct world *w = world_alloc(1, WORLD_HOSTS,
				      COMMON_SETTINGS IPV4
				      "policy = splay\nsparsity = 1\n");
	bool knew[WORLD_HOSTS][WORLD_HOSTS];
	const struct net *net;

	converge(w);
	for (int i = 0; i < WORLD_HOSTS - 1; i++) {
		make_request(w);
		step(w);
	}
	for (int pass = 0; pass < 2; pass++) {
		step(w);
		converge(w);
		net = coordinator_model(w->sites[0].coordinator);
		assert_in_range(net_stats(net)->pairs, 6, WORLD_HOSTS);
		for (int i = 0; i < WORLD_HOSTS * WORLD_HOSTS; i++) {
			int a = i / WORLD_HOSTS, b = i % WORLD_HOSTS;
			bool knows =
				a != b &&
				net_knows(net,
					  net_find(net, key_of(&w->hosts[a])),
					  net_find(net, key_of(&w->hosts[b])));

			assert_true(!pass || knows == knew[a][b]);
			knew[a][b] = knows;
		}
		world_kill_site(&w->sites[0]);
		world_start_site(&w->sites[0]);
	}
	world_release(w);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(a_restart_keeps_the_working_sets),
		cmocka_unit_test(splay_survives),
		cmocka_unit_test(weighted_survives),
		cmocka_unit_test(ipv6_survives),
		cmocka_unit_test(circuits_survive),
		cmocka_unit_test(throughput_survives),
	};

	log_set_level(LOG_QUIET);
	return cmocka_run_group_tests(tests, NULL, NULL);
}
