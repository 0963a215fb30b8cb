// SPDX-License-Identifier: GPL-2.0
#include <stdlib.h>
#include <string.h>

#include "renetctl/cli/answer.h"
#include "renetctl/cli/output.h"
#include "renetctl/cli/render.h"
#include "renetctl/saved/saved.h"
#include "renetctl/top/top.h"

#define COUNTER_COLUMNS 2
#define NETWORK_ROWS 4

struct amount {
	char s[16];
};

static struct amount amount(double value)
{
	const char *unit = " kMGTPE";
	struct amount text;

	for (; value >= 999.95 && unit[1]; unit++)
		value /= 1000;
	snprintf(text.s, sizeof(text.s), "%.1f%.*s", value, *unit != ' ', unit);
	return text;
}

/* Each of these returns the number of lines that it printed. */

static int print_host(FILE *out, const json_t *host)
{
	fprintf(out,
		"%sReNet %s%s  host %s, %s, links %lld (%lld up), entries %lld\n",
		style(STYLE_BOLD), member_text(host, "network"),
		style(STYLE_PLAIN), member_text(host, "address"),
		member_text(host, "state"), member_int(host, "links"),
		member_int(host, "links_up"), member_int(host, "entries"));
	return 1;
}

/* A coordinator of an earlier release knows only of requests. */
static void print_delivery(FILE *out, const json_t *network)
{
	const json_t *d = json_object_get(network, "delivery");

	if (!json_is_object(d)) {
		fprintf(out,
			"Traffic:  %.1f%% of requests have no route on links\n",
			100 * member_real(network, "fixed_network"));
		return;
	}
	fprintf(out, "Traffic:  %sbit/s delivered, %.1f%% on the fixed network",
		amount(member_real(d, "rate")).s,
		100 * ratio(member_real(d, "fixed_rate"),
			    member_real(d, "rate")));
	if (member_real(d, "gain"))
		fprintf(out, ", gain about %.1f", member_real(d, "gain"));
	fputc('\n', out);
}

static int print_network(FILE *out, const json_t *frame)
{
	const json_t *n = json_object_get(frame, "network");
	const json_t *entropy = json_object_get(n, "entropy");
	long long problems = member_int(n, "problem_count");

	if (!json_is_object(n)) {
		fprintf(out, "%s%s%s\n", style(STYLE_WARN),
			member_text(frame, "problem"), style(STYLE_PLAIN));
		return 1;
	}
	fprintf(out,
		"Network:  %lld members (%lld connected), %lld links, %lld pairs",
		member_int(n, "members"), member_int(n, "connected"),
		member_int(n, "links"), member_int(n, "pairs"));
	if (problems)
		fprintf(out, ", %s%lld problem%s%s", style(STYLE_BAD), problems,
			plural(problems), style(STYLE_PLAIN));
	fputc('\n', out);
	print_delivery(out, n);
	fprintf(out, "Requests: %s/s, %.2f hops, %s link changes/s\n",
		amount(member_real(n, "requests")).s, member_real(n, "hops"),
		amount(member_real(n, "link_changes")).s);
	fprintf(out,
		"Entropy:  H(dst|src) %.2f, H(src|dst) %.2f, joint %.2f bits\n",
		member_real(entropy, "dst_given_src"),
		member_real(entropy, "src_given_dst"),
		member_real(entropy, "joint"));
	return NETWORK_ROWS;
}

static int print_counters(FILE *out, json_t *rates, int rows)
{
	const char *name;
	int shown = 0;
	json_t *rate;

	if (rows < 3)
		return 0;
	fprintf(out, "\n%sTHIS HOST, PER SECOND%s\n", style(STYLE_BOLD),
		style(STYLE_PLAIN));
	json_object_foreach(rates, name, rate) {
		if (json_real_value(rate) <= 0 ||
		    shown == (rows - 2) * COUNTER_COLUMNS)
			continue;
		fprintf(out, "%-24s %8s%s", name,
			amount(json_real_value(rate)).s,
			++shown % COUNTER_COLUMNS ? "     " : "\n");
	}
	if (!shown || shown % COUNTER_COLUMNS)
		fputs(shown ? "\n" : "idle\n", out);
	return 2 + MAX(howmany(shown, COUNTER_COLUMNS), 1);
}

static int print_links(FILE *out, const json_t *links, int rows)
{
	int shown = MIN((int)json_array_size(links), rows - 2);

	if (shown < 1 || !json_object_get(json_array_get(links, 0), "rate"))
		return 0;
	fprintf(out, "\n%sLANE       RATE  DELIVERED  CIRCUIT TO%s\n",
		style(STYLE_BOLD), style(STYLE_PLAIN));
	for (int i = 0; i < shown; i++) {
		const json_t *link = json_array_get(links, i);
		const json_t *health = json_object_get(link, "health");
		const char *trouble =
			json_string_value(json_object_get(health, "fault"));

		fprintf(out, "%4lld  %9s  %9s  %s", member_int(link, "lane"),
			amount(member_real(link, "rate")).s,
			amount(link_delivered(link)).s,
			member_text(link, "neighbour"));
		if (json_is_string(json_object_get(link, "device")))
			fprintf(out, ", port %s", member_text(link, "device"));
		if (trouble || !member_true(link, "up"))
			fprintf(out, " %s(%s)%s", style(STYLE_BAD),
				trouble ?: "down", style(STYLE_PLAIN));
		fputc('\n', out);
	}
	return 2 + shown;
}

static struct renet_key key_of(const json_t *object, const char *name)
{
	struct addr a = { 0 };
	struct error ignored;

	addr_parse(member_text(object, name), &a, &ignored);
	return a.key;
}

/* The entry that decides for @pair, by the module's own rule, or NULL. */
static const json_t *find_entry(const json_t *entries,
				const struct renet_entry *parsed,
				const json_t *pair)
{
	const struct renet_entry *e =
		renet_decide(parsed, json_array_size(entries),
			     key_of(pair, "src"), key_of(pair, "dst"));

	return e ? json_array_get(entries, e - parsed) : NULL;
}

static struct renet_entry *parse_entries(const json_t *entries)
{
	struct renet_entry *parsed =
		xcalloc(json_array_size(entries), sizeof(*parsed));
	const json_t *entry;
	size_t i;

	json_array_foreach(entries, i, entry)
		parsed[i] = (struct renet_entry){
			.kind = saved_kind(member_text(entry, "kind")),
			.owner = key_of(entry, "owner"),
			.first = key_of(entry, "first"),
			.last = key_of(entry, "last"),
		};
	return parsed;
}

static int print_pair_ways(FILE *out, const json_t *pair, const json_t *ways,
			   int lines, int rows)
{
	for (size_t i = 0; i < json_array_size(ways) && MAX(lines, 2) < rows;
	     i++) {
		if (!lines)
			fprintf(out, "\n%sWAYS TO%s\n", style(STYLE_BOLD),
				style(STYLE_PLAIN));
		fprintf(out, "%-15s  ", i ? "" : member_text(pair, "dst"));
		render_way(out, json_array_get(ways, i));
		fputc('\n', out);
		lines = MAX(lines, 2) + 1;
	}
	return lines;
}

/* A table may have ways to every member. Those in use are worth the room. */
static int print_ways(FILE *out, const json_t *frame, int rows)
{
	const json_t *entries =
		json_object_get(json_object_get(frame, "table"), "entries");
	const json_t *host = json_object_get(frame, "host"), *pair;
	struct renet_entry *parsed = parse_entries(entries);
	struct addr self = { 0 };
	struct error ignored;
	int lines = 0;
	size_t i;

	if (!addr_parse(member_text(host, "address"), &self, &ignored))
		self.key = addr_first(self, member_int(host, "key_length"));
	json_array_foreach(json_object_get(frame, "pairs"), i, pair)
		if (renet_key_eq(key_of(pair, "src"), self.key))
			lines = print_pair_ways(
				out, pair,
				json_object_get(find_entry(entries, parsed,
							   pair),
						"ways"),
				lines, rows);
	free(parsed);
	return lines;
}

static void print_pairs(FILE *out, const json_t *pairs, int rows)
{
	int width = sizeof("255.255.255.255") - 1;
	const json_t *pair;
	size_t i;

	if (rows < 3)
		return;
	json_array_foreach(pairs, i, pair) {
		width = MAX(width, (int)strlen(member_text(pair, "src")));
		width = MAX(width, (int)strlen(member_text(pair, "dst")));
	}
	fprintf(out, "\n%s%-*s  %-*s  PACKETS/S  SENT BIT/S%s\n",
		style(STYLE_BOLD), width, "SOURCE", width, "DESTINATION",
		style(STYLE_PLAIN));
	json_array_foreach(pairs, i, pair) {
		if ((int)i == rows - 2)
			break;
		fprintf(out, "%-*s  %-*s  %9s  %10s\n", width,
			member_text(pair, "src"), width,
			member_text(pair, "dst"),
			amount(member_real(pair, "packets")).s,
			amount(8 * member_real(pair, "bytes")).s);
	}
}

static void print_sections(FILE *out, const json_t *frame, int rows)
{
	const json_t *table = json_object_get(frame, "table");

	rows -= print_host(out, json_object_get(frame, "host"));
	if (rows >= NETWORK_ROWS)
		rows -= print_network(out, frame);
	rows -= print_counters(out, json_object_get(frame, "kernel"), rows);
	rows -= print_links(out, json_object_get(table, "links"), rows / 2);
	rows -= print_ways(out, frame, rows / 2);
	print_pairs(out, json_object_get(frame, "pairs"), rows);
}

/* A line that is cut ends in ">", so that half a number is not taken as whole. */
static void print_clipped(FILE *out, const char *text, int columns)
{
	int column = 0;

	while (*text) {
		size_t size = *text == '\033' ? strcspn(text, "m") + 1 : 1;

		if (*text == '\n')
			column = 0;
		else if (*text != '\033')
			column++;
		if (column < columns || *text == '\033')
			fprintf(out, "%.*s", (int)size, text);
		else if (column == columns)
			fputc(text[1] == '\n' ? *text : '>', out);
		text += strnlen(text, size);
	}
}

void top_print(FILE *out, const json_t *frame, int rows, int columns)
{
	char *text;
	size_t size;
	FILE *page = open_memstream(&text, &size);

	if (!page)
		return;
	print_sections(page, frame, rows);
	fclose(page);
	print_clipped(out, text, columns);
	free(text);
}
