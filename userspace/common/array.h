/* SPDX-License-Identifier: GPL-2.0 */
#ifndef RENET_COMMON_ARRAY_H
#define RENET_COMMON_ARRAY_H

#include "common/util.h"

/* Returns @array, grown if its @count elements of @size fill its @room. */
static inline void *array_grow(void *array, uint32_t count, uint32_t *room,
			       size_t size)
{
	if (count < *room)
		return array;
	*room = MIN(2 * (uint64_t)count + 16, UINT32_MAX);
	return xreallocarray(array, *room, size);
}

#endif
