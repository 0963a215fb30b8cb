// SPDX-License-Identifier: GPL-2.0
#include <errno.h>

#include "renetctl/cli/answer.h"
#include "renetctl/cli/ask.h"
#include "renetctl/cli/output.h"
#include "renetctl/cli/render.h"

static struct addr_text link_end(const json_t *link, size_t end)
{
	return value_address(json_array_get(link, end));
}

void render_topology(FILE *out, const json_t *topology)
{
	const json_t *link;
	size_t i;

	json_array_foreach(json_object_get(topology, "links"), i, link)
		fprintf(out, "%s %s\n", link_end(link, 0).s,
			link_end(link, 1).s);
}

void render_topology_dot(FILE *out, const json_t *topology)
{
	const json_t *item;
	size_t i;

	fprintf(out,
		"graph renet {\n"
		"\tlayout=neato;\n"
		"\toverlap=false;\n"
		"\tnode [shape=box, style=\"rounded,filled\", fillcolor=\"%s\"];\n",
		COLOUR_SMALL);
	json_array_foreach(json_object_get(topology, "nodes"), i, item) {
		fprintf(out, "\t\"%s\"", member_address(item, "key").s);
		if (member_true(item, "large"))
			fprintf(out, " [fillcolor=\"%s\"]", COLOUR_LARGE);
		if (!member_true(item, "connected"))
			fputs(" [style=\"rounded,dashed\"]", out);
		fputs(";\n", out);
	}
	json_array_foreach(json_object_get(topology, "links"), i, item)
		fprintf(out, "\t\"%s\" -- \"%s\";\n", link_end(item, 0).s,
			link_end(item, 1).s);
	fputs("}\n", out);
}

static int run_topology(struct cli *cli, struct error *err)
{
	bool dot = cli_flag(cli, "dot"), svg = cli_flag(cli, "svg");
	render_fn fn = render_topology;

	if (dot + svg + cli->json > 1)
		return error_set(err, EINVAL,
				 "give only one of --dot, --svg and --json");
	if (dot)
		fn = render_topology_dot;
	if (svg)
		fn = render_topology_svg;
	return render_answer(cli, ask_query("topology"), fn, err);
}

static const struct flag flags[] = {
	{ "dot", NULL, "print a Graphviz graph" },
	{ "svg", NULL, "print a picture" },
	{ 0 },
};

const struct command topology_command = {
	.name = "topology",
	.summary = "its links, as a list, a graph or a picture",
	.help = "Print the links of the network as it is now, one pair of nodes a line.",
	.flags = flags,
	.run = run_topology,
};
