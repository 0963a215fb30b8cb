// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdlib.h>

#include "renetctl/cli/command.h"
#include "renetctl/cli/output.h"
#include "renetctl/saved/saved.h"

/* Keeps the one entry that decides for this host's own packets, if any does. */
static void keep_entry_to(struct kernel_table *table,
			  const struct kernel_config *config, struct addr dst)
{
	const struct renet_entry *e =
		renet_decide(table->entries, table->entry_count,
			     addr_first(config->address, config->key_len),
			     addr_first(dst, config->key_len));

	table->entry_count = !!e;
	if (!e)
		return;
	if (table->ways)
		table->ways[0] = table->ways[e - table->entries];
	table->entries[0] = *e;
}

static int run_table(struct cli *cli, struct error *err)
{
	const char *to = cli_flag(cli, "to");
	struct kernel_table table;
	struct addr dst;
	int ret;

	if (to && cli_flag(cli, "links"))
		return error_set(err, EINVAL, "give --links or --to, not both");
	if (to && cli_address(cli, to, &dst, err))
		return -EINVAL;
	ret = cli_open(cli, err) ?: kernel_dump(cli->kernel, &table, err);
	if (ret)
		return ret;
	if (to)
		keep_entry_to(&table, &cli->status.config, dst);
	if (cli_flag(cli, "links"))
		table.entry_count = 0;
	if (cli->json)
		output_json(saved_json(cli->family, &table));
	else
		saved_print(stdout, cli->family, &table);
	kernel_table_release(&table);
	return 0;
}

static const struct flag flags[] = {
	{ "links", NULL, "leave out the entries" },
	{ "to", "HOST",
	  "leave out all entries but the one that leads to HOST" },
	{ 0 },
};

const struct command table_command = {
	.name = "table",
	.summary = "its links and forwarding entries",
	.help = "Print this host's links and entries. \"renetctl install --file\" loads\n"
		"both the text and the JSON back.",
	.flags = flags,
	.run = run_table,
};
