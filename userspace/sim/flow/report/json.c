// SPDX-License-Identifier: GPL-2.0
/* Times are in seconds, and rates in bit/s. */
#include <math.h>

#include "sim/flow/report/experiment.h"

static void set_real(json_t *o, const char *key, double value)
{
	json_object_set_new(o, key,
			    isfinite(value) ? json_real(value) : json_null());
}

static json_t *completion_json(const struct completion *c)
{
	json_t *o = json_object();

	set_real(o, "mean", c->flows ? c->mean : NAN);
	set_real(o, "p50", c->flows ? c->p50 : NAN);
	set_real(o, "p99", c->flows ? c->p99 : NAN);
	return o;
}

static json_t *sizes_json(const struct outcome *run)
{
	json_t *list = json_array();

	for (unsigned int i = 0; i < SIZE_CLASSES; i++) {
		json_t *o = completion_json(&run->by_size[i]);

		set_real(o, "max_bytes", size_class_limit(i));
		json_object_set_new(o, "flows",
				    json_integer(run->by_size[i].flows));
		json_array_append_new(list, o);
	}
	return list;
}

static json_t *timeline_json(const struct outcome *run)
{
	json_t *rates = json_array();

	for (unsigned int bin = 0; bin < outcome_bins(run); bin++)
		json_array_append_new(rates,
				      json_real(8 * outcome_rate(run, bin)));
	return json_pack("{sfso}", "step", run->timeline.width, "throughput",
			 rates);
}

static json_t *tuning_json(const struct scheme *scheme, struct tuning tuning)
{
	json_t *o = json_pack("{sf}", "courtesy", tuning.courtesy);

	if (scheme->pace_name)
		set_real(o, scheme->pace_name, tuning.pace);
	return o;
}

static void add_run(json_t *o, const struct experiment *e,
		    const struct trial *t, unsigned int index)
{
	const struct outcome *run = &t->runs[index];
	uint32_t unfinished = e->workload->count - run->all.flows;
	const struct scheme *scheme = run_scheme(e, index);

	json_object_set_new(o, "flows", json_integer(run->all.flows));
	json_object_set_new(o, "unfinished", json_integer(unfinished));
	json_object_set_new(
		o, "bytes",
		json_integer(unfinished ? llround(run->bytes) :
					  (json_int_t)e->workload->bytes));
	set_real(o, "makespan", run->makespan);
	json_object_set_new(o, "fct", completion_json(&run->all));
	json_object_set_new(o, "fct_by_size", sizes_json(run));
	set_real(o, "throughput", 8 * run->throughput);
	set_real(o, "hops_per_byte", run->hops_per_byte);
	set_real(o, "fixed_share", run->fixed_share);
	json_object_set_new(o, "busiest_link",
			    json_pack("{sssf}", "kind",
				      link_kind_name(run->busiest_kind), "load",
				      run->busiest_load));
	json_object_set_new(o, "circuit_changes",
			    json_integer(llround(run->circuit_changes)));
	if (scheme->tunings)
		json_object_set_new(o, "tuning",
				    tuning_json(scheme, run->tuning));
	json_object_set_new(o, "timeline", timeline_json(run));
}

static json_t *baselines_json(const struct experiment *e, const struct trial *t)
{
	json_t *all = json_object();

	for (unsigned int run = 1; run < TRIAL_MAX_RUNS; run++) {
		json_t *o = json_object();

		add_run(o, e, t, run);
		json_object_set_new(all, run_name(e, run), o);
	}
	return all;
}

static void add_trial(json_t *o, const struct experiment *e,
		      const struct trial *t)
{
	json_object_set_new(o, "degree", json_integer(t->setup.degree));
	set_real(o, "load", t->setup.load);
	if (trial_ran(t, 0))
		add_run(o, e, t, 0);
	else
		json_object_set_new(o, "refused", json_string(t->refusal.text));
	if (e->with_baselines)
		json_object_set_new(o, "baselines", baselines_json(e, t));
	if (e->with_bound)
		json_object_set_new(o, "bound",
				    json_pack("{sfsfsf}", "throughput",
					      8 * trial_most_throughput(e, t),
					      "makespan", t->bound.makespan,
					      "gap", t->bound.gap));
}

static json_t *sweep_json(const struct experiment *e, const struct sweep *sweep)
{
	json_t *list = json_array();

	for (unsigned int i = 0; i < sweep->count; i++) {
		json_t *o = json_object();

		add_trial(o, e, &sweep->trials[i]);
		json_array_append_new(list, o);
	}
	return list;
}

json_t *experiment_json(const struct experiment *e)
{
	static const char *const keys[NR_AXES] = { "sweep", "sweep_load" };
	const struct setup *s = &e->main.setup;
	json_t *o = json_pack("{sssi}", "policy", run_name(e, 0), "hosts",
			      (int)e->workload->hosts);

	set_real(o, "port_rate", 8 * s->port_rate);
	set_real(o, "fixed_rate", 8 * s->fixed_rate);
	set_real(o, "switch_delay", s->switch_delay);
	set_real(o, "tolerance", s->tolerance);
	add_trial(o, e, &e->main);
	for (int axis = 0; axis < NR_AXES; axis++)
		if (e->sweeps[axis].count)
			json_object_set_new(o, keys[axis],
					    sweep_json(e, &e->sweeps[axis]));
	return o;
}
