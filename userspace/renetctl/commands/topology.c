// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <string.h>

#include "common/rate.h"
#include "renetctl/cli/answer.h"
#include "renetctl/cli/ask.h"
#include "renetctl/cli/output.h"
#include "renetctl/cli/render.h"
#include "renetctl/commands/pairs.h"

static void print_use(FILE *out, const struct link_use *use)
{
	fprintf(out, "%u x %s, load %s there, %s back", use->lanes,
		rate_text(use->rate).s, rate_text(use->load[0]).s,
		rate_text(use->load[1]).s);
}

static void print_link(FILE *out, const json_t *index, const json_t *link)
{
	struct link_use use = pairs_use(index, link);

	fprintf(out, "%s %s", link_end(link, 0).s, link_end(link, 1).s);
	if (use.lanes) {
		fputs("  ", out);
		print_use(out, &use);
	}
	for (unsigned int i = 0; i < use.trouble_count; i++) {
		const json_t *circuit = use.troubles[i];

		fprintf(out, "; %slane %lld is %s%s", style(STYLE_BAD),
			member_int(circuit, "lane"),
			json_string_value(json_object_get(circuit, "trouble")) ?:
				circuit_state(circuit),
			style(STYLE_PLAIN));
	}
	fputc('\n', out);
}

/* A bad port soon has no link, and so no line of its own. */
void render_topology(FILE *out, const json_t *topology)
{
	json_t *index = pairs_index(topology);
	const json_t *item;
	size_t i;

	json_array_foreach(json_object_get(topology, "links"), i, item)
		print_link(out, index, item);
	json_array_foreach(json_object_get(topology, "problems"), i, item)
		if (!strcmp(member_text(item, "kind"), "port"))
			fprintf(out, "# %s%s%s\n", style(STYLE_BAD),
				member_text(item, "text"), style(STYLE_PLAIN));
	json_decref(index);
}

static void print_edge(FILE *out, const json_t *index, const json_t *link)
{
	struct link_use use = pairs_use(index, link);
	const json_t *host;
	size_t j;

	fprintf(out, "\t\"%s\" -- \"%s\"", link_end(link, 0).s,
		link_end(link, 1).s);
	if (use.lanes) {
		fputs(" [label=\"", out);
		print_use(out, &use);
		for (unsigned int i = 0; i < use.trouble_count; i++) {
			const json_t *circuit = use.troubles[i];

			fprintf(out, "\\nlane %lld is %s",
				member_int(circuit, "lane"),
				circuit_state(circuit));
			json_array_foreach(json_object_get(circuit, "down_at"),
					   j, host)
				fprintf(out, " %s %s", j ? "and" : "at",
					value_address(host).s);
		}
		fputs("\"]", out);
	}
	if (use.trouble_count)
		fprintf(out, " [color=\"%s\"%s]", COLOUR_TROUBLE,
			use.trouble_count == use.lanes ? ", style=dashed" : "");
	fputs(";\n", out);
}

void render_topology_dot(FILE *out, const json_t *topology)
{
	json_t *index = pairs_index(topology);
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
		print_edge(out, index, item);
	json_decref(index);
	fputs("}\n", out);
}

static int run_topology(struct cli *cli, struct error *err)
{
	bool dot = cli_flag(cli, "dot"), svg = cli_flag(cli, "svg");
	const char *name = cli_flag(cli, "host");
	render_fn fn = render_topology;
	struct addr host;
	json_t *query;

	if (dot + svg + cli->json > 1)
		return error_set(err, EINVAL,
				 "give only one of --dot, --svg and --json");
	if (dot)
		fn = render_topology_dot;
	if (svg)
		fn = render_topology_svg;
	if (name && cli_address(cli, name, &host, err))
		return -EINVAL;
	query = ask_query("topology");
	if (name)
		json_object_set_new(query, "owner",
				    json_string(addr_text(host).s));
	return render_answer(cli, query, fn, err);
}

static const struct flag flags[] = {
	{ "dot", NULL, "print a Graphviz graph" },
	{ "svg", NULL, "print a picture" },
	{ "host", "HOST", "only the links of that member" },
	{ 0 },
};

const struct command topology_command = {
	.name = "topology",
	.summary = "its links, as a list, a graph or a picture",
	.help = "Print the links of the network as it is now, one pair of nodes a line.\n"
		"Circuits come with what they deliver, and with what is wrong with them.",
	.flags = flags,
	.run = run_topology,
};
