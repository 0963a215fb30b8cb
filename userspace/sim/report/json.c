// SPDX-License-Identifier: GPL-2.0
#include "sim/study.h"
#include "trace/summary.h"

static void set_count(json_t *object, const char *key, uint64_t value)
{
	json_object_set_new(object, key, json_integer(value));
}

static void set_real(json_t *object, const char *key, double value)
{
	json_object_set_new(object, key, json_real(value));
}

static json_t *entropy_json(const struct entropy *h)
{
	return json_pack("{sfsfsfsfsf}", "src", h->src, "dst", h->dst, "joint",
			 h->joint, "dst_given_src", h->dst_given_src,
			 "src_given_dst", h->src_given_dst);
}

static json_t *add_cost(json_t *o, const struct cost *c)
{
	set_real(o, "hops", cost_share(c, c->hops));
	set_real(o, "link_changes", cost_share(c, c->link_changes));
	set_real(o, "cost", cost_mean(c));
	set_count(o, "fixed_network", c->fixed_network);
	set_real(o, "fixed_network_share", cost_share(c, c->fixed_network));
	return o;
}

static json_t *baselines_json(const struct study_setting *setting)
{
	json_t *all = json_object();

	for (size_t i = 0; i < NR_BASELINES; i++) {
		json_t *o = add_cost(json_object(), &setting->baselines[i]);

		set_count(o, "max_degree", setting->baselines[i].max_degree);
		json_object_set_new(all, baselines[i].key, o);
	}
	return all;
}

static json_t *lengths_json(const struct run *run)
{
	json_t *o = json_object();

	set_count(o, "p50", run_percentile(run, 50));
	set_count(o, "p90", run_percentile(run, 90));
	set_count(o, "p99", run_percentile(run, 99));
	set_count(o, "max", run_percentile(run, 100));
	return o;
}

static json_t *add_setting(json_t *o, const struct study *s,
			   const struct study_setting *setting)
{
	const struct run *run = &setting->run;

	json_object_set_new(o, "policy",
			    json_string(policy_name(run->params.policy)));
	set_count(o, "degree", run->params.degree);
	set_count(o, "virtual_roots", run->params.virtual_roots);
	add_cost(o, &run->cost);
	if (s->trace->weighted)
		set_real(o, "weighted_hops", run->weighted_hops);
	set_count(o, "resets", run->stats.resets);
	set_real(o, "coordinator_messages", run_messages(run));
	set_count(o, "max_degree", run->stats.max_degree);
	set_count(o, "max_entries", run->stats.max_entries);
	json_object_set_new(o, "route_length", lengths_json(run));
	set_real(o, "lower_bound",
		 entropy_bound(&s->entropy, run->params.degree));
	if (s->with_baselines)
		json_object_set_new(o, "baselines", baselines_json(setting));
	return o;
}

static json_t *sparsity_json(const struct study *s)
{
	json_t *o = json_object();

	set_real(o, "c", s->least.c);
	set_count(o, "delta", s->least.delta);
	set_real(o, "c_whole", (double)s->trace->nr_edges / s->trace->nodes);
	return o;
}

static json_t *suggested_json(const struct params *p)
{
	if (!p->degree)
		return json_null();
	return json_pack("{sfsi}", "sparsity", p->sparsity, "degree",
			 (int)p->degree);
}

static json_t *windows_json(const struct study *s)
{
	json_t *all = json_array();

	for (size_t i = 0; i < s->nr_windows; i++) {
		json_t *o = json_object();

		set_count(o, "requests", s->main.run.windows[i].requests);
		add_cost(o, &s->main.run.windows[i]);
		json_object_set_new(o, "entropy",
				    entropy_json(&s->window_entropy[i]));
		json_array_append_new(all, o);
	}
	return all;
}

static json_t *sweep_json(const struct study *s)
{
	json_t *all = json_array();

	for (size_t i = 0; i < s->nr_sweep; i++)
		json_array_append_new(all, add_setting(json_object(), s,
						       &s->sweep[i]));
	return all;
}

json_t *study_json(const struct study *s)
{
	json_t *o = json_object();

	set_count(o, "nodes", s->trace->nodes);
	set_count(o, "requests", s->trace->requests);
	set_count(o, "pairs", s->trace->nr_edges);
	set_count(o, "ordered_pairs", s->trace->nr_pairs);
	if (s->trace->sized)
		set_count(o, "bytes", s->trace->bytes);
	trace_add_json(s->trace, o);
	set_count(o, "fixed_network_hops", fixed_hops(s->trace->nodes));
	add_setting(o, s, &s->main);
	json_object_set_new(o, "entropy", entropy_json(&s->entropy));
	json_object_set_new(o, "sparsity", sparsity_json(s));
	json_object_set_new(o, "suggested", suggested_json(&s->suggested));
	if (s->nr_sweep)
		json_object_set_new(o, "sweep", sweep_json(s));
	set_count(o, "window", s->window);
	json_object_set_new(o, "windows", windows_json(s));
	return o;
}
