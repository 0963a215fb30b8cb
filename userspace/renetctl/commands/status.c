// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <limits.h>
#include <string.h>

#include "renetctl/cli/answer.h"
#include "renetctl/cli/ask.h"
#include "renetctl/cli/output.h"
#include "renetctl/commands/overview.h"
#include "renetctl/commands/show.h"

static int check_renetd(struct cli *cli, struct error *err)
{
	unsigned int timeout = ASK_LOCAL_TIMEOUT;
	json_t *status;
	const char *why;
	int ret = cli_number(cli, "timeout", 1, INT_MAX, &timeout, err);

	if (!ret)
		ret = ask(cli, ask_query("status"), (int)timeout, &status, err);
	if (ret)
		return ret;
	overview_add(cli, status);
	if (cli->json)
		output_json(json_incref(status));
	else
		show_renetd(status);
	why = json_string_value(json_object_get(status, "coordinator_error"));
	if (why)
		ret = error_set(err, EIO,
				"this host has the coordinator's address: %s",
				why);
	json_decref(status);
	return ret;
}

static int run_status(struct cli *cli, struct error *err)
{
	int ret = check_renetd(cli, err);

	if (ret != -ENOTUNIQ || cli->json)
		return ret;
	cli->family = AF_INET;
	ret = check_renetd(cli, err);
	cli->family = AF_INET6;
	return ret ?: check_renetd(cli, err);
}

static const struct flag flags[] = {
	{ "timeout", "MS", "how long to wait for the answer [3000]" },
	{ 0 },
};

const struct command status_command = {
	.name = "status",
	.summary = "renetd's state alone; fails unless it answers",
	.help = "Show the state of this host's renetd, what its ports have carried and gained,\n"
		"any pins, drains and reservations, and what is wrong in the network.\n\n"
		"This fails unless renetd answers, or if it has the coordinator's address and\n"
		"cannot coordinate. It does not fail for want of a coordinator elsewhere, so\n"
		"it serves as a health check.",
	.flags = flags,
	.run = run_status,
};
