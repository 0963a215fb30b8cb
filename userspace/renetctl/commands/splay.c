// SPDX-License-Identifier: GPL-2.0
#include <limits.h>

#include "renetctl/commands/change.h"

static int run_splay(struct cli *cli, struct error *err)
{
	struct saved_table saved;
	struct addr owner;
	int ret = cli_address(cli, cli->argv[0], &owner, err);

	if (ret)
		return ret;
	cli->argc--;
	cli->argv++;
	saved_init(&saved, cli->family);
	ret = change_read(cli, &saved, err);
	if (!ret)
		ret = change_keep_links(cli, &saved, err);
	if (!ret)
		ret = kernel_splay(cli->kernel, owner.key, &saved.table, err);
	saved_release(&saved);
	return ret ?: change_report(cli, err);
}

static const struct flag flags[] = {
	{ "file", "FILE", CHANGE_FILE_HELP },
	{ "if-generation", "N", CHANGE_GENERATION_HELP },
	{ 0 },
};

const struct command splay_command = {
	.name = "splay",
	.summary = "replace this host's entries of one ego-tree",
	.operands = "OWNER [ITEM]...",
	.help = "Replace this host's up and down entries of OWNER's ego-tree.\n\n" CHANGE_ITEMS_HELP,
	.flags = flags,
	.min_operands = 1,
	.max_operands = INT_MAX,
	.run = run_splay,
};
