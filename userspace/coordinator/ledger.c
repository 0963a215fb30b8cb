// SPDX-License-Identifier: GPL-2.0
#include "coordinator/ledger.h"

#include <stdlib.h>
#include <string.h>

/* What a link of the old table becomes if the new one has none like it. */
#define GONE (LEDGER_FIXED - 1)

static void *make_room(void *array, uint32_t *room, uint32_t count, size_t size)
{
	if (count <= *room)
		return array;
	*room = MAX(count, *room + *room / 4);
	return xreallocarray(array, *room, size);
}

void ledger_empty(struct ledger *l)
{
	l->links.count = 0;
	l->row_count = 0;
	l->way_count = 0;
}

void ledger_clear(struct ledger *l)
{
	routes_clear(&l->links);
	free(l->rows);
	free(l->ways);
	*l = (struct ledger){ 0 };
}

void ledger_copy(struct ledger *to, const struct ledger *from)
{
	routes_copy(&to->links, &from->links);
	to->row_count = from->row_count;
	to->way_count = from->way_count;
	if (!from->row_count)
		return;
	to->rows = make_room(to->rows, &to->row_room, to->row_count,
			     sizeof(*to->rows));
	to->ways = make_room(to->ways, &to->way_room, to->way_count,
			     sizeof(*to->ways));
	memcpy(to->rows, from->rows, to->row_count * sizeof(*to->rows));
	memcpy(to->ways, from->ways, to->way_count * sizeof(*to->ways));
}

void ledger_add_row(struct ledger *l, const struct renet_entry *entry)
{
	l->rows = make_room(l->rows, &l->row_room, l->row_count + 1,
			    sizeof(*l->rows));
	l->rows[l->row_count++] =
		(struct ledger_row){ *entry, .first = l->way_count };
}

void ledger_add_way(struct ledger *l, struct ledger_way way)
{
	l->ways = make_room(l->ways, &l->way_room, l->way_count + 1,
			    sizeof(*l->ways));
	l->ways[l->way_count++] = way;
	l->rows[l->row_count - 1].count++;
}

static int row_cmp(const void *a, const void *b)
{
	return renet_entry_cmp(&((const struct ledger_row *)a)->entry,
			       &((const struct ledger_row *)b)->entry);
}

void ledger_sort(struct ledger *l)
{
	uint32_t sorted = 1;

	while (sorted < l->row_count &&
	       row_cmp(&l->rows[sorted - 1], &l->rows[sorted]) < 0)
		sorted++;
	if (sorted < l->row_count)
		qsort(l->rows, l->row_count, sizeof(*l->rows), row_cmp);
}

static void list_way(const struct ledger *l, const struct ledger_row *row,
		     uint32_t number, struct routes *routes)
{
	const struct ledger_way *way = &l->ways[row->first + number];
	bool fixed = way->link == LEDGER_FIXED;
	struct route route = { 0 };

	if (!fixed)
		route = l->links.at[way->link];
	route.entry = row->entry;
	route.entry.link = fixed ? RENET_FIXED : ROUTE_LINKED;
	route.way = number;
	route.weight = way->weight;
	route.relays = way->relays;
	routes_add(routes, &route);
}

void ledger_list(const struct ledger *l, struct routes *routes)
{
	for (uint32_t i = 0; i < l->row_count; i++) {
		for (uint32_t way = 0; way < l->rows[i].count; way++)
			list_way(l, &l->rows[i], way, routes);
	}
}

const struct route *ledger_find_link(const struct ledger *l,
				     struct renet_key neighbour, uint8_t lane)
{
	for (unsigned int i = 0; i < l->links.count; i++) {
		if (renet_key_eq(l->links.at[i].neighbour, neighbour) &&
		    l->links.at[i].lane == lane)
			return &l->links.at[i];
	}
	return NULL;
}

struct comparison {
	const struct ledger *from, *to;
	uint16_t *renumbered; /* each link of @from */
	struct routes *changes;
};

static bool same_way(const struct comparison *c, const struct ledger_way *old,
		     const struct ledger_way *fresh)
{
	uint16_t link = old->link == LEDGER_FIXED ? LEDGER_FIXED :
						    c->renumbered[old->link];

	return link == fresh->link && old->weight == fresh->weight &&
	       old->relays == fresh->relays;
}

/* One of the rows may be NULL. */
static void diff_row(const struct comparison *c, const struct ledger_row *old,
		     const struct ledger_row *fresh)
{
	uint32_t way = 0, held = old ? old->count : 0;

	for (; fresh && way < fresh->count; way++) {
		if (way >= held ||
		    !same_way(c, &c->from->ways[old->first + way],
			      &c->to->ways[fresh->first + way]))
			list_way(c->to, fresh, way, c->changes);
	}
	for (; way < held; way++) {
		struct route gone = { .entry = old->entry, .way = way };

		gone.entry.link = ROUTE_REMOVED;
		routes_add(c->changes, &gone);
	}
}

void ledger_diff(const struct ledger *from, const struct ledger *to,
		 struct routes *changes)
{
	struct comparison c = { from, to,
				xcalloc(from->links.count, sizeof(uint16_t)),
				changes };
	uint32_t i, j = 0;

	for (i = 0; i < from->links.count; i++) {
		const struct route *old = &from->links.at[i];
		const struct route *fresh =
			ledger_find_link(to, old->neighbour, old->lane);

		c.renumbered[i] = fresh && route_same_link(old, fresh) ?
					  fresh - to->links.at :
					  GONE;
	}
	changes->count = 0;
	for (i = 0; i < from->row_count || j < to->row_count;) {
		int order = (i == from->row_count) - (j == to->row_count);

		if (!order)
			order = row_cmp(&from->rows[i], &to->rows[j]);
		diff_row(&c, order <= 0 ? &from->rows[i] : NULL,
			 order >= 0 ? &to->rows[j] : NULL);
		i += order <= 0;
		j += order >= 0;
	}
	free(c.renumbered);
}
