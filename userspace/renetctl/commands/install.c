// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <limits.h>

#include "renetctl/commands/change.h"

static int run_install(struct cli *cli, struct error *err)
{
	bool replace = cli_flag(cli, "replace");
	struct saved_table saved;
	int ret;

	if (!cli->argc && !cli_flag(cli, "file"))
		return error_set(
			err, EINVAL,
			"install needs items or --file; see \"renetctl install --help\"");
	saved_init(&saved, cli->family);
	ret = change_read(cli, &saved, err);
	if (!ret && !replace)
		ret = change_keep_links(cli, &saved, err);
	if (!ret)
		ret = kernel_install(cli->kernel, &saved.table, replace, err);
	saved_release(&saved);
	return ret ?: change_report(cli, err);
}

static const struct flag flags[] = {
	{ "file", "FILE", CHANGE_FILE_HELP },
	{ "replace", NULL, "replace the whole table" },
	{ "if-generation", "N", CHANGE_GENERATION_HELP },
	{ 0 },
};

const struct command install_command = {
	.name = "install",
	.summary = "add entries, or load a saved table",
	.operands = "[ITEM]...",
	.help = "Add entries. Each replaces the one that matches the same packets.\n\n" CHANGE_ITEMS_HELP,
	.flags = flags,
	.max_operands = INT_MAX,
	.run = run_install,
};
