/* SPDX-License-Identifier: GPL-2.0 */
/* A binary heap whose members know their places. Zeroed, it is empty. */
#ifndef RENET_CORE_GRAPH_HEAP_H
#define RENET_CORE_GRAPH_HEAP_H

#include "common/util.h"

struct heap_item {
	double key;
	uint32_t *place; /* in the member, which it also stands for */
};

struct heap {
	struct heap_item *at; /* the least key first; free() it to release */
	uint32_t count;
	uint32_t room;
};

#define heap_member(heap, i, type, member) \
	((type *)((char *)(heap)->at[i].place - offsetof(type, member)))

void heap_add(struct heap *h, uint32_t *place, double key);
void heap_rekey(struct heap *h, uint32_t place, double key);
void heap_remove(struct heap *h, uint32_t place);

#endif
