// SPDX-License-Identifier: GPL-2.0
#include "renetctl/commands/overview.h"

#include <stdlib.h>
#include <string.h>

#include "common/rate.h"
#include "common/text.h"
#include "renetctl/cli/answer.h"
#include "renetctl/cli/ask.h"
#include "renetctl/cli/output.h"

/* `status` is a health check of this host, which must pass with no coordinator. */
#define COORDINATOR_WAIT 500
#define PROBLEMS_SHOWN 10

static json_t *find_counter(const json_t *status, const char *name)
{
	json_t *counter;
	size_t i;

	json_array_foreach(json_object_get(status, "kernel"), i, counter)
		if (!strcmp(member_text(counter, "name"), name))
			return json_object_get(counter, "value");
	return NULL;
}

void overview_merge(json_t *status, const json_t *network)
{
	static const char *const keys[] = { "delivery", "problems",
					    "problem_count", "orders" };

	json_object_set_new(
		status, "carried",
		json_pack("{sO,sO,sO}", "sent_by_links", find_counter(status, "link_sent_bytes"), "received_by_links", find_counter(status, "received_link_bytes"), "received", find_counter(status, "received_bytes")) ?:
			json_null());
	for (size_t i = 0; i < ARRAY_SIZE(keys); i++) {
		json_t *value = json_object_get(network, keys[i]);

		if (value || !json_object_get(status, keys[i]))
			json_object_set(status, keys[i], value ?: json_null());
	}
}

void overview_add(struct cli *cli, json_t *status)
{
	json_t *network = json_incref(json_object_get(status, "coordinator"));
	struct error ignored;

	if (!json_is_object(network) &&
	    !strcmp(member_text(status, "state"), "joined"))
		ask(cli, ask_query("network"), COORDINATOR_WAIT, &network,
		    &ignored);
	overview_merge(status, network);
	json_decref(network);
}

struct size_text {
	char s[16];
};

static struct size_text size_text(double bytes)
{
	const char *unit = " kMGTPE";
	struct size_text text;

	for (; bytes >= 999.5 && unit[1]; unit++)
		bytes /= 1000;
	snprintf(text.s, sizeof(text.s), "%.3g %.*sB", bytes, *unit != ' ',
		 unit);
	return text;
}

static void begin_field(FILE *out, const char *name)
{
	fprintf(out, "  %s%s%s: ", style(STYLE_BOLD), name, style(STYLE_PLAIN));
}

/* Direct links share the fixed card, so a receiver cannot tell them from it. */
static void print_carried(FILE *out, const json_t *status)
{
	const json_t *carried = json_object_get(status, "carried");
	double by_links = member_real(carried, "received_by_links");
	const char *mode = member_text(status, "links");

	if (!json_is_object(carried))
		return;
	begin_field(out, strcmp(mode, "circuit") ? "links carried" :
						   "ports carried");
	fprintf(out, "%s sent or relayed",
		size_text(member_real(carried, "sent_by_links")).s);
	if (strcmp(mode, "direct") != 0)
		fprintf(out, ", %s received (%.0f%% of all from members)",
			size_text(by_links).s,
			100 * ratio(by_links,
				    member_real(carried, "received")));
	fputc('\n', out);
}

static void print_delivery(FILE *out, const json_t *delivery)
{
	double rate = member_real(delivery, "rate");
	long long unmetered = member_int(delivery, "unmetered");

	if (!json_is_object(delivery))
		return;
	begin_field(out, "network delivers");
	fprintf(out, "%s, %.0f%% of it on the fixed network", rate_text(rate).s,
		100 * ratio(member_real(delivery, "fixed_rate"), rate));
	if (unmetered)
		fprintf(out, " (as sent, for %lld older host%s)", unmetered,
			plural(unmetered));
	fputc('\n', out);
	if (!member_real(delivery, "mean_gain"))
		return;
	begin_field(out, "estimated gain");
	if (member_real(delivery, "gain"))
		fprintf(out, "%.1f times the fixed network alone now, %.1f",
			member_real(delivery, "gain"),
			member_real(delivery, "mean_gain"));
	else
		fprintf(out, "%.1f times the fixed network alone",
			member_real(delivery, "mean_gain"));
	fputs(" since the coordinator started\n", out);
}

static void print_text(FILE *out, const json_t *object, const char *key)
{
	const char *text = member_text(object, key);
	char *safe = printable_copy(text, strlen(text));

	fputs(safe, out);
	free(safe);
}

/* Only the coordinator knows, so "ready" may be missing. */
static void end_order(FILE *out, const json_t *order, const char *unready)
{
	if (json_is_false(json_object_get(order, "ready")))
		fprintf(out, ", %s%s%s", style(STYLE_WARN), unready,
			style(STYLE_PLAIN));
	fputc('\n', out);
}

static void print_pin(FILE *out, const json_t *pin)
{
	long long circuits = member_int(pin, "circuits");
	const json_t *ports;
	size_t i;

	begin_field(out, "pin");
	fprintf(out, "%s and %s, %lld circuit%s%s", member_address(pin, "a").s,
		member_address(pin, "b").s, circuits, plural(circuits),
		member_true(pin, "exclusive") ? ", exclusive" : "");
	json_array_foreach(json_object_get(pin, "ports"), i, ports) {
		fputs(", ", out);
		print_text(out, ports, "a_device");
		fputs(" to ", out);
		print_text(out, ports, "b_device");
	}
	end_order(out, pin, "not up yet");
}

static void print_drain(FILE *out, const json_t *drain)
{
	begin_field(out, "drain");
	fprintf(out, "%s, port ", member_address(drain, "host").s);
	print_text(out, drain,
		   json_is_string(json_object_get(drain, "device")) ? "device" :
								      "port");
	end_order(out, drain, "still in use");
}

static void print_reservation(FILE *out, const json_t *r)
{
	long long hosts = member_int(r, "hosts"),
		  pairs = member_int(r, "pairs");

	begin_field(out, "reservation");
	print_text(out, r, "name");
	fprintf(out, " by %s, %lld pair%s of %lld host%s, weight %g, ",
		member_address(r, "by").s, pairs, plural(pairs), hosts,
		plural(hosts), member_real(r, "weight"));
	if (json_is_number(json_object_get(r, "ends_in")))
		fprintf(out, "ends in %.0f s", member_real(r, "ends_in"));
	else
		fputs(member_true(r, "tied") ? "ends with its command" :
					       "until it is withdrawn",
		      out);
	end_order(out, r, "not up yet");
}

static void print_orders(FILE *out, const json_t *orders)
{
	const json_t *order;
	size_t i;

	json_array_foreach(json_object_get(orders, "pins"), i, order)
		print_pin(out, order);
	json_array_foreach(json_object_get(orders, "drains"), i, order)
		print_drain(out, order);
	json_array_foreach(json_object_get(orders, "reservations"), i, order)
		print_reservation(out, order);
}

static void print_problems(FILE *out, const json_t *status)
{
	const json_t *problems = json_object_get(status, "problems");
	size_t shown = MIN(json_array_size(problems), PROBLEMS_SHOWN);
	long long more = member_int(status, "problem_count") - (long long)shown;

	for (size_t i = 0; i < shown; i++) {
		begin_field(out, "problem");
		fputs(style(STYLE_BAD), out);
		print_text(out, json_array_get(problems, i), "text");
		fprintf(out, "%s\n", style(STYLE_PLAIN));
	}
	if (more > 0) {
		begin_field(out, "problems");
		fprintf(out, "%lld more; see \"renetctl nodes\"\n", more);
	}
}

void overview_print(FILE *out, const json_t *status)
{
	print_carried(out, status);
	print_delivery(out, json_object_get(status, "delivery"));
	print_orders(out, json_object_get(status, "orders"));
	print_problems(out, status);
}
