/* SPDX-License-Identifier: GPL-2.0 */
/* libevent's timers, on the millisecond clock that the logic is given. */
#ifndef RENET_COMMON_LOOP_H
#define RENET_COMMON_LOOP_H

#include <event2/event.h>

#include "common/clock.h"

static inline uint64_t loop_now(void)
{
	return clock_ms(CLOCK_MONOTONIC);
}

/* A time that has passed fires after the next round of I/O. */
static inline void loop_schedule(struct event *timer, uint64_t at, uint64_t now)
{
	uint64_t ms = at > now ? at - now : 0;
	struct timeval tv = { (time_t)(ms / 1000), (long)(ms % 1000) * 1000 };

	if (at == UINT64_MAX)
		evtimer_del(timer);
	else
		evtimer_add(timer, &tv);
}

#endif
