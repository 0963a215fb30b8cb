// SPDX-License-Identifier: GPL-2.0
/* Turns reports into the model's requests, as many as there is time for. */
#include "coordinator/state.h"

/* One agent's share, in reports a second, so that it cannot crowd out others. */
#define PEER_REPORT_RATE 20000
/* A round of messages that has lasted this long sheds its other reports. */
#define ROUND_TIME 250
/* Above this many reports a second, agents are asked to gather theirs. */
#define BUSY_RATE 20000

/* Weighed by bytes, one unit is a full-size packet. */
#define BYTES_PER_UNIT 1500
#define BULK_PACKET 1000
#define MAX_WEIGHT UINT32_MAX

/* The entropy is that of the requests since the window was last emptied. */
#define WINDOW_TIME 300000
#define WINDOW_PAIRS 500000

static uint64_t weight_of(const struct options *o, const struct report *report)
{
	uint64_t weight = o->weigh_bytes ? report->bytes / BYTES_PER_UNIT :
					   report->packets;

	return MIN(MAX(weight, 1), MAX_WEIGHT);
}

/* The first release counts no flows. Full-size packets mean one at least. */
static uint32_t flows_of(const struct member *m, const struct report *report)
{
	return m->members_only ? report->flows :
				 report->bytes > report->packets * BULK_PACKET;
}

static void serve(struct coordinator *c, uint32_t src,
		  const struct report *report)
{
	uint64_t weight = weight_of(c->options, report);
	uint32_t dst = net_find(c->net, report->dst);
	struct net_route route;

	if (dst == NODE_NONE || dst == src) {
		c->counters[COORD_REPORTS_IGNORED]++;
		return;
	}
	net_observe(c->net, src, dst, report->bytes,
		    flows_of(c->members[src], report));
	route = net_request(c->net, src, dst, weight);
	c->hops += route.hops;
	c->fixed_network += route.fixed;
	demand_add(c->demand, src, dst, weight);
	delivery_offer(c->delivery, src, dst, report->bytes, route);
	if (!TAILQ_EMPTY(&c->monitors))
		monitor_record(c, net_key(c->net, src), report);
}

static unsigned int admit(struct peer *peer, unsigned int count, uint64_t now)
{
	if (peer->c->rebuild_until || now - peer->c->busy_since > ROUND_TIME)
		return 0;
	if (peer->report_second != now / 1000) {
		peer->report_second = now / 1000;
		peer->reports = 0;
	}
	count = MIN(count, PEER_REPORT_RATE - peer->reports);
	peer->reports += count;
	return count;
}

/*
 * Saying it again spares the agent a PING before its next reports. One that
 * ignores the pace is not answered every time.
 */
static void tell_pace(struct peer *peer, uint64_t now)
{
	unsigned int quiet = peer->timeout / 4;
	unsigned int pace = MIN(peer->c->pace, quiet);
	uint64_t again = peer->paced + MAX(quiet - pace, pace * 3 / 4);

	if (pace == peer->pace && (!pace || now < again))
		return;
	if (peer->c->ops->backlog(peer->conn))
		return;
	peer->pace = pace;
	peer->paced = now;
	peer_send(peer, &(struct message){ MSG_PACE, .number = pace });
}

void requests_receive(struct peer *peer, const struct message *m, uint64_t now)
{
	unsigned int count = admit(peer, m->report_count, now);
	struct coordinator *c = peer->c;

	c->counters[COORD_REPORTS] += m->report_count;
	c->counters[COORD_REPORTS_SHED] += m->report_count - count;
	for (unsigned int i = 0; i < count; i++)
		serve(c, peer->member->node, &m->reports[i]);
	tell_pace(peer, now);
}

/* Pacing changes the number of messages, not of reports, so this is stable. */
static void choose_pace(struct coordinator *c, uint64_t now)
{
	uint64_t reports = c->counters[COORD_REPORTS] - c->pace_reports;
	uint64_t pace = 1000ULL * net_stats(c->net)->nodes / MESSAGE_RATE;
	uint64_t elapsed = now - c->pace_since;

	if (elapsed < 1000)
		return;
	c->pace = 1000 * reports / elapsed > BUSY_RATE ?
			  MIN(pace, PROTO_MAX_PACE) :
			  0;
	c->pace_since = now;
	c->pace_reports += reports;
}

/* A token bucket one second deep; an adjustment that overshoots is owed. */
static void refill_changes(struct coordinator *c, uint64_t elapsed)
{
	uint64_t made = net_stats(c->net)->link_changes * 1000;
	uint64_t rate = c->options->max_changes;

	if (!rate) {
		c->change_credit = made;
		net_limit_changes(c->net, UINT64_MAX);
		return;
	}
	c->change_credit += rate * MIN(elapsed, 1000);
	c->change_credit = MIN(c->change_credit, made + rate * 1000);
	net_limit_changes(c->net, c->change_credit / 1000);
}

void requests_tick(struct coordinator *c, uint64_t now)
{
	refill_changes(c, now - c->ticked);
	choose_pace(c, now);
	if (!demand_pairs(c->demand)) {
		c->demand_since = now;
	} else if (now - c->demand_since >= WINDOW_TIME ||
		   demand_pairs(c->demand) >= WINDOW_PAIRS) {
		c->last_entropy = demand_entropy(c->demand);
		c->demand_since = now;
		demand_clear(c->demand);
	}
}

struct entropy requests_entropy(const struct coordinator *c)
{
	return demand_pairs(c->demand) ? demand_entropy(c->demand) :
					 c->last_entropy;
}
