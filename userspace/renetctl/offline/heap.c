// SPDX-License-Identifier: GPL-2.0
#include "renetctl/offline/heap.h"

#include <malloc.h>
#include <stdint.h>
#include <stdlib.h>
#include <sys/mman.h>

#define HUGE_PAGE (2 << 20)
#define RESERVE (8 * HUGE_PAGE)

void heap_use_huge_pages(void)
{
#ifdef M_MMAP_THRESHOLD
	static void *skipped __attribute__((used));
	size_t gap;
	char *start;

	/* Keeps the reserve in the heap, and there after it is freed. */
	if (!mallopt(M_MMAP_THRESHOLD, 2 * RESERVE) ||
	    !mallopt(M_TRIM_THRESHOLD, 2 * RESERVE))
		return;
	start = malloc(RESERVE);
	if (!start)
		return;
	gap = HUGE_PAGE - (uintptr_t)start % HUGE_PAGE;
	madvise(start + gap, RESERVE - gap, MADV_HUGEPAGE);
	/* What lies before the first huge page stays allocated, and untouched. */
	skipped = realloc(start, gap);
#endif
}
