/* SPDX-License-Identifier: GPL-2.0 */
/* A hash table from unordered pairs of different node numbers to values. */
#ifndef RENET_CORE_IDMAP_H
#define RENET_CORE_IDMAP_H

#include "common/mix.h"
#include "common/util.h"

struct idmap_slot {
	uint64_t key; /* 0 if the slot is free */
	uint64_t value;
};

struct idmap {
	struct idmap_slot *slots;
	uint32_t mask;
	uint32_t count;
	uint32_t limit;
};

void idmap_init(struct idmap *map);
void idmap_destroy(struct idmap *map);
void idmap_grow(struct idmap *map);
void idmap_close_gap(struct idmap *map, uint32_t hole);

static inline uint64_t idmap_key(uint32_t a, uint32_t b)
{
	return (uint64_t)MIN(a, b) << 32 | MAX(a, b);
}

static inline uint32_t idmap_home(const struct idmap *map, uint64_t key)
{
	return mix_bits(key) & map->mask;
}

static inline void idmap_prefetch(const struct idmap *map, uint32_t a,
				  uint32_t b)
{
	__builtin_prefetch(&map->slots[idmap_home(map, idmap_key(a, b))]);
}

/* The slot that holds @key, or else the free one where it belongs. */
static inline struct idmap_slot *idmap_probe(const struct idmap *map,
					     uint64_t key)
{
	uint32_t i = idmap_home(map, key);

	while (map->slots[i].key != key && map->slots[i].key)
		i = (i + 1) & map->mask;
	return &map->slots[i];
}

/* Slots are valid until the next insertion or removal. */
static inline struct idmap_slot *idmap_find(const struct idmap *map, uint32_t a,
					    uint32_t b)
{
	struct idmap_slot *slot = idmap_probe(map, idmap_key(a, b));

	return slot->key ? slot : NULL;
}

/* Finds the key, or adds it with the value 0. */
static inline struct idmap_slot *idmap_insert(struct idmap *map, uint64_t key)
{
	struct idmap_slot *slot;

	if (map->count == map->limit)
		idmap_grow(map);
	slot = idmap_probe(map, key);
	map->count += !slot->key;
	slot->key = key;
	return slot;
}

static inline void idmap_remove(struct idmap *map, struct idmap_slot *slot)
{
	uint32_t hole = slot - map->slots;

	*slot = (struct idmap_slot){ 0 };
	map->count--;
	if (map->slots[(hole + 1) & map->mask].key)
		idmap_close_gap(map, hole);
}

#endif
