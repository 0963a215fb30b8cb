/* SPDX-License-Identifier: GPL-2.0 */
/* Sets of keys, as runs of the addresses that they cover. */
#ifndef RENET_CONTROL_RUNS_H
#define RENET_CONTROL_RUNS_H

#include "netlink/types.h"

struct run {
	struct renet_key first;
	struct renet_key last;
};

/* Zeroed is empty. The runs ascend, and no two touch. */
struct runs {
	struct run *at;
	unsigned int count;
	unsigned int room;
};

/* Each is a truth table: bit 1 is "first only", 2 "second only", 3 "both". */
enum runs_op {
	RUNS_MINUS = 0x2,
	RUNS_XOR = 0x6,
	RUNS_AND = 0x8,
	RUNS_OR = 0xe,
};

/* The members as one host sees them. */
struct view {
	struct runs known; /* it relays their packets */
	struct runs steered; /* it also steers to and from these */
};

/* @run must lie above the others. */
void runs_add(struct runs *r, struct run run);
void runs_copy(struct runs *to, const struct runs *from);
void runs_clear(struct runs *r);
void runs_set_prefix(struct runs *r, struct prefix prefix);
bool runs_equal(const struct runs *a, const struct runs *b);
bool runs_cover(const struct runs *r, struct prefix prefix);
/* @out may be @a or @b. */
void runs_combine(struct runs *out, const struct runs *a, enum runs_op op,
		  const struct runs *b);
/* Fills gaps until there are at most @limit runs. */
void runs_widen(struct runs *r, unsigned int limit);

void view_copy(struct view *to, const struct view *from);
void view_clear(struct view *v);
/*
 * A new array of at most RENET_MAX_RUNS. If the view needs more, this relays
 * more and steers less, which no other host can be hurt by.
 */
struct kernel_run *view_flatten(const struct view *v, unsigned int *count);

#endif
