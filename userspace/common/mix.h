/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_COMMON_MIX_H
#define RENET_COMMON_MIX_H

#include <stdint.h>

#include "decide.h"

/* A hash for tables whose size is a power of two. */
static inline uint32_t mix_bits(uint64_t value)
{
	uint64_t hash = value * 0x9e3779b97f4a7c15ULL;

	return (hash ^ hash >> 32) * 0xd6e8feb86659fd93ULL >> 32;
}

static inline uint32_t mix_key(struct renet_key key)
{
	return mix_bits(key.hi * 0xd6e8feb86659fd93ULL + key.lo);
}

#endif
