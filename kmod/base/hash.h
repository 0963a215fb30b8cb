/* SPDX-License-Identifier: GPL-2.0 */
/* Use the top bits. Consecutive keys, the usual case, spread evenly. */
#ifndef RENET_HASH_H
#define RENET_HASH_H

#ifdef __KERNEL__
#include <linux/bitops.h>
#include <linux/hash.h>
#endif

#include "decide.h"

static inline u64 renet_key_hash(struct renet_key key)
{
	return (key.lo ^ key.hi) * GOLDEN_RATIO_64;
}

static inline u64 renet_pair_hash(struct renet_key src, struct renet_key dst)
{
	return (ror64(renet_key_hash(src), 32) + (dst.lo ^ dst.hi)) *
	       GOLDEN_RATIO_64;
}

#endif
