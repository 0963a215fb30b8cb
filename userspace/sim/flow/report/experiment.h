/* SPDX-License-Identifier: GPL-2.0 */
/* All the runs that one command asks for, and the forms of their results. */
#ifndef RENET_SIM_FLOW_REPORT_EXPERIMENT_H
#define RENET_SIM_FLOW_REPORT_EXPERIMENT_H

#include <jansson.h>
#include <stdio.h>

#include "sim/flow/bound.h"
#include "sim/flow/schemes/schemes.h"
#include "sim/flow/simulate.h"

#define TRIAL_MAX_RUNS (1 + FLOW_BASELINES)
#define EXPERIMENT_MAX_SWEEP 32

/* One setup. Its first run is the experiment's subject, and then the baselines. */
struct trial {
	struct setup setup;
	struct error refusal; /* why the subject did not run, or "" */
	struct outcome runs[TRIAL_MAX_RUNS];
	struct bound bound; /* zero unless it was asked for */
};

enum sweep_axis {
	AXIS_DEGREE,
	AXIS_LOAD,
	NR_AXES
};

struct sweep {
	unsigned int count;
	struct trial trials[EXPERIMENT_MAX_SWEEP];
};

struct experiment {
	const char *name;
	const struct workload *workload;
	const struct scheme *subject;
	bool with_baselines;
	bool with_bound;
	struct own_policy own;
	struct trial main;
	struct sweep sweeps[NR_AXES];
	double *finish; /* of the subject's flows in @main; the caller frees it */
};

/* Refuses, before the first run, what would take too long or cannot be had. */
int experiment_run(struct experiment *e, struct error *err);

json_t *experiment_json(const struct experiment *e);
void experiment_print(const struct experiment *e, FILE *out);
void experiment_report(const struct experiment *e, FILE *out);

static inline unsigned int experiment_runs(const struct experiment *e)
{
	return e->with_baselines ? TRIAL_MAX_RUNS : 1;
}

static inline const struct scheme *run_scheme(const struct experiment *e,
					      unsigned int run)
{
	return run ? flow_baselines[run - 1] : e->subject;
}

/* The policy's name, or the baseline's. */
const char *run_name(const struct experiment *e, unsigned int run);

static inline bool trial_ran(const struct trial *t, unsigned int run)
{
	return run || !*t->refusal.text;
}

static inline double trial_position(const struct trial *t, enum sweep_axis axis)
{
	return axis == AXIS_DEGREE ? t->setup.degree : t->setup.load;
}

static inline const char *axis_name(enum sweep_axis axis)
{
	return axis == AXIS_DEGREE ? "degree" : "load";
}

/* In bytes a second. */
static inline double trial_most_throughput(const struct experiment *e,
					   const struct trial *t)
{
	return e->workload->bytes / t->bound.makespan;
}

#endif
