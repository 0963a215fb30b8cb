// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>

#include "renetctl/cli/command.h"
#include "renetctl/cli/output.h"
#include "renetctl/saved/saved.h"

static int run_table(struct cli *cli, struct error *err)
{
	struct kernel_table table;
	int ret = cli_open(cli, err) ?: kernel_dump(cli->kernel, &table, err);

	if (ret)
		return ret;
	if (cli->json)
		output_json(saved_json(cli->family, &table));
	else
		saved_print(stdout, cli->family, &table);
	kernel_table_release(&table);
	return 0;
}

const struct command table_command = {
	.name = "table",
	.summary = "its links and forwarding entries",
	.help = "Print this host's links and entries. \"renetctl install --file\" loads\n"
		"both the text and the JSON back.",
	.run = run_table,
};
