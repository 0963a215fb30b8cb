/* SPDX-License-Identifier: GPL-2.0 */
/* As much of the kernel as kmod/table/index.c needs to run in user space. */
#ifndef RENET_LOOKUP_SHIM_H
#define RENET_LOOKUP_SHIM_H

#include <assert.h>
#include <errno.h>
#include <stdint.h>
#include <stdlib.h>
#include <linux/types.h>

typedef __u8 u8;
typedef __s16 s16;
typedef __u16 u16;
typedef __u32 u32;
typedef __u64 u64;

#define U16_MAX UINT16_MAX
#define GOLDEN_RATIO_64 0x61C8864680B583EBull
#define BIT(n) (1UL << (n))
#define BIT_ULL(n) (1ULL << (n))

#define kvmalloc(size, flags) malloc(size)
#define kvfree free
#define sort(base, count, size, cmp, swap) qsort(base, count, size, cmp)

static inline u64 ror64(u64 word, unsigned int shift)
{
	return word >> shift | word << (64 - shift);
}

static inline unsigned int fls64(u64 word)
{
	return word ? 64 - __builtin_clzll(word) : 0;
}

static inline void memset16(u16 *to, u16 value, size_t count)
{
	while (count--)
		*to++ = value;
}

static inline void cond_resched(void)
{
}

#endif
