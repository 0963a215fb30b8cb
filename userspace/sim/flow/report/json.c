// SPDX-License-Identifier: GPL-2.0
/* Times are in seconds, and rates in bit/s. */
#include <math.h>

#include "common/status.h"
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

static json_t *reals_json(const double *values, unsigned int count)
{
	json_t *list = json_array();

	for (unsigned int i = 0; i < count; i++)
		json_array_append_new(list, json_real(values[i]));
	return list;
}

static json_t *iterations_json(const struct iterations *all)
{
	json_t *o = json_pack("{siso}", "count", (int)all->count, "times",
			      reals_json(all->times,
					 MIN(all->count, LISTED_ITERATIONS)));

	set_real(o, "first", all->count ? all->times[0] : NAN);
	set_real(o, "steady", all->count ? all->steady : NAN);
	return o;
}

static json_t *intervals_json(const struct experiment *e,
			      const struct spread *spreads)
{
	static const char *const keys[] = {
		[MEASURE_MEAN] = "fct_mean",
		[MEASURE_P50] = "fct_p50",
		[MEASURE_P99] = "fct_p99",
		[MEASURE_MAKESPAN] = "makespan",
		[MEASURE_FIRST_ITERATION] = "first_iteration",
		[MEASURE_ITERATION] = "steady_iteration",
		[MEASURE_THROUGHPUT] = "throughput",
	};
	json_t *all = json_object();

	for (enum measure m = 0; m < ARRAY_SIZE(keys); m++) {
		double unit = m == MEASURE_THROUGHPUT ? 8 : 1;
		double margin = spread_margin(&spreads[m]);
		json_t *o;

		if ((m == MEASURE_FIRST_ITERATION || m == MEASURE_ITERATION) &&
		    !experiment_iterates(e))
			continue;
		o = json_object();
		set_real(o, "mean", unit * spreads[m].mean);
		set_real(o, "low", unit * (spreads[m].mean - margin));
		set_real(o, "high", unit * (spreads[m].mean + margin));
		json_object_set_new(all, keys[m], o);
	}
	return all;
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
	json_object_set_new(o, "cut", json_boolean(run->cut));
	if (experiment_iterates(e))
		json_object_set_new(o, "iterations",
				    iterations_json(&run->iterations));
	if (e->seeds > 1)
		json_object_set_new(o, "intervals",
				    intervals_json(e, t->spreads[index]));
	json_object_set_new(o, "fct", completion_json(&run->all));
	json_object_set_new(o, "fct_percentiles",
			    reals_json(run->percentiles,
				       run->all.flows ? PERCENTILES : 0));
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
					      "makespan",
					      bound_makespan(&t->bound), "gap",
					      bound_gap(&t->bound)));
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

static void add_own_policy(json_t *o, const struct own_policy *own)
{
	json_object_set_new(o, "policy_answers", json_integer(own->answers));
	json_object_set_new(o, "policy_refusals", json_integer(own->refusals));
	json_object_set_new(o, "policy_first_refusal",
			    own->refusals ?
				    status_text(own->first_refusal.text) :
				    json_null());
}

json_t *experiment_json(const struct experiment *e)
{
	static const char *const keys[NR_AXES] = { "sweep", "sweep_load" };
	const struct setup *s = &e->main.setup;
	json_t *o = json_pack("{sssi}", "policy", run_name(e, 0), "hosts",
			      (int)e->workload->hosts);

	set_real(o, "port_rate", 8 * s->port_rate);
	set_real(o, "fixed_rate", 8 * s->fixed_rate);
	set_real(o, "switch_delay", e->switch_delay);
	set_real(o, "link_up", e->link_up);
	set_real(o, "hop_latency", s->hop_latency);
	set_real(o, "relay_rate", s->relay_limited ? 8 * s->relay_rate : NAN);
	json_object_set_new(o, "multipath", json_boolean(s->multipath));
	json_object_set_new(o, "reserved", json_boolean(e->nr_reserved));
	json_object_set_new(o, "seeds", json_integer(e->seeds));
	if (s->own)
		add_own_policy(o, s->own);
	set_real(o, "tolerance", s->tolerance);
	add_trial(o, e, &e->main);
	for (int axis = 0; axis < NR_AXES; axis++)
		if (e->sweeps[axis].count)
			json_object_set_new(o, keys[axis],
					    sweep_json(e, &e->sweeps[axis]));
	return o;
}
