// SPDX-License-Identifier: GPL-2.0
/* What the schemes must keep true at every instant of a run. */
#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>

#include <cmocka.h>

#include "sim/flow/schemes/patcher.h"
#include "sim/flow/schemes/router.h"
#include "sim/flow/schemes/schemes.h"
#include "sim/flow/simulate.h"

#define HOSTS 40
#define FLOWS 3000

static struct fabric *fabric;

static struct setup make_setup(const char *policy, unsigned int degree)
{
	struct setup s = {
		.degree = degree,
		.port_rate = 1e6,
		.fixed_rate = 5e5,
		.switch_delay = 0.03,
		.report_interval = 0.1,
		.table_delay = 0.002,
		.params.degree = degree,
		.load = 1,
		.until = INFINITY,
		.tolerance = DEFAULT_TOLERANCE,
	};
	struct error err;

	assert_int_equal(params_set(&s.params, "policy", policy, &err), 0);
	assert_int_equal(params_finish(&s.params, &err), 0);
	return s;
}

/* Low hosts are hubs, and pairs recur. */
static void make_workload(struct workload *w)
{
	struct rng rng = { 1 };
	struct error err;

	workload_init(w, HOSTS);
	for (int i = 0; i < FLOWS; i++) {
		uint32_t src = HOSTS * pow(rng_real(&rng), 2);
		uint32_t dst =
			(src + 1 + rng_below(&rng, src < 2 ? HOSTS - 1 : 6)) %
			HOSTS;

		workload_add(w, src, dst, i * 0.01, 1 + rng_below(&rng, 500000),
			     &err);
	}
	workload_finish(w);
}

static void run(const struct scheme *scheme, struct setup setup)
{
	struct workload w;
	struct outcome o;

	make_workload(&w);
	free(simulate(&w, &setup, scheme, &o));
	assert_int_equal(o.all.flows, FLOWS);
	assert_true(fabs(o.bytes / w.bytes - 1) < 1e-6);
	assert_true(o.circuit_changes > HOSTS * setup.degree);
	workload_destroy(&w);
}

static void *start_coordinator(struct fabric *f, struct tuning tuning)
{
	fabric = f;
	return coordinator_scheme.start(f, tuning);
}

/* A new flow follows the tables afresh. */
static void arrive_beside_the_others(void *state, uint32_t flow)
{
	coordinator_scheme.arrive(state, flow);
	assert_null(
		fabric->pairs[fabric->workload->flows[flow].pair].ways->next);
}

static void old_flows_follow_changes_of_tables(void **state)
{
	struct scheme scheme = coordinator_scheme;

	scheme.start = start_coordinator;
	scheme.arrive = arrive_beside_the_others;
	run(&scheme, make_setup("weighted", 4));
	run(&scheme, make_setup("splay", 12));
}

static void check_way(const struct wiring *w, const struct way *way)
{
	const struct fabric *f = w->fabric;
	uint32_t at = pair_src(f->workload, way->pair);

	for (uint32_t i = 0; i < way->bundle.length; i++) {
		uint32_t link = way->path[i].link;

		if (link < fabric_ports(f)) {
			assert_int_equal(link / w->degree, at);
			assert_true(w->ports[link].lit);
			at = w->ports[link].peer;
		} else {
			assert_int_equal(link, fabric_uplink(f, at));
			at = (way->path[++i].link - fabric_ports(f)) / 2;
			assert_int_equal(way->path[i].link,
					 fabric_downlink(f, at));
		}
	}
	assert_int_equal(at, pair_dst(f->workload, way->pair));
}

static double step_over_lit_circuits(void *state, uint32_t events)
{
	const struct wiring *w = &((struct router *)state)->wiring;
	double next = matching_scheme.step(state, events);

	for (uint32_t i = 0; i < w->fabric->share.alarms.count; i++)
		check_way(w, bundle_way(share_bundle(&w->fabric->share, i)));
	return next;
}

static void matching_uses_only_lit_circuits(void **state)
{
	struct scheme scheme = matching_scheme;

	scheme.step = step_over_lit_circuits;
	scheme.tunings = (const struct tuning[]){ { 4, 1 }, { 0, 0 } };
	run(&scheme, make_setup("weighted", 4));
}

/* Notes when each port was last in a table, and holds the patcher to it. */
static void check_ports(const struct patcher *p, const struct net *net,
			uint32_t host, double *in_use, uint32_t *peers)
{
	const struct wiring *w = &p->wiring;
	double now = fabric_now(w->fabric);
	unsigned int count;
	const struct renet_entry *entries = net_table(net, host, &count);

	for (unsigned int i = 0; i < count; i++) {
		uint32_t port = wiring_find(w, host, entries[i].link);

		if (entries[i].link == RENET_FIXED)
			continue;
		assert_int_not_equal(port, PORT_NONE);
		if (!w->ports[port].lit)
			continue;
		assert_true(peers[port] == entries[i].link ||
			    now >= in_use[port] + 0.13);
		in_use[port] = now;
		peers[port] = entries[i].link;
	}
}

static void ports_drain_before_they_move(void **state)
{
	struct setup setup = make_setup("splay", 12);
	struct net *net = net_alloc(&setup.params, (struct renet_key){ 0, 0 },
				    (struct renet_key){ 0, HOSTS });
	uint32_t peers[12 * HOSTS] = { 0 }, host;
	double in_use[12 * HOSTS] = { 0 };
	struct idvec changed = { 0 };
	struct workload w;
	struct patcher p;
	struct fabric f;

	make_workload(&w);
	fabric_init(&f, &w, &setup);
	patcher_init(&p, &f);
	for (host = 0; host < HOSTS; host++)
		net_join(net, (struct renet_key){ 0, host + 1 });
	for (const struct flow *flow = w.flows; flow < w.flows + FLOWS;
	     flow++) {
		f.share.now = 1 + flow->start / 10;
		net_request(net, pair_src(&w, flow->pair),
			    pair_dst(&w, flow->pair), flow->bytes);
		for (changed.count = 0;
		     (host = net_pop_changed(net)) != NODE_NONE;)
			idvec_push(&changed, host);
		patcher_update(&p, net, &changed);
		while (wiring_light(&p.wiring) != PORT_NONE)
			;
		for (host = 0; host < HOSTS; host++)
			check_ports(&p, net, host, in_use, peers);
	}
	assert_true(f.circuit_changes > 12 * HOSTS);
	free(changed.at);
	patcher_destroy(&p);
	fabric_destroy(&f);
	net_release(net);
	workload_destroy(&w);
}

int main(void)
{
	const struct CMUnitTest tests[] = {
		cmocka_unit_test(old_flows_follow_changes_of_tables),
		cmocka_unit_test(matching_uses_only_lit_circuits),
		cmocka_unit_test(ports_drain_before_they_move),
	};

	return cmocka_run_group_tests(tests, NULL, NULL);
}
