// SPDX-License-Identifier: GPL-2.0
#include "renetctl/commands/change.h"

#include <errno.h>

#include "renetctl/cli/output.h"

int change_read(struct cli *cli, struct saved_table *saved, struct error *err)
{
	const char *generation = cli_flag(cli, "if-generation");
	const char *path = cli_flag(cli, "file");
	int ret;

	if (path && cli->argc)
		return error_set(err, EINVAL, "give items or --file, not both");
	saved->table.if_generation = generation;
	if (generation &&
	    parse_number("--if-generation", generation, 0, UINT64_MAX,
			 &saved->table.generation, err))
		return -EINVAL;
	ret = path ? saved_load(saved, path, err) :
		     saved_parse_words(saved, cli->argc, cli->argv, err);
	cli->family = saved->family;
	return ret ?: cli_open(cli, err);
}

int change_keep_links(struct cli *cli, struct saved_table *saved,
		      struct error *err)
{
	struct kernel_link *links = saved->table.links;
	struct kernel_table held;
	unsigned int i;
	int ret;

	if (!cli->status.links)
		return 0;
	ret = kernel_dump(cli->kernel, &held, err);
	if (ret)
		return ret;
	for (i = 0; i < saved->table.link_count; i++) {
		unsigned int at = kernel_table_find_link(&held,
							 links[i].neighbour,
							 links[i].lane);

		if (!saved->described[i] && at != RENET_FIXED)
			links[i] = held.links[at];
	}
	kernel_table_release(&held);
	return 0;
}

int change_report(struct cli *cli, struct error *err)
{
	struct kernel_status s;
	int ret;

	if (!cli->json)
		return 0;
	ret = kernel_get(cli->kernel, &s, err);
	if (!ret)
		output_json(json_pack("{s:I, s:i, s:i}", "generation",
				      (json_int_t)s.generation, "entries",
				      s.entries, "links", s.links));
	return ret;
}
