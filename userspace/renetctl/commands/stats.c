// SPDX-License-Identifier: GPL-2.0
#include <err.h>
#include <errno.h>
#include <string.h>

#include "common/series.h"
#include "renetctl/cli/answer.h"
#include "renetctl/cli/ask.h"
#include "renetctl/cli/output.h"

static json_t *network_figures(const json_t *network)
{
	json_t *array = json_array();

	for (const struct series *s = network_series; s->key; s++)
		if (json_object_get(network, s->key))
			json_array_append_new(
				array,
				json_pack("{s:s, s:I, s:s}", "name", s->key,
					  "value", member_int(network, s->key),
					  "help", s->help));
	return array;
}

/* Adds the sections that can be had; the module's are worth printing alone. */
static void gather_renetd(struct cli *cli, json_t *sections)
{
	json_t *status, *network = NULL;
	struct error why;
	int ret =
		ask(cli, ask_query("status"), ASK_LOCAL_TIMEOUT, &status, &why);

	if (!ret) {
		json_object_set(sections, "agent",
				json_object_get(status, "counters"));
		ret = ask(cli, ask_query("network"), ASK_LOCAL_TIMEOUT,
			  &network, &why);
	}
	if (!ret) {
		json_object_set(sections, "coordinator",
				json_object_get(network, "counters"));
		json_object_set_new(sections, "network",
				    network_figures(network));
	} else if (ret != -ESRCH && ret != -EACCES) {
		warnx("some counters are left out: %s", why.text);
	}
	json_decref(network);
	json_decref(status);
}

/* @name is NAME or SECTION.NAME. */
static json_t *find_counter(json_t *sections, const char *name)
{
	json_t *counters, *counter;
	const char *section;
	size_t i;

	json_object_foreach(sections, section, counters) {
		size_t len = strlen(section);
		bool dotted = !strncmp(name, section, len) && name[len] == '.';

		json_array_foreach(counters, i, counter)
			if (!strcmp(member_text(counter, "name"),
				    dotted ? name + len + 1 : name))
				return counter;
	}
	return NULL;
}

static int print_one(struct cli *cli, json_t *sections, struct error *err)
{
	const char *name = cli->argv[0];
	json_t *counter = find_counter(sections, name);

	if (!counter) {
		gather_renetd(cli, sections);
		counter = find_counter(sections, name);
	}
	if (!counter)
		return error_set(
			err, ENOENT,
			"no counter \"%s\"; \"renetctl stats\" lists them",
			name);
	if (cli->json)
		output_json(json_incref(counter));
	else if (cli_flag(cli, "explain"))
		printf("%lld\t%s\n", member_int(counter, "value"),
		       member_text(counter, "help"));
	else
		printf("%lld\n", member_int(counter, "value"));
	return 0;
}

/* { section: { name: that counter's @member } } */
static json_t *by_name(json_t *sections, const char *member)
{
	json_t *result = json_copy(sections), *counters, *counter;
	const char *section;
	size_t i;

	json_object_foreach(sections, section, counters) {
		json_t *object;

		if (json_is_null(counters))
			continue;
		object = json_object();
		json_array_foreach(counters, i, counter)
			json_object_set(object, member_text(counter, "name"),
					json_object_get(counter, member));
		json_object_set_new(result, section, object);
	}
	return result;
}

static void print_section(const char *section, json_t *counters, bool explain)
{
	json_t *counter;
	size_t i;

	printf("%s%s:%s\n", style(STYLE_BOLD), section, style(STYLE_PLAIN));
	json_array_foreach(counters, i, counter)
		printf("  %-24s %12lld%s%s\n", member_text(counter, "name"),
		       member_int(counter, "value"), explain ? "  " : "",
		       explain ? member_text(counter, "help") : "");
}

static void print_all(struct cli *cli, json_t *sections)
{
	bool explain = cli_flag(cli, "explain");
	json_t *counters, *result;
	const char *section;

	gather_renetd(cli, sections);
	if (cli->json) {
		result = by_name(sections, "value");
		if (explain)
			json_object_set_new(result, "help",
					    by_name(sections, "help"));
		output_json(result);
		return;
	}
	json_object_foreach(sections, section, counters)
		if (!json_is_null(counters))
			print_section(section, counters, explain);
}

static int run_stats(struct cli *cli, struct error *err)
{
	json_t *counters, *sections;
	int ret = cli_open(cli, err);

	if (!ret)
		ret = kernel_counters(cli->kernel, &counters, err);
	if (ret)
		return ret;
	sections = json_pack("{s:o, s:n, s:n, s:n}", "kernel", counters,
			     "agent", "coordinator", "network");
	if (cli->argc)
		ret = print_one(cli, sections, err);
	else
		print_all(cli, sections);
	json_decref(sections);
	return ret;
}

static const struct flag flags[] = {
	{ "explain", NULL, "say what each counter means" },
	{ 0 },
};

const struct command stats_command = {
	.name = "stats",
	.summary = "the counters of the module and of renetd",
	.operands = "[[SECTION.]NAME]",
	.help = "Print the counters of the module and, where renetd runs, of the agent,\n"
		"the coordinator and the network. With NAME, print only that value.",
	.flags = flags,
	.max_operands = 1,
	.run = run_stats,
};
