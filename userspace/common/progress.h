/* SPDX-License-Identifier: GPL-2.0 */
/* A line on standard error while a run lasts, if that is a terminal. */
#ifndef RENET_COMMON_PROGRESS_H
#define RENET_COMMON_PROGRESS_H

#include <stdint.h>

/* @total is 0 where it is not known. */
void progress_show(const char *stage, uint64_t done, uint64_t total);
void progress_clear(void);

/* Cheap enough to call for every request. */
static inline void progress_step(const char *stage, uint64_t done,
				 uint64_t total)
{
	if (!(done % 16384))
		progress_show(stage, done, total);
}

#endif
