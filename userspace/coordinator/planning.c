// SPDX-License-Identifier: GPL-2.0
/* Tells the model of the hosts' hardware, and runs its rounds. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "coordinator/state.h"

/* A link that took longer was broken, and says nothing of the cards. */
#define LONGEST_WAKE 30000

static int wake_cmp(const void *a, const void *b)
{
	uint32_t x = *(const uint32_t *)a, y = *(const uint32_t *)b;

	return (x > y) - (x < y);
}

/* One late cable says nothing of the cards, so it takes a majority, and two. */
void planning_note_wake(struct coordinator *c, uint32_t wake)
{
	uint32_t sorted[WAKE_SAMPLES], count;

	if (wake > LONGEST_WAKE)
		return;
	c->wakes[c->wake_count++ % WAKE_SAMPLES] = wake;
	count = MIN(c->wake_count, WAKE_SAMPLES);
	memcpy(sorted, c->wakes, sizeof(sorted));
	qsort(sorted, count, sizeof(*sorted), wake_cmp);
	c->wake_time = count > 1 ? sorted[(count - 1) / 2] : 0;
}

void planning_receive(struct coordinator *c, struct member *m,
		      const struct link_states *links, uint64_t now)
{
	if (!m->links)
		m->links = xcalloc(1, sizeof(*m->links));
	if (m->links->port_rate != links->port_rate)
		orders_review(c->orders);
	*m->links = *links;
	m->told = now;
	net_set_rates(c->net, m->node,
		      (struct net_rates){ .port = links->port_rate,
					  .fixed = links->fixed_rate,
					  .relay_limited = links->relay_limited,
					  .relay = links->relay_rate });
	if (c->circuits)
		health_judge(c, m, now);
}

void planning_offer_ports(struct coordinator *c, struct member *m)
{
	struct ordered_ports ordered = book_ports(orders_book(c->orders),
						  net_key(c->net, m->node),
						  m->port_list, m->port_count);
	uint64_t withheld = ordered.drained | ordered.pinned |
			    health_resting_ports(m);
	uint64_t lost = withheld & ~m->withheld;
	unsigned int usable =
		m->port_count -
		__builtin_popcountll(withheld | health_broken_ports(m));
	struct circuit_end far = { .member = NODE_NONE };

	while (lost && !circuits_far_end(c->circuits, m->node,
					 __builtin_ctzll(lost), &far))
		lost &= lost - 1;
	m->withheld = withheld;
	m->pinned = ordered.pinned;
	circuits_withhold(c->circuits, m->node, withheld);
	net_set_ports(c->net, m->node, MIN(usable, c->options->params.degree),
		      far.member);
}

void planning_admit(struct coordinator *c, struct member *m,
		    const struct hello *hello)
{
	const struct params *p = &c->options->params;

	m->room = hello->roomy ? p->table_room : p->max_entries;
	net_set_abilities(c->net, m->node,
			  (struct net_abilities){ m->room, hello->detours });
	orders_review(c->orders);
	if (!c->circuits)
		return;
	circuits_set_alive(c->circuits, m->node);
	planning_offer_ports(c, m);
}

uint32_t planning_rate(const struct member *a, const struct member *b)
{
	if (!a->links || !b->links)
		return 0;
	return MIN(a->links->port_rate, b->links->port_rate);
}

/*
 * The old circuit drains and is parted, the new one is made, and a probe returns.
 * While several wait and none has, the cards take at least as long as that.
 */
double planning_dark_time(const struct coordinator *c)
{
	double wake = c->wake_time;

	if (!c->wake_count && c->first_circuits)
		wake = (double)MIN(c->flushed - c->first_circuits,
				   LONGEST_WAKE);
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
	if (!tells_of_links(c) || net_stats(c->net)->links < 2)
		c->first_circuits = 0;
	else if (!c->first_circuits &&
		 circuits_stats(c->circuits)->connects > 1)
		c->first_circuits = now;
	orders_run(c->orders, c->net, now);
	net_set_dark_time(c->net, planning_dark_time(c));
	next = net_plan(c->net, (double)now / 1000);
	history_take_moves(c);
	return isinf(next) ? UINT64_MAX : (uint64_t)(1000 * next) + 1;
}
