/* SPDX-License-Identifier: GPL-2.0 */
/* The demand graph: how many requests each ordered pair of nodes has made. */
#ifndef RENET_CORE_DEMAND_H
#define RENET_CORE_DEMAND_H

#include <stddef.h>
#include <stdint.h>

#define PAIR_NONE UINT32_MAX

struct demand;

struct demand_pair {
	uint32_t src;
	uint32_t dst;
	uint64_t count;
};

/* Empirical entropies, in bits. All are 0 for an empty demand. */
struct entropy {
	double src;
	double dst;
	double joint;
	double dst_given_src;
	double src_given_dst;
};

struct demand *demand_alloc(void);
void demand_release(struct demand *d);
void demand_clear(struct demand *d);

/* Returns the pair's index. Pairs count from 0 in the order first added. */
uint32_t demand_add(struct demand *d, uint32_t src, uint32_t dst,
		    uint64_t count);
/* One more request of the pair with this index. */
void demand_repeat(struct demand *d, uint32_t pair);
/* The pair's index, or PAIR_NONE. */
uint32_t demand_find(const struct demand *d, uint32_t src, uint32_t dst);

size_t demand_pairs(const struct demand *d);
/* The pairs by index, valid until the demand next changes. */
const struct demand_pair *demand_list(const struct demand *d);

struct entropy demand_entropy(const struct demand *d);
/* The same for any list of distinct pairs. */
struct entropy pairs_entropy(const struct demand_pair *pairs, size_t count);

#endif
