// SPDX-License-Identifier: GPL-2.0
#include "renetctl/doctor/doctor.h"

#include <errno.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include "common/status.h"
#include "renetctl/cli/answer.h"
#include "renetctl/cli/ask.h"
#include "renetctl/cli/output.h"

static const struct {
	const char *name;
	enum style style;
} verdicts[] = {
	[VERDICT_OK] = { "ok", STYLE_GOOD },
	[VERDICT_SKIPPED] = { "skipped", STYLE_PLAIN },
	[VERDICT_WARNING] = { "warning", STYLE_WARN },
	[VERDICT_FAILURE] = { "failure", STYLE_BAD },
};

static const struct {
	const char *name;
	void (*run)(struct doctor *d);
} checks[] = {
	{ "module", doctor_check_module },
	{ "signature", doctor_check_signature },
	{ "settings", doctor_check_settings },
	{ "key", doctor_check_key },
	{ "renetd", doctor_check_renetd },
	{ "coordinator", doctor_check_coordinator },
	{ "address", doctor_check_address },
	{ "links", doctor_check_links },
	{ "health", doctor_check_health },
	{ "geneve", doctor_check_geneve },
	{ "rp_filter", doctor_check_rp_filter },
	{ "mtu", doctor_check_mtu },
	{ "firewall", doctor_check_firewall },
	{ "filters", doctor_check_filters },
	{ "queues", doctor_check_queues },
	{ "steering", doctor_check_steering },
	{ "multipath", doctor_check_multipath },
	{ "cabling", doctor_check_cabling },
};

__printf(1, 0) static json_t *sentence(const char *fmt, va_list args)
{
	char text[1024];

	vsnprintf(text, sizeof(text), fmt, args);
	return status_text(text);
}

void doctor_say(struct doctor *d, enum verdict result, const char *fmt, ...)
{
	va_list args;

	va_start(args, fmt);
	json_array_append_new(d->findings,
			      json_pack("{s:s, s:s, s:o, s:n}", "check",
					d->check, "result",
					verdicts[result].name, "message",
					sentence(fmt, args), "fix"));
	va_end(args);
}

void doctor_fix(struct doctor *d, const char *fmt, ...)
{
	size_t last = json_array_size(d->findings) - 1;
	va_list args;

	va_start(args, fmt);
	json_object_set_new(json_array_get(d->findings, last), "fix",
			    sentence(fmt, args));
	va_end(args);
}

static enum verdict verdict_of(const json_t *finding)
{
	enum verdict verdict = VERDICT_FAILURE;

	while (verdict && strcmp(verdicts[verdict].name,
				 member_text(finding, "result")) != 0)
		verdict--;
	return verdict;
}

static void print_finding(const json_t *finding)
{
	printf("%s%-8s%s %-12s %s\n",
	       style(verdicts[verdict_of(finding)].style),
	       member_text(finding, "result"), style(STYLE_PLAIN),
	       member_text(finding, "check"), member_text(finding, "message"));
	if (json_is_string(json_object_get(finding, "fix")))
		printf("%21s %sfix:%s %s\n", "", style(STYLE_BOLD),
		       style(STYLE_PLAIN), member_text(finding, "fix"));
}

static void learn_from_options(struct doctor *d)
{
	const struct options *o = &d->options;

	d->network = o->network;
	d->coordinator = o->coordinator;
	d->control_port = o->control_port;
	d->tunnel_port = o->links == LINKS_TUNNEL ? o->tunnel_port : 0;
}

static void learn_from_module(struct doctor *d)
{
	const struct kernel_config *config = &d->cli->status.config;
	struct error ignored;

	d->network = config->prefix;
	d->control_port = config->control_port ?: d->control_port;
	d->tunnel_port = config->tunnel.port;
	d->table_hidden = kernel_dump(d->cli->kernel, &d->table, &ignored);
}

static int learn(struct doctor *d, struct error *err)
{
	struct cli *cli = d->cli;
	struct error ignored;
	int ret;

	doctor_load_settings(d);
	if (d->has_options)
		learn_from_options(d);
	ret = cli_open(cli, err);
	if (ret == -ENOTUNIQ)
		return ret;
	d->loaded = !ret || ret == -ENOENT;
	d->configured = !ret;
	if (d->configured)
		learn_from_module(d);
	d->renetd_code = ask(cli, ask_query("status"), ASK_LOCAL_TIMEOUT,
			     &d->renetd, &d->renetd_error);
	addr_parse(member_text(d->renetd, "coordinator_address"),
		   &d->coordinator, &ignored);
	doctor_load_devices(d);
	doctor_load_rules(d);
	return 0;
}

static int report(struct doctor *d, struct error *err)
{
	const json_t *finding;
	int failures = 0;
	size_t i;

	json_array_foreach(d->findings, i, finding) {
		failures += verdict_of(finding) == VERDICT_FAILURE;
		if (!d->cli->json)
			print_finding(finding);
	}
	if (d->cli->json)
		output_json(json_incref(d->findings));
	if (failures)
		return error_set(err, EIO, "found %d problem%s", failures,
				 plural(failures));
	return 0;
}

static int run_doctor(struct cli *cli, struct error *err)
{
	struct doctor d = { .cli = cli, .findings = json_array() };
	int ret = learn(&d, err);
	size_t i;

	for (i = 0; !ret && i < ARRAY_SIZE(checks); i++) {
		d.check = checks[i].name;
		checks[i].run(&d);
	}
	if (!ret)
		ret = report(&d, err);
	kernel_table_release(&d.table);
	json_decref(d.devices);
	free(d.nft);
	free(d.legacy);
	json_decref(d.renetd);
	json_decref(d.findings);
	return ret;
}

static const struct flag flags[] = {
	{ "config", "FILE", "renetd's settings [" OPTIONS_DEFAULT_FILE "]" },
	{ "cabling", NULL, "have the switch try every idle port" },
	{ 0 },
};

const struct command doctor_command = {
	.name = "doctor",
	.summary = "find what keeps it from working",
	.operands = "[-- RENETD-FLAG...]",
	.help = "Check the module, its signature, renetd's settings, the key, the\n"
		"coordinator, the links and their health, rp_filter, MTUs, filters, queues,\n"
		"routes and MPTCP, and say how to mend each fault. This changes nothing,\n"
		"but for idle circuits under --cabling.",
	.flags = flags,
	.max_operands = INT_MAX,
	.run = run_doctor,
};
