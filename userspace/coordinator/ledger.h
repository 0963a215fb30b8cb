/* SPDX-License-Identifier: GPL-2.0 */
/*
 * A member's table as the coordinator remembers it. With an entry for every
 * member and several ways in each, a list of routes would take ten times the
 * memory, so each link is spelled out once and ways refer to it by number.
 */
#ifndef RENET_COORDINATOR_LEDGER_H
#define RENET_COORDINATOR_LEDGER_H

#include "control/routes.h"

#define LEDGER_FIXED UINT16_MAX

struct ledger_way {
	uint32_t weight; /* 0 for the only way of a plain entry */
	uint16_t link; /* an index into the links, or LEDGER_FIXED */
	uint8_t relays;
};

struct ledger_row {
	struct renet_entry entry;
	uint32_t first; /* of its ways */
	uint32_t count;
};

/* Zeroed is empty. */
struct ledger {
	struct routes links; /* with no entry, way or weight */
	struct ledger_row *rows;
	struct ledger_way *ways;
	uint32_t row_count, row_room;
	uint32_t way_count, way_room;
};

void ledger_empty(struct ledger *l);
void ledger_clear(struct ledger *l);
void ledger_copy(struct ledger *to, const struct ledger *from);

void ledger_add_row(struct ledger *l, const struct renet_entry *entry);
/* To the last row. */
void ledger_add_way(struct ledger *l, struct ledger_way way);
/* Call it after the last addition. */
void ledger_sort(struct ledger *l);

/* Appends all of its routes. */
void ledger_list(const struct ledger *l, struct routes *routes);
/* Sets @changes to what turns @from into @to. */
void ledger_diff(const struct ledger *from, const struct ledger *to,
		 struct routes *changes);
const struct route *ledger_find_link(const struct ledger *l,
				     struct renet_key neighbour, uint8_t lane);

#endif
