/* SPDX-License-Identifier: GPL-2.0 */
/* All the runs that one command asks for, and the forms of their results. */
#ifndef RENET_SIM_FLOW_REPORT_EXPERIMENT_H
#define RENET_SIM_FLOW_REPORT_EXPERIMENT_H

#include <jansson.h>
#include <math.h>
#include <stdio.h>

#include "sim/flow/bound.h"
#include "sim/flow/report/measure.h"
#include "sim/flow/schemes/schemes.h"
#include "sim/flow/simulate.h"
#include "trace/trace.h"

#define TRIAL_MAX_RUNS (1 + FLOW_BASELINES)
#define EXPERIMENT_MAX_SWEEP 32
#define EXPERIMENT_MAX_SEEDS 1000

/* One setup. Its first run is the experiment's subject, and then the baselines. */
struct trial {
	struct setup setup;
	struct error refusal; /* why the subject did not run, or "" */
	struct outcome runs[TRIAL_MAX_RUNS]; /* with the first seed */
	struct spread spreads[TRIAL_MAX_RUNS][NR_MEASURES];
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
	const struct trace *trace;
	const struct workload *workload;
	const struct scheme *subject;
	bool with_baselines;
	bool with_bound;
	unsigned int seeds; /* they count up from the setup's */
	/* The two parts of the setup's dark time. */
	double switch_delay;
	double link_up;
	struct own_policy own;
	/* For the subject's setups. The caller frees them. */
	struct cables cables;
	struct reserved_demand *reserved;
	uint32_t nr_reserved;
	struct trial main;
	struct sweep sweeps[NR_AXES];
	struct span *spans; /* of the subject in @main; the caller frees them */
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
/* The same for people to read, to whom any policy is ReNet. */
const char *run_label(const struct experiment *e, unsigned int run);

/* Whether it is the baseline that is also the subject. */
static inline bool run_repeats(const struct experiment *e, unsigned int run)
{
	return run && run_scheme(e, run) == e->subject;
}

static inline bool experiment_iterates(const struct experiment *e)
{
	return e->workload->job && e->workload->job->iterations;
}

static inline bool trial_ran(const struct trial *t, unsigned int run)
{
	return run || !*t->refusal.text;
}

/* The mean over the seeds. NAN if a run lacks the figure. */
static inline double measure_value(const struct trial *t, unsigned int run,
				   enum measure m)
{
	return trial_ran(t, run) ? t->spreads[run][m].mean : NAN;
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
	return e->workload->bytes / bound_makespan(&t->bound);
}

static inline bool has_bound(const struct experiment *e, enum measure m)
{
	return e->with_bound &&
	       (m == MEASURE_THROUGHPUT || m == MEASURE_MAKESPAN);
}

/* Of a measure that has one. */
static inline double bound_value(const struct experiment *e,
				 const struct trial *t, enum measure m)
{
	return m == MEASURE_THROUGHPUT ? trial_most_throughput(e, t) :
					 bound_makespan(&t->bound);
}

#endif
