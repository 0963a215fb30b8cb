/* SPDX-License-Identifier: GPL-2.0 */
/* SplitMix64: a seed gives the same numbers on every machine. */
#ifndef RENET_COMMON_RNG_H
#define RENET_COMMON_RNG_H

#include <stddef.h>
#include <stdint.h>

struct rng {
	uint64_t state;
};

static inline uint64_t rng_next(struct rng *r)
{
	uint64_t x = r->state += 0x9e3779b97f4a7c15ULL;

	x = (x ^ x >> 30) * 0xbf58476d1ce4e5b9ULL;
	x = (x ^ x >> 27) * 0x94d049bb133111ebULL;
	return x ^ x >> 31;
}

static inline uint64_t rng_below(struct rng *r, uint64_t limit)
{
	return limit > 1 ? rng_next(r) % limit : 0;
}

/* From 0 up to but not including 1. */
static inline double rng_real(struct rng *r)
{
	return (rng_next(r) >> 11) * 0x1p-53;
}

static inline void rng_shuffle(struct rng *r, uint32_t *items, size_t count)
{
	while (count > 1) {
		size_t other = rng_below(r, count--);
		uint32_t item = items[count];

		items[count] = items[other];
		items[other] = item;
	}
}

#endif
