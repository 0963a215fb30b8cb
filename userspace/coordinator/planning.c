// SPDX-License-Identifier: GPL-2.0
#include <math.h>

#include "coordinator/state.h"

/* A link that took longer was broken, and says nothing of the cards. */
#define LONGEST_WAKE 30000

static bool was_awake(const struct link_states *before,
		      const struct link_state *link)
{
	for (unsigned int i = 0; i < before->count; i++) {
		if (renet_key_eq(before->at[i].neighbour, link->neighbour) &&
		    before->at[i].lane == link->lane)
			return before->at[i].wake == link->wake;
	}
	return false;
}

void planning_receive(struct coordinator *c, struct member *m,
		      const struct link_states *links)
{
	if (!m->links)
		m->links = xcalloc(1, sizeof(*m->links));
	for (const struct link_state *l = links->at;
	     l < links->at + links->count; l++) {
		if (l->wake && l->wake <= LONGEST_WAKE &&
		    !was_awake(m->links, l))
			c->wake_time += (l->wake - c->wake_time) /
					(c->wake_time ? 8 : 1);
	}
	*m->links = *links;
	net_set_rates(c->net, m->node,
		      (struct net_rates){ .port = links->port_rate,
					  .fixed = links->fixed_rate,
					  .relay_limited = links->relay_limited,
					  .relay = links->relay_rate });
}

uint32_t planning_rate(const struct member *a, const struct member *b)
{
	if (!a->links || !b->links)
		return 0;
	return MIN(a->links->port_rate, b->links->port_rate);
}

/*
 * The old circuit drains and is parted, the new one is made, and a probe returns.
 * Until one has, the cards take at least as long as the first has been waiting.
 */
double planning_dark_time(const struct coordinator *c)
{
	double wake = c->wake_time;

	if (!wake && c->first_circuit)
		wake = (double)MIN(c->flushed - c->first_circuit, LONGEST_WAKE);
	return (CIRCUITS_DRAIN_MS +
		2 * circuits_stats(c->circuits)->connect_time + wake) /
	       1000;
}

/* It takes probes, and the first release does not tell of them. */
static bool tells_of_links(const struct coordinator *c)
{
	return c->options->probe_interval && !c->census.unrestricted;
}

uint64_t planning_run(struct coordinator *c, uint64_t now)
{
	double next;

	if (!c->circuits)
		return UINT64_MAX;
	if (!tells_of_links(c))
		c->first_circuit = 0;
	else if (!c->first_circuit && circuits_stats(c->circuits)->connects &&
		 net_stats(c->net)->links)
		c->first_circuit = now;
	net_set_dark_time(c->net, planning_dark_time(c));
	next = net_plan(c->net, (double)now / 1000);
	return isinf(next) ? UINT64_MAX : (uint64_t)(1000 * next) + 1;
}
