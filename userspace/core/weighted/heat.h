/* SPDX-License-Identifier: GPL-2.0 */
/*
 * Decayed weights, and a forecast made from them.
 *
 * No one half-life suits bursts, drifting hot sets and steady traffic alike.
 * So a weight is kept at four, and the forecast learns which of them have been
 * predicting the requests. Time is the number of requests.
 */
#ifndef RENET_CORE_WEIGHTED_HEAT_H
#define RENET_CORE_WEIGHTED_HEAT_H

#include "common/util.h"

#define HEAT_SCALES 4
#define HEAT_SLOWEST (HEAT_SCALES - 1)
#define HEAT_AGE_BYTES 4

/* One number for each half-life, shortest first. */
typedef float scales_t __attribute__((vector_size(16), aligned(4)));

struct heat {
	scales_t weight;
	uint32_t time;
};

struct forecast {
	uint32_t now;
	uint32_t nodes; /* what the half-lives were chosen for */
	scales_t decay[HEAT_AGE_BYTES][256]; /* by each byte of an age */
	scales_t total; /* the weight of all requests */
	scales_t share; /* of requests that each half-life predicts */
	float chance; /* a pair's probability if none does */
	scales_t explained; /* the evidence for the two above */
	float unexplained;
	scales_t yield; /* weight to come for each unit of weight seen */
};

/* To be called before anything else in each request. */
void forecast_tick(struct forecast *f, uint32_t nodes, unsigned int degree);
/* Learns from a request for the pair with this heat, and adds to it. */
void forecast_observe(struct forecast *f, struct heat *pair, float weight);

static inline float scales_sum(scales_t s)
{
	return s[0] + s[1] + (s[2] + s[3]);
}

static inline scales_t heat_now(const struct forecast *f, const struct heat *h)
{
	uint32_t age = f->now - h->time;
	scales_t decay = f->decay[0][age & 255] * f->decay[1][age >> 8 & 255];

	if (age >> 16)
		decay *= f->decay[2][age >> 16 & 255] * f->decay[3][age >> 24];
	return h->weight * decay;
}

static inline void heat_add(const struct forecast *f, struct heat *h,
			    float weight)
{
	h->weight = heat_now(f, h) + weight;
	h->time = f->now;
}

/* The weight seen over the longest half-life. */
static inline float heat_past(const struct forecast *f, const struct heat *h)
{
	return heat_now(f, h)[HEAT_SLOWEST];
}

/* The weight that is expected to follow from what has been seen. */
static inline float heat_future(const struct forecast *f, const struct heat *h)
{
	return scales_sum(heat_now(f, h) * f->yield);
}

#endif
