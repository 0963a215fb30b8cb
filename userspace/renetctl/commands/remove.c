// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <limits.h>

#include "renetctl/commands/change.h"

static int remove_tree(struct cli *cli, const char *text, struct error *err)
{
	struct addr owner;
	int ret;

	if (cli->argc || cli->given_count > 1)
		return error_set(err, EINVAL,
				 "--tree takes one owner, and nothing else");
	ret = cli_address(cli, text, &owner, err) ?: cli_open(cli, err);
	return ret ?: kernel_remove_tree(cli->kernel, owner.key, err);
}

static int remove_entries(struct cli *cli, struct error *err)
{
	struct saved_table saved;
	int ret;

	saved_init(&saved, cli->family);
	saved.matches_only = true;
	ret = change_read(cli, &saved, err);
	if (!ret && !saved.table.entry_count)
		ret = error_set(
			err, EINVAL,
			"name the entries to remove; a link goes with its last entry");
	if (!ret)
		ret = kernel_remove(cli->kernel, &saved.table, err);
	saved_release(&saved);
	return ret;
}

static int run_remove(struct cli *cli, struct error *err)
{
	const char *owner = cli_flag(cli, "tree");
	int ret = owner ? remove_tree(cli, owner, err) :
			  remove_entries(cli, err);

	return ret ?: change_report(cli, err);
}

static const struct flag flags[] = {
	{ "tree", "OWNER", "remove every up and down entry of OWNER's tree" },
	{ "file", "FILE", CHANGE_FILE_HELP },
	{ "if-generation", "N", CHANGE_GENERATION_HELP },
	{ 0 },
};

const struct command remove_command = {
	.name = "remove",
	.summary = "remove entries",
	.operands = "[ITEM]...",
	.help = "Remove entries, wherever they point; TARGET may be left out.\n\n" CHANGE_ITEMS_HELP,
	.flags = flags,
	.max_operands = INT_MAX,
	.run = run_remove,
};
