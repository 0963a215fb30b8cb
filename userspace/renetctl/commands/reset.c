// SPDX-License-Identifier: GPL-2.0
#include "renetctl/commands/change.h"

static int run_reset(struct cli *cli, struct error *err)
{
	int ret = cli_open(cli, err) ?: kernel_reset(cli->kernel, err);

	return ret ?: change_report(cli, err);
}

const struct command reset_command = {
	.name = "reset",
	.summary = "empty the table",
	.help = "Empty this host's table. Its traffic then takes the fixed network.",
	.run = run_reset,
};
