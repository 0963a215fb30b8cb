// SPDX-License-Identifier: GPL-2.0
#include <errno.h>

#include "common/rate.h"
#include "renetctl/cli/answer.h"
#include "renetctl/cli/ask.h"
#include "renetctl/cli/output.h"
#include "renetctl/cli/render.h"

struct pair_name {
	char s[2 * sizeof(struct addr_text)];
};

static struct pair_name pair_name(struct addr_text from, struct addr_text to)
{
	struct pair_name name;

	snprintf(name.s, sizeof(name.s), "%s %s", from.s, to.s);
	return name;
}

static struct addr_text link_end(const json_t *link, size_t end)
{
	return value_address(json_array_get(link, end));
}

/* The circuits of each "FROM TO", summed. */
static json_t *sum_circuits(const json_t *topology)
{
	json_t *sums = json_object();
	const json_t *c;
	size_t i;

	json_array_foreach(json_object_get(topology, "circuits"), i, c) {
		struct pair_name name = pair_name(member_address(c, "from"),
						  member_address(c, "to"));
		const json_t *sum = json_object_get(sums, name.s);

		json_object_set_new(sums, name.s,
				    json_pack("{s:I, s:f, s:f}", "lanes",
					      member_int(sum, "lanes") + 1,
					      "rate", member_real(c, "rate"),
					      "load",
					      member_real(sum, "load") +
						      member_real(c, "load")));
	}
	return sums;
}

/* Prints nothing for a link whose hosts have told nothing. */
static void print_use(FILE *out, const json_t *sums, const json_t *link,
		      const char *before, const char *after)
{
	const json_t *there = json_object_get(
		sums, pair_name(link_end(link, 0), link_end(link, 1)).s);
	const json_t *back = json_object_get(
		sums, pair_name(link_end(link, 1), link_end(link, 0)).s);

	if (there)
		fprintf(out, "%s%lld x %s, load %s there, %s back%s", before,
			member_int(there, "lanes"),
			rate_text(member_real(there, "rate")).s,
			rate_text(member_real(there, "load")).s,
			rate_text(member_real(back, "load")).s, after);
}

void render_topology(FILE *out, const json_t *topology)
{
	json_t *sums = sum_circuits(topology);
	const json_t *link;
	size_t i;

	json_array_foreach(json_object_get(topology, "links"), i, link) {
		fprintf(out, "%s %s", link_end(link, 0).s, link_end(link, 1).s);
		print_use(out, sums, link, "  ", "");
		fputc('\n', out);
	}
	json_decref(sums);
}

void render_topology_dot(FILE *out, const json_t *topology)
{
	json_t *sums = sum_circuits(topology);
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
	json_array_foreach(json_object_get(topology, "links"), i, item) {
		fprintf(out, "\t\"%s\" -- \"%s\"", link_end(item, 0).s,
			link_end(item, 1).s);
		print_use(out, sums, item, " [label=\"", "\"]");
		fputs(";\n", out);
	}
	json_decref(sums);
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
