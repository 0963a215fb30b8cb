// SPDX-License-Identifier: GPL-2.0
#include "core/throughput/bursts.h"

#include <math.h>

#include "common/util.h"

/* The first stage ends at the square root of two to this power. */
#define FIRST_POWER (-19)

static int stage_of(double size)
{
	int stage = size > 0 ? ilogb(size * size) - FIRST_POWER + 1 : 0;

	return MIN(MAX(stage, 0), BURST_STAGES - 1);
}

void bursts_fade(struct bursts *b, double fade)
{
	for (int i = 0; i < BURST_STAGES; i++) {
		b->stages[i].sent *= fade;
		b->stages[i].ended *= fade;
	}
}

void bursts_note(struct bursts *b, double from, double to, bool ended)
{
	int last = stage_of(to);

	for (int i = stage_of(from); i < last; i++) {
		double end = sqrt(ldexp(1, FIRST_POWER + i));

		b->stages[i].sent += end - from;
		from = end;
	}
	b->stages[last].sent += to - from;
	b->stages[last].ended += ended;
}

void bursts_sum(struct bursts *b)
{
	struct burst_stage sum = { 0 };

	for (int i = BURST_STAGES; i--;) {
		sum.sent += b->stages[i].sent;
		sum.ended += b->stages[i].ended;
		b->beyond[i] = sum;
	}
}

/* Bursts that are still under way add to what was sent, and not to the ends. */
double bursts_left(const struct bursts *b, double size, double guess)
{
	const struct burst_stage *s = &b->beyond[stage_of(size)];

	return (s->sent + guess) / (s->ended + 1);
}
