// SPDX-License-Identifier: GPL-2.0
#include <string.h>

#include "renetctl/cli/answer.h"
#include "renetctl/cli/ask.h"
#include "renetctl/cli/output.h"
#include "renetctl/cli/render.h"

static int column_width(const json_t *nodes, const char *key,
			const char *heading)
{
	size_t i, width = strlen(heading);
	const json_t *node;

	json_array_foreach(nodes, i, node)
		width = MAX(width, strlen(member_address(node, key).s));
	return (int)width;
}

static void print_state(FILE *out, const json_t *node)
{
	long long omitted = member_int(node, "omitted");
	const json_t *problem;
	size_t i;

	if (!member_true(node, "connected"))
		fprintf(out, "%sdisconnected", style(STYLE_BAD));
	else if (!member_true(node, "settled"))
		fprintf(out, "%schanging", style(STYLE_WARN));
	else
		fprintf(out, "%ssettled", style(STYLE_GOOD));
	if (omitted)
		fprintf(out, "%s; its table has no room for %lld member%s",
			style(STYLE_WARN), omitted, plural(omitted));
	json_array_foreach(json_object_get(node, "problems"), i, problem)
		if (strcmp(member_text(problem, "kind"), "disconnected") != 0)
			fprintf(out, "%s; %s", style(STYLE_BAD),
				member_text(problem, "text"));
	fprintf(out, "%s\n", style(STYLE_PLAIN));
}

void render_nodes(FILE *out, const json_t *nodes)
{
	int key = column_width(nodes, "key", "NODE");
	int endpoint = column_width(nodes, "endpoint", "ENDPOINT");
	const json_t *node;
	size_t i;

	fprintf(out,
		"%s%-*s  %-*s  SIZE   WORKING-SET  HELPS  LINKS  ENTRIES  STATE%s\n",
		style(STYLE_BOLD), key, "NODE", endpoint, "ENDPOINT",
		style(STYLE_PLAIN));
	json_array_foreach(nodes, i, node) {
		fprintf(out, "%-*s  %-*s  %s  %11lld  %5lld  %5lld  %7lld  ",
			key, member_address(node, "key").s, endpoint,
			member_address(node, "endpoint").s,
			member_true(node, "large") ? "large" : "small",
			member_int(node, "working_set"),
			member_int(node, "helps"), member_int(node, "links"),
			member_int(node, "entries"));
		print_state(out, node);
	}
}

static int run_nodes(struct cli *cli, struct error *err)
{
	return render_answer(cli, ask_query("nodes"), render_nodes, err);
}

const struct command nodes_command = {
	.name = "nodes",
	.summary = "its members",
	.help = "List the members: small or large, the size of the working set, the\n"
		"pairs that each helps, its links and entries, and what is wrong with its\n"
		"circuits or ports.",
	.run = run_nodes,
};
