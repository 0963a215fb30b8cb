/* SPDX-License-Identifier: GPL-2.0 */
/* The third stage of a round: how far each host is from each other. */
#ifndef RENET_CORE_THROUGHPUT_ROUTES_H
#define RENET_CORE_THROUGHPUT_ROUTES_H

#include "core/throughput/state.h"

/*
 * A cell is about one host and one destination. It has the hops between them,
 * or CELL_FAR if the host is not to relay there; and whether it has an entry.
 */
#define CELL_FAR 0x3f
#define CELL_HELD 0x80

/* Follows the circuits, and marks the tables that this changes. */
void routes_update(struct planner *p);
/* At once, no table points to @host. The next round finds new paths. */
void routes_forget(struct planner *p, uint32_t host);
void routes_destroy(struct routes_state *r);

/* The cells of all hosts for @dst. */
static inline uint8_t *routes_to(const struct planner *p, uint32_t dst)
{
	return &p->routes.cells[(size_t)dst * p->routes.size];
}

static inline struct arc *arcs_of(const struct planner *p, uint32_t host)
{
	return &p->routes.arcs[(size_t)host * p->net->params.degree];
}

#define for_each_arc(pos, p, host)                  \
	for (struct arc * (pos) = arcs_of(p, host); \
	     (pos) < arcs_of(p, host) + (p)->hosts[host].arcs; (pos)++)

/* Whether @arc leads to a host that has an entry, and is @hops from the end. */
static inline bool arc_leads(const struct arc *arc, const uint8_t *cells,
			     unsigned int hops)
{
	return arc->open && cells[arc->peer] == (CELL_HELD | hops);
}

#endif
