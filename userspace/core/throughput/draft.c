// SPDX-License-Identifier: GPL-2.0
#include "core/throughput/draft.h"

#include <math.h>
#include <stdlib.h>

/* A weight that has moved less is not worth an update. */
#define TOLERANCE 0.2

void draft_entry(struct planner *p, uint32_t host,
		 const struct renet_entry *entry)
{
	struct way_table *t = &p->hosts[host].draft;

	t->rows = make_room(t->rows, t->row_count, &t->row_room,
			    sizeof(*t->rows));
	t->rows[t->row_count] = (struct table_row){ *entry, t->way_count, 0 };
	t->rows[t->row_count++].entry.link = RENET_FIXED;
}

/* The last place of an entry is kept for the fixed network. */
static void add_way(struct way_table *t, struct net_way way)
{
	struct table_row *row = &t->rows[t->row_count - 1];
	bool fixed = way.link == RENET_FIXED;

	if (t->way_count == RENET_MAX_TABLE_WAYS ||
	    (fixed ? !row->way_count : row->way_count == NET_MAX_LANES))
		return;
	if (!row->way_count++)
		row->entry.link = way.link;
	t->ways = make_room(t->ways, t->way_count, &t->way_room,
			    sizeof(*t->ways));
	t->ways[t->way_count++] = way;
}

static uint32_t whole(double weight)
{
	return (uint32_t)MIN(MAX(weight + 0.5, 1), UINT32_MAX);
}

void draft_lanes(struct planner *p, uint32_t host, const struct host_pair *pair,
		 double weight)
{
	for (uint8_t lane = 0; lane < pair->lanes; lane++)
		add_way(&p->hosts[host].draft,
			(struct net_way){ pair_other(pair, host), whole(weight),
					  lane, 0 });
}

/* A little less than its rate would send light flows to a slower port. */
void draft_fixed(struct planner *p, uint32_t host, double weight)
{
	if (weight > (1 - TOLERANCE) * fixed_rate(p, host))
		weight = fixed_rate(p, host);
	add_way(&p->hosts[host].draft,
		(struct net_way){ RENET_FIXED, whole(weight), 0, 0 });
}

static int by_entry(const void *a, const void *b)
{
	return renet_entry_cmp(&((const struct table_row *)a)->entry,
			       &((const struct table_row *)b)->entry);
}

static bool rows_alike(const struct way_table *a, const struct table_row *x,
		       const struct way_table *b, const struct table_row *y)
{
	if (x->way_count != y->way_count)
		return false;
	for (uint32_t i = 0; i < x->way_count; i++) {
		const struct net_way *v = &a->ways[x->first_way + i];
		const struct net_way *w = &b->ways[y->first_way + i];

		if (v->link != w->link || v->lane != w->lane ||
		    MIN(v->weight, w->weight) <=
			    (1 - TOLERANCE) * MAX(v->weight, w->weight))
			return false;
	}
	return true;
}

/* Gives the rows that have barely changed their old weights. Returns how many. */
static uint32_t keep_alike(struct way_table *draft, const struct way_table *old)
{
	uint32_t kept = 0, at = 0;

	for (uint32_t i = 0; i < draft->row_count; i++) {
		const struct table_row *row = &draft->rows[i];

		while (at < old->row_count && by_entry(&old->rows[at], row) < 0)
			at++;
		if (at == old->row_count || by_entry(&old->rows[at], row) ||
		    !rows_alike(draft, row, old, &old->rows[at]))
			continue;
		for (uint32_t j = 0; j < row->way_count; j++)
			draft->ways[row->first_way + j] =
				old->ways[old->rows[at].first_way + j];
		kept++;
	}
	return kept;
}

void draft_commit(struct planner *p, uint32_t host)
{
	struct host_state *h = &p->hosts[host];
	struct way_table old = h->table;
	uint32_t kept = 0;

	if (h->draft.row_count)
		qsort(h->draft.rows, h->draft.row_count, sizeof(*h->draft.rows),
		      by_entry);
	if (!p->net->rates_changed)
		kept = keep_alike(&h->draft, &old);
	if (kept != old.row_count || kept != h->draft.row_count) {
		h->table = h->draft;
		h->draft = old;
		tables_clear(p->net, host);
		for (uint32_t i = 0; i < h->table.row_count; i++)
			tables_set(p->net, host, i, &h->table.rows[i].entry);
	}
	h->draft.row_count = 0;
	h->draft.way_count = 0;
}

void draft_without(struct planner *p, uint32_t host, uint32_t gone)
{
	struct host_state *h = &p->hosts[host];

	for (uint32_t i = 0; i < h->table.row_count; i++) {
		const struct table_row *row = &h->table.rows[i];

		draft_entry(p, host, &row->entry);
		for (uint32_t j = 0; j < row->way_count; j++)
			if (h->table.ways[row->first_way + j].link != gone)
				add_way(&h->draft,
					h->table.ways[row->first_way + j]);
	}
	draft_commit(p, host);
}
