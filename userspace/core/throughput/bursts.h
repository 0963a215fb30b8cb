/* SPDX-License-Identifier: GPL-2.0 */
/*
 * How much more a burst will send, learnt from the bursts of the whole network.
 * Where sizes have a long tail, a burst that has sent much will send much more.
 * Where they are all alike, it is nearly over. Sizes are in seconds of a port.
 */
#ifndef RENET_CORE_THROUGHPUT_BURSTS_H
#define RENET_CORE_THROUGHPUT_BURSTS_H

#include <stdbool.h>

/* Two to a doubling of the size, from a millisecond to weeks. */
#define BURST_STAGES 64

struct bursts {
	struct burst_stage {
		double sent; /* by bursts while they were at this stage */
		double ended; /* how many got no further */
	} stages[BURST_STAGES], beyond[BURST_STAGES];
};

void bursts_fade(struct bursts *b, double fade);
/* One has grown from the size @from to the size @to. */
void bursts_note(struct bursts *b, double from, double to, bool ended);
/* Sums each stage with the later ones, which the two below depend on. */
void bursts_sum(struct bursts *b);
/* What one that has reached @size has left. @guess counts as one example. */
double bursts_left(const struct bursts *b, double size, double guess);

static inline double bursts_sent(const struct bursts *b)
{
	return b->beyond[0].sent;
}

#endif
