/* SPDX-License-Identifier: GPL-2.0 */
/* Everything that the simulator finds out about a trace, and ways to show it. */
#ifndef RENET_SIM_STUDY_H
#define RENET_SIM_STUDY_H

#include <jansson.h>
#include <stdio.h>

#include "sim/locality.h"
#include "sim/run.h"

#define STUDY_MAX_SWEEP 32
#define STUDY_MAX_WINDOWS 10000
#define NR_BASELINES 4

struct baseline {
	const char *key;
	const char *title;
	struct cost (*serve)(const struct trace *t, uint32_t degree,
			     uint64_t seed);
};

extern const struct baseline baselines[NR_BASELINES];

struct study_setting {
	struct run run;
	struct cost baselines[NR_BASELINES];
};

struct study {
	/* The caller's, as are the params of each setting. */
	const char *name;
	const struct trace *trace;
	uint64_t window; /* 0 lets study_run() choose */
	uint64_t seed;
	bool with_baselines;
	bool with_tree;
	struct study_setting main;
	struct study_setting sweep[STUDY_MAX_SWEEP];
	size_t nr_sweep;

	struct entropy entropy;
	struct entropy *window_entropy;
	size_t nr_windows;
	struct sparsity least;
	/* The splay policy at the least sparsity; no degree if that is too high. */
	struct params suggested;
};

int study_run(struct study *s, struct error *err);
void study_destroy(struct study *s);

double entropy_conditional(const struct entropy *h);
/* The paper's bound for static networks: that entropy to base @degree. */
double entropy_bound(const struct entropy *h, unsigned int degree);
struct entropy study_window_mean(const struct study *s);

json_t *study_json(const struct study *s);
void study_print(const struct study *s, FILE *out);
void study_report(const struct study *s, FILE *out);

#endif
