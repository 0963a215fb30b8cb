// SPDX-License-Identifier: GPL-2.0
#include <string.h>
#include <time.h>

#include "common/rate.h"
#include "renetctl/cli/answer.h"
#include "renetctl/cli/output.h"
#include "renetctl/cli/render.h"
#include "renetctl/operate/order.h"

static void print_time(FILE *out, double seconds)
{
	time_t whole = (time_t)MIN(MAX(seconds, 0), 1e11);
	char text[32] = "-";
	struct tm tm;

	if (localtime_r(&whole, &tm))
		strftime(text, sizeof(text), "%F %T", &tm);
	fprintf(out, "%s.%d", text, (int)(10 * (seconds - (double)whole)) % 10);
}

/* A label names its host, unless it was given by hand. */
static void print_end(FILE *out, const json_t *event, size_t end)
{
	const json_t *host =
		json_array_get(json_object_get(event, "hosts"), end);
	const char *port = json_string_value(
		json_array_get(json_object_get(event, "ports"), end));
	struct addr_text address = value_address(host);
	size_t size = strlen(address.s);

	if (!port)
		fputs(address.s, out);
	else if (!json_is_string(host) ||
		 (!strncmp(port, address.s, size) && port[size] == '/'))
		fputs(port, out);
	else
		fprintf(out, "%s (%s)", address.s, port);
}

static void print_event(FILE *out, const json_t *event)
{
	const char *reason =
		json_string_value(json_object_get(event, "reason"));
	long long gain = member_int(event, "gain");

	print_time(out, member_real(event, "time"));
	fprintf(out, "  %-10s  ", member_text(event, "event"));
	print_end(out, event, 0);
	if (json_array_size(json_object_get(event, "hosts")) > 1) {
		fputs(" - ", out);
		print_end(out, event, 1);
	}
	if (reason)
		fprintf(out, "  %s", reason);
	if (gain)
		fprintf(out, ", expected gain %s", rate_text((double)gain).s);
	fputc('\n', out);
}

static void render_history(FILE *out, const json_t *history)
{
	long long forgotten = member_int(history, "forgotten");
	const json_t *events = json_object_get(history, "events"), *event;
	size_t i;

	if (forgotten)
		fprintf(out, "(%lld earlier event%s no longer kept)\n",
			forgotten, plural(forgotten));
	json_array_foreach(events, i, event)
		print_event(out, event);
	if (!json_array_size(events))
		fputs("no circuit has changed since the coordinator started\n",
		      out);
}

static int run_history(struct cli *cli, struct error *err)
{
	return order_explain(render_answer(cli, ask_query("history"),
					   render_history, err),
			     err);
}

const struct command history_command = {
	.name = "history",
	.summary = "circuits made and parted, and why",
	.help = "List the last 4096 circuits that were made or parted, ports that failed\n"
		"and orders that were given, oldest first. A coordinator starts a new list.",
	.run = run_history,
};
