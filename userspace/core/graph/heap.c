// SPDX-License-Identifier: GPL-2.0
#include "core/graph/heap.h"

static void put(struct heap *h, uint32_t place, struct heap_item item)
{
	h->at[place] = item;
	*item.place = place;
}

static void sift(struct heap *h, uint32_t at, struct heap_item item)
{
	for (; at && h->at[(at - 1) / 2].key > item.key; at = (at - 1) / 2)
		put(h, at, h->at[(at - 1) / 2]);
	for (uint32_t child; (child = 2 * at + 1) < h->count; at = child) {
		child += child + 1 < h->count &&
			 h->at[child + 1].key < h->at[child].key;
		if (item.key <= h->at[child].key)
			break;
		put(h, at, h->at[child]);
	}
	put(h, at, item);
}

void heap_add(struct heap *h, uint32_t *place, double key)
{
	if (h->count == h->room) {
		h->room = 2 * h->room + 1;
		h->at = xreallocarray(h->at, h->room, sizeof(*h->at));
	}
	sift(h, h->count++, (struct heap_item){ key, place });
}

void heap_rekey(struct heap *h, uint32_t place, double key)
{
	sift(h, place, (struct heap_item){ key, h->at[place].place });
}

void heap_remove(struct heap *h, uint32_t place)
{
	if (place < --h->count)
		sift(h, place, h->at[h->count]);
}
