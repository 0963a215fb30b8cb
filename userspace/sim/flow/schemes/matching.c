// SPDX-License-Identifier: GPL-2.0
/*
 * The baseline that gives circuits, once in a period, to the pairs with the most
 * to send. It knows what each flow has left, gives a pair parallel circuits,
 * moves only those that it must, and relays over them all.
 */
#include <math.h>
#include <stdlib.h>

#include "sim/flow/schemes/bmatch.h"
#include "sim/flow/schemes/router.h"
#include "sim/flow/schemes/schemes.h"

/* The edge that a circuit has over an equal one that would replace it. */
#define INCUMBENCY 1.1
/* A new circuit prompts as many reviews of flows as this many arrivals. */
#define EVENTS_PER_CIRCUIT 4

struct matching {
	struct router router;
	struct fabric *fabric;
	double period;
	double plan_at;
	double apply_at; /* INFINITY while no plan is on its way */
	struct bid *bids;
	uint32_t count;
	uint32_t room;
	bool *planned; /* by port */
	struct idvec flows; /* that are to be moved */
};

static double control_delay(const struct setup *s)
{
	return s->report_delay + s->table_delay;
}

static void *matching_start(struct fabric *f, struct tuning tuning)
{
	struct matching *m = xcalloc(1, sizeof(*m));
	const struct setup *s = f->setup;

	router_init(&m->router, f, tuning.courtesy);
	m->fabric = f;
	m->period =
		tuning.pace * fmax(s->report_interval,
				   2 * (s->switch_delay + control_delay(s)));
	m->apply_at = INFINITY;
	m->planned = xcalloc(fabric_ports(f), sizeof(*m->planned));
	return m;
}

static void matching_stop(void *state)
{
	struct matching *m = state;

	router_destroy(&m->router);
	free(m->bids);
	free(m->planned);
	free(m->flows.at);
	free(m);
}

/* What a pair's @nth circuit would carry in a period, favouring many flows. */
static double worth(const struct matching *m, uint32_t pair, uint32_t nth,
		    bool exists)
{
	const struct setup *s = m->fabric->setup;
	const struct pair_state *p = &m->fabric->pairs[pair];
	double dark = exists ? 0 : s->switch_delay, left;

	if (p->flows < nth)
		return 0;
	left = p->offered - pair_sent(m->fabric, pair);
	for (const struct way *way = p->ways; way && !exists; way = way->next)
		left -= way->bundle.flows * way->bundle.rate *
			(dark + control_delay(s));
	return fmin(fmax(left, 0) / nth, s->port_rate * (m->period - dark)) *
	       sqrt((double)p->flows / nth) * (exists ? INCUMBENCY : 1);
}

static void add_bids(struct matching *m, uint32_t pair)
{
	const struct wiring *w = &m->router.wiring;
	uint32_t a = pair_src(m->fabric->workload, pair);
	uint32_t b = pair_dst(m->fabric->workload, pair);
	uint32_t held = 0;

	for (uint32_t port = port0(w, a); port < port0(w, a + 1); port++)
		held += w->ports[port].peer == b;
	for (uint32_t nth = 1; nth <= w->degree; nth++) {
		double weight = worth(m, pair, nth, nth <= held) +
				worth(m, pair ^ 1, nth, nth <= held);

		if (!weight)
			return;
		if (m->count == m->room) {
			m->room = 2 * m->room + 64;
			m->bids = xreallocarray(m->bids, m->room,
						sizeof(*m->bids));
		}
		m->bids[m->count++] = (struct bid){ { a, b }, weight, false };
	}
}

static void plan(struct matching *m)
{
	const struct fabric *f = m->fabric;

	m->count = 0;
	for (uint32_t i = 0; i < f->share.alarms.count; i++) {
		const struct way *way = bundle_way(share_bundle(&f->share, i));
		uint32_t even = way->pair & ~1U;

		if (way == (f->pairs[even].ways ?: f->pairs[even + 1].ways))
			add_bids(m, even);
	}
	bmatch(m->bids, m->count, f->workload->hosts, f->setup->degree);
	m->plan_at = fabric_now(f) + m->period;
	m->apply_at = fabric_now(f) + control_delay(f->setup);
}

static void note_flows(struct matching *m, const struct way *way)
{
	for (uint32_t i = 0; i < way->flows.count; i++)
		idvec_push(&m->flows, way_flow(m->fabric, way, i));
}

static void evacuate(struct matching *m, uint32_t port)
{
	const struct share_link *l = &m->fabric->share.links[port];

	for (uint32_t i = 0; i < l->count; i++)
		note_flows(m, bundle_way(l->bundles[i]));
}

static bool keep_circuit(struct matching *m, const struct bid *bid)
{
	const struct wiring *w = &m->router.wiring;

	for (uint32_t port = port0(w, bid->ends[0]);
	     port < port0(w, bid->ends[0] + 1); port++) {
		if (w->ports[port].peer == bid->ends[1] && !m->planned[port]) {
			m->planned[port] = true;
			m->planned[w->ports[port].far] = true;
			return true;
		}
	}
	return false;
}

/* A free port, or else that of the emptiest circuit that is not in the plan. */
static uint32_t take_port(struct matching *m, uint32_t host)
{
	const struct share_link *links = m->fabric->share.links;
	struct wiring *w = &m->router.wiring;
	uint32_t best = PORT_NONE, least = UINT32_MAX;

	for (uint32_t port = port0(w, host); port < port0(w, host + 1);
	     port++) {
		uint32_t far = w->ports[port].far;
		uint32_t use = far == PORT_NONE ?
				       0 :
				       1 + links[port].flows + links[far].flows;

		if (!m->planned[port] && use < least) {
			least = use;
			best = port;
		}
	}
	if (least) {
		evacuate(m, best);
		evacuate(m, w->ports[best].far);
		wiring_disconnect(w, best);
	}
	m->planned[best] = true;
	return best;
}

static void apply(struct matching *m)
{
	double due = fabric_now(m->fabric) + m->fabric->setup->switch_delay;
	struct router *r = &m->router;

	for (uint32_t port = 0; port < fabric_ports(m->fabric); port++)
		m->planned[port] = false;
	for (struct bid *bid = m->bids; bid < m->bids + m->count; bid++)
		bid->won = bid->won && !keep_circuit(m, bid);
	for (struct bid *bid = m->bids; bid < m->bids + m->count; bid++)
		if (bid->won)
			wiring_connect(&r->wiring, take_port(m, bid->ends[0]),
				       take_port(m, bid->ends[1]), due);
	wiring_fill(&r->wiring, &r->rng, due);
	while (m->flows.count)
		balancer_place(&r->balancer, idvec_pop(&m->flows));
	m->apply_at = INFINITY;
}

/* Offers the circuits that are ready to their own pairs. Returns how many. */
static uint32_t light(struct matching *m)
{
	struct wiring *w = &m->router.wiring;
	uint32_t port, count = 0;

	for (; (port = wiring_light(w)) != PORT_NONE; count++) {
		uint32_t pair = workload_find(m->fabric->workload,
					      port / w->degree,
					      w->ports[port].peer);

		for (uint32_t back = 0; back < 2 && pair != FLOW_NO_PAIR;
		     back++)
			for (const struct way *way =
				     m->fabric->pairs[pair ^ back].ways;
			     way; way = way->next)
				note_flows(m, way);
	}
	while (m->flows.count)
		balancer_review(&m->router.balancer, idvec_pop(&m->flows));
	return count;
}

static void matching_arrive(void *state, uint32_t flow)
{
	struct matching *m = state;

	balancer_place(&m->router.balancer, flow);
}

static double matching_step(void *state, uint32_t events)
{
	struct matching *m = state;
	bool busy = m->fabric->active.count;
	double now = fabric_now(m->fabric);

	if (busy && m->plan_at <= now)
		plan(m);
	if (m->apply_at <= now)
		apply(m);
	events += EVENTS_PER_CIRCUIT * light(m);
	balancer_step(&m->router.balancer, events);
	return fmin(fmin(busy ? m->plan_at : INFINITY, m->apply_at),
		    wiring_next(&m->router.wiring));
}

static const struct tuning tunings[] = {
	{ 4, 1 },
	{ 4, 4 },
	{ 4, 16 },
	{ 0, 0 },
};

const struct scheme matching_scheme = {
	.name = "matching",
	.pace_name = "period_in_intervals",
	.tunings = tunings,
	.start = matching_start,
	.stop = matching_stop,
	.arrive = matching_arrive,
	.step = matching_step,
};
