// SPDX-License-Identifier: GPL-2.0
/* Turns the model's table of a member into the one that it can hold now. */
#include <string.h>

#include "coordinator/state.h"

/* Above any lane of the model's. */
#define FIRST_PINNED_LANE RENET_MAX_PORTS
#define NO_LINK (LEDGER_FIXED - 1)

struct tabulation {
	struct coordinator *c;
	struct member *m;
	struct ledger *table;
	unsigned int most_ways; /* of an entry */
	unsigned int pinned; /* rows, which come first */
	/* What each link of the model has become; it may be NO_LINK. */
	unsigned int met;
	struct {
		uint32_t node;
		uint8_t lane;
		uint16_t number;
	} links[RENET_MAX_LINKS];
};

static uint16_t add_link(struct tabulation *t, const struct member *neighbour,
			 struct route *link)
{
	const struct coordinator *c = t->c;
	struct addr nexthop = c->circuits ? neighbour->address :
					    neighbour->endpoint;

	if (t->table->links.count == c->options->params.degree)
		return NO_LINK;
	link->neighbour = net_key(c->net, neighbour->node);
	if (!addr_eq(nexthop, (struct addr){ c->family, link->neighbour }))
		link->nexthop = nexthop;
	if (policy_plans(c->options->params.policy) || link->lane)
		link->rate = planning_rate(t->m, neighbour);
	routes_add(&t->table->links, link);
	return t->table->links.count - 1;
}

/* NO_LINK if it may not be used, or its circuit is not up yet. */
static uint16_t make_link(struct tabulation *t, uint32_t node, uint8_t lane)
{
	struct coordinator *c = t->c;
	struct route link = { .lane = lane, .circuit = c->circuits };
	const struct circuit_port *far;
	unsigned int port;

	if (!census_allows_link(c, t->m, c->members[node]))
		return NO_LINK;
	if (c->circuits) {
		far = circuits_find(c->circuits, t->m->node, node, lane, &port);
		if (!far)
			return NO_LINK;
		link.port = port;
		memcpy(link.far_mac, far->mac, ETH_ALEN);
	}
	return add_link(t, c->members[node], &link);
}

static uint16_t find_link(struct tabulation *t, uint32_t node, uint8_t lane)
{
	unsigned int at = 0;

	if (node == RENET_FIXED)
		return LEDGER_FIXED;
	while (at < t->met &&
	       (t->links[at].node != node || t->links[at].lane != lane))
		at++;
	if (at == ARRAY_SIZE(t->links))
		return NO_LINK;
	if (at == t->met) {
		t->links[t->met++].node = node;
		t->links[at].lane = lane;
		t->links[at].number = make_link(t, node, lane);
	}
	return t->links[at].number;
}

/* Returns how many of the ways it could add. The first must be a link. */
static unsigned int add_ways(struct tabulation *t, const struct net_way *ways,
			     unsigned int count)
{
	unsigned int added = 0;

	for (const struct net_way *way = ways;
	     way < ways + count && added < t->most_ways; way++) {
		uint16_t link = find_link(t, way->link, way->lane);

		if (link == NO_LINK || (link == LEDGER_FIXED && !added))
			continue;
		ledger_add_way(t->table, (struct ledger_way){ way->weight, link,
							      way->relays });
		added++;
	}
	return added;
}

/* A host of the first release gets the entry's first link alone. */
static void add_entry(struct tabulation *t, const struct renet_entry *entry,
		      unsigned int number)
{
	uint16_t link = LEDGER_FIXED;
	const struct net_way *ways;
	unsigned int count;

	for (unsigned int i = 0; i < t->pinned; i++) {
		if (!renet_entry_cmp(&t->table->rows[i].entry, entry))
			return;
	}
	ledger_add_row(t->table, entry);
	ways = net_ways(t->c->net, t->m->node, number, &count);
	if (!count || !t->m->members_only)
		link = find_link(t, entry->link, 0);
	else if (add_ways(t, ways, count))
		return;
	ledger_add_way(t->table,
		       (struct ledger_way){
			       .link = link == NO_LINK ? LEDGER_FIXED : link });
}

/* The entry for a pin that the policy knows nothing of, if its circuits are up. */
static void add_pin(struct tabulation *t, const struct order *pin, int end)
{
	const struct coordinator *c = t->c;
	struct book alone = { (struct order *)pin, 1 };
	uint64_t ports = book_ports(&alone, pin->hosts[end], t->m->port_list,
				    t->m->port_count)
				 .pinned;
	struct renet_entry entry = { pin->hosts[end], pin->hosts[!end],
				     pin->hosts[!end],
				     .kind = RENET_KIND_PAIR };
	unsigned int lanes = 0;

	for (; ports && pin->up == pin->circuits; ports &= ports - 1) {
		struct route link = { .circuit = true,
				      .port = __builtin_ctzll(ports),
				      .lane = FIRST_PINNED_LANE + lanes };
		struct circuit_end far;
		uint16_t number;

		if (!circuits_far_end(c->circuits, t->m->node, link.port,
				      &far) ||
		    far.member != net_find(c->net, pin->hosts[!end]))
			continue;
		memcpy(link.far_mac,
		       c->members[far.member]->port_list[far.port].mac,
		       ETH_ALEN);
		number = add_link(t, c->members[far.member], &link);
		if (number == NO_LINK)
			return;
		if (!lanes++)
			ledger_add_row(t->table, &entry);
		ledger_add_way(t->table, (struct ledger_way){ MAX(link.rate, 1),
							      number, 0 });
	}
}

static void add_pins(struct tabulation *t)
{
	const struct book *book = orders_book(t->c->orders);
	struct renet_key key = net_key(t->c->net, t->m->node);

	for (unsigned int i = 0; t->m->members_only && i < book->count; i++) {
		const struct order *pin = &book->at[i];

		for (int end = 0; end < 2; end++) {
			if (pin->kind == ORDER_PIN && !pin->exclusive &&
			    renet_key_eq(pin->hosts[end], key))
				add_pin(t, pin, end);
		}
	}
	t->pinned = t->table->row_count;
}

static void fill(struct tabulation *t)
{
	unsigned int count;
	const struct renet_entry *entries =
		net_table(t->c->net, t->m->node, &count);

	ledger_empty(t->table);
	t->met = 0;
	if (t->m->withheld)
		add_pins(t);
	for (unsigned int i = 0; i < count && t->table->row_count < t->m->room;
	     i++)
		add_entry(t, &entries[i], i);
}

void tabulate(struct coordinator *c, struct member *m, struct ledger *table)
{
	/* A released agent takes its table in one frame. */
	unsigned int room = m->keeps_orders ? RENET_MAX_TABLE_WAYS :
					      PROTO_FRAME_ROUTES;
	struct tabulation t;

	t.c = c;
	t.m = m;
	t.table = table;
	t.pinned = 0;
	t.most_ways = RENET_MAX_WAYS;
	fill(&t);
	if (table->way_count > room) {
		t.most_ways = MAX(room / table->row_count, 1);
		fill(&t);
	}
	ledger_sort(table);
}
