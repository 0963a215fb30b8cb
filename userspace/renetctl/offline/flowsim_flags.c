// SPDX-License-Identifier: GPL-2.0
/* Turns the flags of "renetctl flowsim" into an experiment. */
#include <err.h>
#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#include "common/rate.h"
#include "defaults.h"
#include "renetctl/offline/flowsim.h"
#include "sim/flow/connections.h"

#define MS 1e-3
#define HOUR_MS 3.6e6
#define MIN_LOAD 1e-6
#define MAX_LOAD 1e6

struct real_flag {
	const char *name;
	double min;
	double max;
	double unit;
	double fallback;
	double *value;
};

static int parse_real(const struct real_flag *f, const char *text,
		      struct error *err)
{
	char *end;
	double number = strtod(text, &end);

	if (end == text || *end || text[strspn(text, "0123456789.eE+-")] ||
	    number < f->min || number > f->max)
		return error_set(
			err, EINVAL,
			"--%s must be a number%s from %g to %g, not \"%s\"",
			f->name, f->unit == MS ? " of milliseconds" : "",
			f->min, f->max, text);
	*f->value = number * f->unit;
	return 0;
}

static int read_reals(const struct cli *cli, struct experiment *e,
		      struct error *err)
{
	struct setup *s = &e->main.setup;
	const struct real_flag reals[] = {
		{ "switch-delay", 0, HOUR_MS, MS, 10, &e->switch_delay },
		{ "link-up", 0, HOUR_MS, MS, 0, &e->link_up },
		{ "hop-latency", 0, HOUR_MS, MS, 0, &s->hop_latency },
		{ "round-trip", 0, HOUR_MS, MS, NAN, &s->round_trip },
		{ "report-interval", 1, HOUR_MS, MS,
		  RENET_DEFAULT_REPORT_INTERVAL, &s->report_interval },
		{ "report-delay", 0, HOUR_MS, MS, 1, &s->report_delay },
		{ "table-delay", 0, HOUR_MS, MS, 1, &s->table_delay },
		{ "load", MIN_LOAD, MAX_LOAD, 1, 1, &s->load },
		{ "warm-up", 0, 1e9, 1, 0, &s->warm_up },
		{ "until", 1e-9, 1e9, 1, INFINITY, &s->until },
		{ "tolerance", 0, 0.1, 1, DEFAULT_TOLERANCE, &s->tolerance },
	};

	for (const struct real_flag *f = reals; f < reals + ARRAY_SIZE(reals);
	     f++) {
		const char *text = cli_flag(cli, f->name);

		*f->value = f->fallback * f->unit;
		if (text && parse_real(f, text, err))
			return -EINVAL;
	}
	s->switch_delay = e->switch_delay + e->link_up;
	if (isnan(s->round_trip))
		s->round_trip = connections_round_trip(s);
	if (s->warm_up >= s->until)
		return error_set(err, EINVAL,
				 "--warm-up must end before --until");
	return 0;
}

static int read_rate(const struct cli *cli, const char *flag, double *rate,
		     struct error *err)
{
	const char *text = cli_flag(cli, flag + strlen("--"));
	uint64_t bits;

	if (!text)
		return error_set(err, EINVAL,
				 "flowsim needs %s, such as 10gbit", flag);
	if (rate_parse(flag, text, &bits, err))
		return -EINVAL;
	*rate = bits / 8.0;
	return 0;
}

static int read_relay_rate(const struct cli *cli, struct setup *s,
			   struct error *err)
{
	const char *text = cli_flag(cli, "relay-rate");

	s->relay_limited = text;
	if (!text || !strcmp(text, "0"))
		return 0;
	return read_rate(cli, "--relay-rate", &s->relay_rate, err);
}

static int read_setup(const struct cli *cli, struct experiment *e,
		      struct error *err)
{
	struct setup *s = &e->main.setup;

	e->seeds = 1;
	if (!cli_flag(cli, "degree"))
		return error_set(err, EINVAL,
				 "flowsim needs --degree, the ports of a host");
	return cli_number(cli, "degree", 1, RENET_MAX_PORTS, &s->degree, err) ?:
		       read_rate(cli, "--port-rate", &s->port_rate, err)      ?:
		       read_rate(cli, "--fixed-rate", &s->fixed_rate, err)    ?:
		       read_relay_rate(cli, s, err)			      ?:
		       read_reals(cli, e, err)				      ?:
		       cli_number(cli, "seeds", 1, EXPERIMENT_MAX_SEEDS, &e->seeds, err) ?:
		       parse_number("--seed", cli_flag(cli, "seed") ?: "1", 0,
				    UINT64_MAX, &s->seed, err);
}

static int read_subject(const struct cli *cli, struct experiment *e,
			struct error *err)
{
	static const char *const names[] = { "virtual-roots", "change-cost",
					     "table-size" };
	const char *policy = cli_flag(cli, "policy");
	struct params *p = &e->main.setup.params;
	struct error why;

	e->subject = &coordinator_scheme;
	p->policy = POLICY_THROUGHPUT;
	for (size_t i = 0; policy && i < FLOW_BASELINES; i++)
		if (!strcasecmp(policy, flow_baselines[i]->name))
			e->subject = flow_baselines[i];
	if (policy && e->subject == &coordinator_scheme &&
	    params_set(p, "policy", policy, &why))
		return error_set(
			err, EINVAL,
			"%s; the baselines are fixed, ecmp, tailored, expander, matching and rotor",
			why.text);
	for (size_t i = 0; i < ARRAY_SIZE(names); i++) {
		const char *value = cli_flag(cli, names[i]);

		if (value && params_set(p, names[i], value, err))
			return -EINVAL;
	}
	return 0;
}

static int read_own_policy(const struct cli *cli, struct experiment *e,
			   struct error *err)
{
	e->own.command = cli_flag(cli, "policy-command");
	e->own.timeout = POLICY_TIMEOUT;
	if (!e->own.command)
		return 0;
	if (e->subject != &coordinator_scheme ||
	    e->main.setup.params.policy != POLICY_THROUGHPUT)
		return error_set(err, EINVAL,
				 "give --policy or --policy-command, not both");
	e->main.setup.params.dictated = true;
	e->main.setup.own = &e->own;
	return cli_number(cli, "policy-timeout", 1, HOUR_MS, &e->own.timeout,
			  err);
}

/* Those that only some policies can use. */
static int read_extras(const struct cli *cli, struct experiment *e,
		       struct error *err)
{
	struct setup *s = &e->main.setup;
	bool renet = e->subject == &coordinator_scheme;
	bool wired = renet && s->params.policy == POLICY_STATIC;

	if (wired && !cli_flag(cli, "circuits"))
		return error_set(err, EINVAL,
				 "--policy static needs --circuits FILE");
	if (!wired && cli_flag(cli, "circuits"))
		return error_set(err, EINVAL,
				 "--circuits needs --policy static");
	if (cli_flag(cli, "reserve") &&
	    (!renet || s->own || s->params.policy != POLICY_THROUGHPUT))
		return error_set(err, EINVAL,
				 "--reserve needs the policy throughput");
	if (cli_flag(cli, "round-trip") && !cli_flag(cli, "multipath"))
		return error_set(err, EINVAL, "--round-trip needs --multipath");
	s->multipath = renet && cli_flag(cli, "multipath");
	if (!renet && cli_flag(cli, "multipath"))
		warnx("warning: --multipath changes nothing, since a baseline gives each flow one path");
	return 0;
}

/* Leaves the reason in @t if the policy does not work with its ports. */
static void finish_trial(const struct experiment *e, struct trial *t)
{
	t->setup.params.degree = t->setup.degree;
	if (e->subject == &coordinator_scheme)
		params_finish(&t->setup.params, &t->refusal);
}

static int set_position(struct setup *s, enum sweep_axis axis, const char *text,
			struct error *err)
{
	const struct real_flag load = { "sweep-load", MIN_LOAD, MAX_LOAD, 1, 1,
					&s->load };
	uint64_t degree;

	if (axis == AXIS_LOAD)
		return parse_real(&load, text, err);
	if (parse_number("--sweep", text, 1, RENET_MAX_PORTS, &degree, err))
		return -EINVAL;
	s->degree = degree;
	return 0;
}

static int add_trial(struct experiment *e, enum sweep_axis axis,
		     const char *text, struct error *err)
{
	struct sweep *s = &e->sweeps[axis];
	struct trial t = { .setup = e->main.setup };
	unsigned int at;

	if (s->count == EXPERIMENT_MAX_SWEEP)
		return error_set(err, E2BIG, "a sweep takes at most %d values",
				 EXPERIMENT_MAX_SWEEP);
	if (set_position(&t.setup, axis, text, err))
		return -EINVAL;
	finish_trial(e, &t);
	if (!trial_ran(&t, 0) && !e->with_baselines)
		return error_set(err, EINVAL,
				 "%s; with --baselines, they alone run there",
				 t.refusal.text);
	for (at = s->count++; at && trial_position(&s->trials[at - 1], axis) >
					    trial_position(&t, axis);
	     at--)
		s->trials[at] = s->trials[at - 1];
	s->trials[at] = t;
	return 0;
}

static int read_sweep(const char *given, struct experiment *e,
		      enum sweep_axis axis, struct error *err)
{
	char *list = given ? xstrdup(given) : NULL, *rest = list;
	int ret = 0;

	while (rest && !ret)
		ret = add_trial(e, axis, strsep(&rest, ","), err);
	free(list);
	return ret;
}

int flowsim_read_flags(const struct cli *cli, struct experiment *e,
		       struct error *err)
{
	struct trial first;

	e->name = strcmp(cli->argv[0], "-") ? cli->argv[0] : "standard input";
	e->with_baselines = cli_flag(cli, "baselines") ||
			    cli_flag(cli, "report");
	e->with_bound = cli_flag(cli, "bound");
	if (read_setup(cli, e, err) || read_subject(cli, e, err) ||
	    read_own_policy(cli, e, err) || read_extras(cli, e, err))
		return -EINVAL;
	first = e->main;
	finish_trial(e, &first);
	if (!trial_ran(&first, 0))
		return error_set(
			err, EINVAL,
			"%s; throughput and the baselines work from one port",
			first.refusal.text);
	if (read_sweep(cli_flag(cli, "sweep"), e, AXIS_DEGREE, err) ||
	    read_sweep(cli_flag(cli, "sweep-load"), e, AXIS_LOAD, err))
		return -EINVAL;
	e->main = first;
	return 0;
}
