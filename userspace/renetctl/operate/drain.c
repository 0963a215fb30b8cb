// SPDX-License-Identifier: GPL-2.0
#include <errno.h>

#include "common/status.h"
#include "renetctl/cli/answer.h"
#include "renetctl/cli/output.h"
#include "renetctl/operate/order.h"

static int give(struct cli *cli, const char *name, json_t **drains,
		struct error *err)
{
	const char *host = cli_flag(cli, "host");
	json_t *query;
	struct addr a;
	int ret;

	if (host && order_host(cli, host, &a, err))
		return -EINVAL;
	query = ask_query(name);
	if (host)
		json_object_set_new(query, "host", json_string(addr_text(a).s));
	if (cli->argc)
		json_object_set_new(query, "port", status_text(cli->argv[0]));
	ret = order_give(cli, query, NULL, drains, err);
	json_decref(query);
	return ret;
}

static void print_drains(const struct cli *cli, json_t *drains,
			 const char *state)
{
	const json_t *drain;
	size_t i;

	if (cli->json) {
		output_json(json_incref(drains));
		return;
	}
	json_array_foreach(drains, i, drain)
		printf("%s %s\n",
		       json_string_value(json_object_get(drain, "device")) ?:
			       member_text(drain, "port"),
		       state);
	if (!json_array_size(drains))
		puts("nothing was drained");
}

static int run_drain(struct cli *cli, struct error *err)
{
	json_t *drains = NULL;
	long long deadline;
	struct error why;
	int ret = order_deadline(cli, &deadline, err);

	ret = ret ?: give(cli, "drain", &drains, err);
	if (!ret && order_await(cli, "drains", drains, deadline, &why))
		ret = error_set(
			err, ETIMEDOUT,
			"it is not yet safe to pull the cable, since a host may still send on it: %s",
			why.text);
	if (!ret)
		print_drains(cli, drains,
			     deadline ? "is drained; its cable may be pulled" :
					"is being drained");
	json_decref(drains);
	return ret;
}

static int run_undrain(struct cli *cli, struct error *err)
{
	json_t *drains = NULL;
	int ret = give(cli, "undrain", &drains, err);

	if (!ret)
		print_drains(cli, drains, "is back in use");
	json_decref(drains);
	return ret;
}

static const struct flag host_flags[] = {
	{ "host", "HOST", "another member, instead of this one" },
	{ 0 },
};

static const struct flag wait_flags[] = {
	WAIT_FLAG,
	{ 0 },
};

const struct command drain_command = {
	.name = "drain",
	.summary = "take a port, or all of this host's, out of use",
	.operands = "[PORT]",
	.help = "Move all traffic off a circuit port of this host, or off all of them, and\n"
		"return when the cable may be pulled. PORT is a device or its label.",
	.flags = wait_flags,
	.shared_flags = host_flags,
	.max_operands = 1,
	.run = run_drain,
};

const struct command undrain_command = {
	.name = "undrain",
	.summary = "put it back in use",
	.operands = "[PORT]",
	.help = "Put a drained port of this host, or all of them, back in use.",
	.flags = host_flags,
	.max_operands = 1,
	.run = run_undrain,
};
