// SPDX-License-Identifier: GPL-2.0
#include "renetctl/cli/render.h"

#include <errno.h>
#include <string.h>

#include "common/rate.h"
#include "renetctl/cli/answer.h"
#include "renetctl/cli/ask.h"
#include "renetctl/cli/output.h"

/* Starting renetd is no help while the module is missing. */
static int blame_module(int ret, struct error *err)
{
	struct kernel *kernel = NULL;
	struct error why;

	if (ret == -ESRCH && kernel_open(AF_INET, &kernel, &why) == -ENOPKG)
		*err = why;
	kernel_close(kernel);
	return ret;
}

int render_answer(struct cli *cli, json_t *query, render_fn fn,
		  struct error *err)
{
	json_t *answer;
	int ret = ask(cli, query, ASK_NETWORK_TIMEOUT, &answer, err);

	if (ret)
		return blame_module(ret, err);
	if (cli->json)
		output_json(json_incref(answer));
	else
		fn(stdout, answer);
	json_decref(answer);
	return 0;
}

void render_way(FILE *out, const json_t *way)
{
	if (!json_is_string(json_object_get(way, "neighbour")))
		fputs("fixed network", out);
	else
		fprintf(out, "%s lane %lld", member_address(way, "neighbour").s,
			member_int(way, "lane"));
	fprintf(out, ", weight %s",
		rate_text(1000 * member_real(way, "weight")).s);
	if (member_int(way, "relays"))
		fprintf(out, ", %lld relay%s", member_int(way, "relays"),
			plural(member_int(way, "relays")));
	if (json_is_string(json_object_get(way, "trouble")))
		fprintf(out, ", %s%s%s", style(STYLE_BAD),
			member_text(way, "trouble"), style(STYLE_PLAIN));
}

const char *circuit_state(const json_t *circuit)
{
	const char *state = member_text(circuit, "state");

	if (*state && !state[strspn(state, "abcdefghijklmnopqrstuvwxyz")])
		return state;
	return member_true(circuit, "up") ? "up" : "down";
}

double link_delivered(const json_t *link)
{
	const json_t *health = json_object_get(link, "health");

	if (!member_true(link, "up"))
		return 0;
	return health ? member_real(health, "goodput") :
			member_real(link, "load");
}
