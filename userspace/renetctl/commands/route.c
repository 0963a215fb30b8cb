// SPDX-License-Identifier: GPL-2.0
#include <errno.h>

#include "renetctl/cli/answer.h"
#include "renetctl/cli/output.h"
#include "renetctl/cli/render.h"

void render_route(FILE *out, const json_t *route)
{
	long long hops = member_int(route, "hops");
	const json_t *key, *way, *problem;
	size_t i;

	json_array_foreach(json_object_get(route, "path"), i, key)
		fprintf(out, "%s%s", i ? " -> " : "", value_address(key).s);
	if (!member_true(route, "fixed_network"))
		fprintf(out, " (%lld hop%s)\n", hops, plural(hops));
	else
		fprintf(out, " -> fixed network -> %s\n",
			member_address(route, "dst").s);
	json_array_foreach(json_object_get(route, "ways"), i, way) {
		fputs("  way: ", out);
		render_way(out, way);
		fputc('\n', out);
	}
	json_array_foreach(json_object_get(route, "problems"), i, problem)
		fprintf(out, "  problem: %s%s%s\n", style(STYLE_BAD),
			member_text(problem, "text"), style(STYLE_PLAIN));
}

static int run_route(struct cli *cli, struct error *err)
{
	struct addr src, dst;

	if (cli_address(cli, cli->argv[0], &src, err) ||
	    cli_address(cli, cli->argv[1], &dst, err))
		return -EINVAL;
	return render_answer(cli,
			     json_pack("{s:s, s:s, s:s}", "query", "route",
				       "src", addr_text(src).s, "dst",
				       addr_text(dst).s),
			     render_route, err);
}

const struct command route_command = {
	.name = "route",
	.summary = "the way of a packet through it",
	.operands = "SRC DST",
	.help = "Show the hosts that a packet from SRC to DST would pass, by the\n"
		"coordinator's tables, and any circuit on the way that is down or faulty.\n"
		"Asking does not change the tables.",
	.min_operands = 2,
	.max_operands = 2,
	.run = run_route,
};
