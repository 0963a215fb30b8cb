// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "renetctl/cli/answer.h"
#include "renetctl/cli/output.h"
#include "renetctl/cli/render.h"

/* Index 0 is the owner; the positions follow in preorder. */
struct shape {
	size_t parent;
	size_t depth;
	size_t last_child;
};

static struct shape *tree_shape(const json_t *positions)
{
	struct shape *s = xcalloc(json_array_size(positions) + 1, sizeof(*s));
	const json_t *position;
	size_t i;

	json_array_foreach(positions, i, position) {
		long long depth = member_int(position, "depth");
		size_t parent = i;

		while (parent && (long long)s[parent].depth >= depth)
			parent = s[parent].parent;
		s[i + 1].parent = parent;
		s[i + 1].depth = s[parent].depth + 1;
		s[parent].last_child = i + 1;
	}
	return s;
}

static bool is_helped(const json_t *position)
{
	return strcmp(member_address(position, "key").s,
		      member_address(position, "host").s) != 0;
}

static void print_position(FILE *out, const json_t *position)
{
	fputs(member_address(position, "key").s, out);
	if (is_helped(position))
		fprintf(out, " %s(helper %s)%s", style(STYLE_WARN),
			member_address(position, "host").s, style(STYLE_PLAIN));
	if (member_true(position, "virtual_root"))
		fprintf(out, " %s(virtual root)%s", style(STYLE_GOOD),
			style(STYLE_PLAIN));
	fputc('\n', out);
}

void render_tree(FILE *out, const json_t *tree)
{
	const json_t *positions = json_object_get(tree, "positions"), *position;
	size_t i, count = json_array_size(positions);
	struct shape *s = tree_shape(positions);
	char *margin = xcalloc(count + 1, 4);

	fprintf(out, "%s%s%s (%s)\n", style(STYLE_BOLD),
		member_address(tree, "owner").s, style(STYLE_PLAIN),
		member_true(tree, "large") ? "large" :
		count			   ? "small" :
					     "small: it has no ego-tree");
	json_array_foreach(positions, i, position) {
		bool last = s[s[i + 1].parent].last_child == i + 1;
		size_t width = 4 * (s[i + 1].depth - 1);

		fwrite(margin, 1, width, out);
		fputs(last ? "`-- " : "|-- ", out);
		print_position(out, position);
		snprintf(margin + width, 5, "%c   ", last ? ' ' : '|');
	}
	free(margin);
	free(s);
}

/* Nodes are numbered, because a helper may hold two positions. */
void render_tree_dot(FILE *out, const json_t *tree)
{
	const json_t *positions = json_object_get(tree, "positions"), *position;
	struct shape *s = tree_shape(positions);
	size_t i;

	fprintf(out,
		"graph ego_tree {\n"
		"\tordering=out;\n"
		"\tnode [shape=box, style=\"rounded,filled\", fillcolor=\"%s\"];\n"
		"\t0 [label=\"%s\", fillcolor=\"%s\"];\n",
		COLOUR_SMALL, member_address(tree, "owner").s, COLOUR_LARGE);
	json_array_foreach(positions, i, position) {
		fprintf(out, "\t%zu [label=\"%s", i + 1,
			member_address(position, "key").s);
		if (is_helped(position))
			fprintf(out, "\\nhelper %s",
				member_address(position, "host").s);
		fprintf(out, "\"];\n\t%zu -- %zu;\n", s[i + 1].parent, i + 1);
		if (member_true(position, "virtual_root") && s[i + 1].parent)
			fprintf(out,
				"\t0 -- %zu [style=dashed, constraint=false];\n",
				i + 1);
	}
	fputs("}\n", out);
	free(s);
}

static int run_tree(struct cli *cli, struct error *err)
{
	bool dot = cli_flag(cli, "dot");
	struct addr owner;

	if (dot && cli->json)
		return error_set(err, EINVAL, "give --dot or --json, not both");
	if (cli_address(cli, cli->argv[0], &owner, err))
		return -EINVAL;
	return render_answer(cli,
			     json_pack("{s:s, s:s}", "query", "tree", "owner",
				       addr_text(owner).s),
			     dot ? render_tree_dot : render_tree, err);
}

static const struct flag flags[] = {
	{ "dot", NULL, "print a Graphviz graph" },
	{ 0 },
};

const struct command tree_command = {
	.name = "tree",
	.summary = "the ego-tree of a large node",
	.operands = "OWNER",
	.help = "Draw OWNER's ego-tree, lower keys first. A helper holds the position\n"
		"of a partner that is large itself.",
	.flags = flags,
	.min_operands = 1,
	.max_operands = 1,
	.run = run_tree,
};
