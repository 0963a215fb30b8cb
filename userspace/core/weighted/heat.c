// SPDX-License-Identifier: GPL-2.0
/*
 * The forecast is a mixture: a request repeats a pair drawn by its weight at
 * one of the half-lives, or is for any pair at all. The shares of the mixture
 * are fitted by online expectation-maximisation.
 */
#include "core/weighted/heat.h"

#include <math.h>

#define SHORTEST_HALF_LIFE 8.0
#define LONGEST_HALF_LIFE 16.0 /* requests for each port of the network */
#define LONGEST_BURST 8 /* requests that one may foretell */
#define REFIT_PERIOD 32
#define REFIT_MEMORY 0.97f /* of the evidence, at each refit */
#define LEAST_SHARE 0.001f /* so that a half-life can come back into use */
/* Keeps products of decays clear of denormal numbers, which are slow. */
#define LEAST_DECAY 1e-7

static void choose_half_lives(struct forecast *f, uint32_t nodes,
			      unsigned int degree)
{
	double span = LONGEST_HALF_LIFE * nodes * degree / SHORTEST_HALF_LIFE;

	for (int k = 0; k < HEAT_SCALES; k++) {
		double half_life = SHORTEST_HALF_LIFE *
				   pow(span, (double)k / HEAT_SLOWEST);

		for (int byte = 0; byte < HEAT_AGE_BYTES; byte++) {
			for (int i = 0; i < 256; i++) {
				double left =
					exp2(-ldexp(i, 8 * byte) / half_life);

				f->decay[byte][i][k] =
					left < LEAST_DECAY ? 0 : left;
			}
		}
	}
	f->nodes = nodes;
}

/*
 * If a share a of the requests repeats an earlier one, each has a + a^2 + ...
 * successors, and those have theirs at the longer half-lives. Beyond a burst, no
 * more is expected than has been seen.
 */
static void refit(struct forecast *f, uint32_t nodes)
{
	const scales_t most = { LONGEST_BURST, 1, 1, 1 };
	float evidence = scales_sum(f->explained) + f->unexplained;
	float rest = 1 + (HEAT_SCALES + 1) * LEAST_SHARE;

	f->share = f->explained / evidence + LEAST_SHARE;
	for (int k = 0; k < HEAT_SCALES; k++) {
		f->yield[k] =
			fminf(f->share[k] / (rest - f->share[k]), most[k]);
		rest /= 1 + f->yield[k];
	}
	f->chance =
		2 * (f->unexplained / evidence + LEAST_SHARE) / nodes / nodes;
	f->explained *= REFIT_MEMORY;
	f->unexplained *= REFIT_MEMORY;
}

void forecast_tick(struct forecast *f, uint32_t nodes, unsigned int degree)
{
	if (!f->nodes) {
		f->total += 1;
		f->explained += 1;
		f->unexplained = 1;
	}
	if (nodes > f->nodes + f->nodes / 4 || nodes < f->nodes / 2)
		choose_half_lives(f, nodes, degree);
	if (f->now++ % REFIT_PERIOD == 0)
		refit(f, nodes);
}

void forecast_observe(struct forecast *f, struct heat *pair, float weight)
{
	scales_t seen = heat_now(f, pair);
	scales_t odds = f->share * seen / f->total;
	float scale = weight / (scales_sum(odds) + f->chance);

	f->explained += odds * scale + LEAST_SHARE * LEAST_SHARE;
	f->unexplained += f->chance * scale;
	f->total = f->total * f->decay[0][1] + weight;
	pair->weight = seen + weight;
	pair->time = f->now;
}
