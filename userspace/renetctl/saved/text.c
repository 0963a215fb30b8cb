// SPDX-License-Identifier: GPL-2.0
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "common/rate.h"
#include "common/text.h"
#include "renetctl/cli/command.h"
#include "renetctl/cli/device.h"
#include "renetctl/cli/output.h"
#include "renetctl/saved/saved.h"

struct reader {
	struct saved_table *saved;
	char **words;
	int left;
	struct error *err;
};

static const char *take(struct reader *r)
{
	r->left--;
	return *r->words++;
}

static bool take_keyword(struct reader *r, const char *keyword)
{
	if (!r->left || strcasecmp(r->words[0], keyword) != 0)
		return false;
	take(r);
	return true;
}

/* At least one word has been taken. */
static int expected(struct reader *r, const char *what)
{
	if (!r->left)
		return error_set(r->err, EINVAL, "%s must follow \"%s\"", what,
				 r->words[-1]);
	return error_set(r->err, EINVAL, "%s must follow \"%s\", not \"%s\"",
			 what, r->words[-1], r->words[0]);
}

static int read_key(struct reader *r, struct renet_key *key)
{
	if (!r->left)
		return expected(r, "an address");
	return saved_key(r->saved, take(r), key, r->err);
}

static int read_prefix(struct reader *r, struct renet_entry *e)
{
	struct prefix p;

	if (prefix_parse(take(r), &p, r->err) ||
	    family_agree(&r->saved->family, p.addr, r->err))
		return -EINVAL;
	e->first = p.addr.key;
	e->last = addr_last(p.addr, p.len);
	return 0;
}

static int read_range(struct reader *r, struct renet_entry *e)
{
	char *first, *last;
	int ret;

	if (!r->left)
		return expected(r, "an address, FIRST-LAST or a prefix");
	if (strchr(r->words[0], '/'))
		return read_prefix(r, e);
	last = xstrdup(take(r));
	first = strsep(&last, "-");
	ret = saved_key(r->saved, first, &e->first, r->err);
	if (!ret)
		ret = saved_key(r->saved, last ?: first, &e->last, r->err);
	free(first);
	return ret;
}

static int read_number(struct reader *r, const char *what, uint64_t least,
		       uint64_t most, uint64_t *number)
{
	*number = 0;
	if (!r->left)
		return expected(r, "a number");
	return parse_number(what, take(r), least, most, number, r->err);
}

static int read_rate(struct reader *r, uint32_t *kbit)
{
	if (!r->left)
		return expected(r, "a rate");
	return rate_parse_kbit("rate", take(r), kbit, r->err);
}

/* Returns 1 if there was one. These are the module's to find out again. */
static int skip_measurement(struct reader *r)
{
	static const struct {
		const char *keyword;
		const char *value;
	} measurements[] = {
		{ "load", "a rate" },	   { "goodput", "a rate" },
		{ "real-rate", "a rate" }, { "loss", "a percentage" },
		{ "rtt", "a time" },	   { "mtu", "a number" },
		{ "fault", "a word" },
	};

	for (size_t i = 0; i < ARRAY_SIZE(measurements); i++) {
		if (!take_keyword(r, measurements[i].keyword))
			continue;
		if (!r->left)
			return expected(r, measurements[i].value);
		take(r);
		return 1;
	}
	return 0;
}

/* Returns 1 if there was one. */
static int read_link_setting(struct reader *r, struct kernel_link *link)
{
	if (take_keyword(r, "dev")) {
		if (!r->left)
			return expected(r, "a device");
		return device_parse(take(r), &link->ifindex, r->err) ?: 1;
	}
	if (take_keyword(r, "nexthop")) {
		if (!r->left)
			return expected(r, "an address");
		return addr_parse(take(r), &link->nexthop, r->err) ?: 1;
	}
	if (take_keyword(r, "rate"))
		return read_rate(r, &link->rate) ?: 1;
	if (!take_keyword(r, "state"))
		return skip_measurement(r);
	if (take_keyword(r, "up") || take_keyword(r, "down"))
		return 1;
	return expected(r, "\"up\" or \"down\"");
}

/* Returns the index of the link. */
static int read_link(struct reader *r, bool described)
{
	struct kernel_link link = { 0 };
	int ret = read_key(r, &link.neighbour);
	uint64_t lane = 0;

	if (!ret && take_keyword(r, "lane"))
		ret = read_number(r, "lane", 0, UINT8_MAX, &lane);
	if (ret)
		return ret;
	link.lane = lane;
	while ((ret = read_link_setting(r, &link)) > 0)
		described = true;
	return ret ?: saved_add_link(r->saved, &link, described, r->err);
}

static int read_way(struct reader *r, struct kernel_ways *ways)
{
	struct renet_way way = { .link = RENET_FIXED };
	uint64_t weight, relays = 0;

	if (!take_keyword(r, "fixed")) {
		int link = read_link(r, false);

		if (link < 0)
			return link;
		way.link = link;
	}
	if (!take_keyword(r, "weight"))
		return expected(r, "\"weight NUMBER\"");
	if (read_number(r, "weight", 1, UINT32_MAX, &weight))
		return -EINVAL;
	if (take_keyword(r, "relays") &&
	    read_number(r, "relays", 0, UINT8_MAX, &relays))
		return -EINVAL;
	way.weight = weight;
	way.relays = relays;
	return saved_add_way(ways, way, r->err);
}

static int read_target(struct reader *r, struct renet_entry *e,
		       struct kernel_ways *ways)
{
	int link, ret = 0;

	e->link = RENET_FIXED;
	while (!ret && take_keyword(r, "way"))
		ret = read_way(r, ways);
	if (ret || ways->count)
		return ret;
	if (take_keyword(r, "via")) {
		link = read_link(r, false);
		e->link = link;
		if (link >= 0 && r->saved->table.links[link].lane)
			return error_set(
				r->err, EINVAL,
				"\"via\" takes no lane; say \"way\", with a weight");
		return MIN(link, 0);
	}
	if (take_keyword(r, "fixed") || r->saved->matches_only)
		return 0;
	return expected(r, "\"via NEIGHBOUR\" or \"fixed\"");
}

static int read_item(struct reader *r)
{
	struct kernel_ways ways = { 0 };
	struct renet_entry e = { 0 };
	int ret, kind = saved_kind(r->words[0]);

	if (take_keyword(r, "link")) {
		ret = read_link(r, true);
		return MIN(ret, 0);
	}
	if (kind < 0)
		return error_set(r->err, EINVAL,
				 "\"%s\" is not pair, up, down, any or link",
				 r->words[0]);
	take(r);
	e.kind = kind;
	ret = kind == RENET_KIND_ANY ? 0 : read_key(r, &e.owner);
	if (!ret)
		ret = read_range(r, &e);
	if (!ret)
		ret = read_target(r, &e, &ways);
	return ret ?: saved_add_entry(r->saved, &e, &ways, r->err);
}

int saved_read_words(struct saved_table *saved, int count, char **words,
		     struct error *err)
{
	struct reader r = { saved, words, count, err };
	int ret = 0;

	while (!ret && r.left)
		ret = read_item(&r);
	return ret;
}

static int read_line(struct saved_table *saved, char *line, struct error *err)
{
	char **words = xcalloc(strlen(line) / 2 + 1, sizeof(*words));
	int ret, count = 0;

	while (line) {
		char *word = strsep(&line, " \t");

		if (*word)
			words[count++] = word;
	}
	ret = saved_read_words(saved, count, words, err);
	free(words);
	return ret;
}

int saved_read_text(struct saved_table *saved, char *text, struct error *err)
{
	size_t number;
	char *line;

	for (number = 1; (line = text_next_line(&text)); number++) {
		int ret = read_line(saved, line, err);

		if (ret)
			return saved_locate(ret, "line", number, err);
	}
	return 0;
}

static void print_name(FILE *out, int family, const struct kernel_link *link)
{
	fprintf(out, " %s", key_text(family, link->neighbour).s);
	if (link->lane)
		fprintf(out, " lane %u", link->lane);
}

static void print_health(FILE *out, const struct kernel_link *link)
{
	if (link->measured)
		fprintf(out, " goodput %ukbit loss %g%%", link->goodput,
			link->loss / 1e4);
	if (link->rtt)
		fprintf(out, " rtt %uus", link->rtt);
	if (link->real_rate)
		fprintf(out, " real-rate %ukbit", link->real_rate);
	if (link->mtu)
		fprintf(out, " mtu %u", link->mtu);
	if (link->fault)
		fprintf(out, " fault %s%s%s", style(STYLE_BAD),
			kernel_fault_name(link->fault), style(STYLE_PLAIN));
}

static void print_link(FILE *out, int family, const struct kernel_link *link)
{
	fputs("link", out);
	print_name(out, family, link);
	if (link->ifindex)
		fprintf(out, " dev %s", device_name(link->ifindex).s);
	if (link->nexthop.family)
		fprintf(out, " nexthop %s", addr_text(link->nexthop).s);
	if (link->rate)
		fprintf(out, " rate %ukbit load %ukbit", link->rate,
			link->load);
	print_health(out, link);
	fprintf(out, " state %s%s%s\n",
		style(link->up ? STYLE_GOOD : STYLE_BAD),
		link->up ? "up" : "down", style(STYLE_PLAIN));
}

static void print_ways(FILE *out, int family, const struct kernel_ways *ways,
		       const struct kernel_link *links)
{
	for (unsigned int i = 0; i < ways->count; i++) {
		fputs(" way", out);
		if (ways->at[i].link == RENET_FIXED)
			fputs(" fixed", out);
		else
			print_name(out, family, &links[ways->at[i].link]);
		fprintf(out, " weight %u", ways->at[i].weight);
		if (ways->at[i].relays)
			fprintf(out, " relays %u", ways->at[i].relays);
	}
	fputc('\n', out);
}

static void print_entry(FILE *out, int family, const struct kernel_table *table,
			unsigned int number)
{
	const struct renet_entry *e = &table->entries[number];
	const struct kernel_link *links = table->links;

	fputs(kernel_kind_name(e->kind), out);
	if (e->kind != RENET_KIND_ANY)
		fprintf(out, " %s", key_text(family, e->owner).s);
	fprintf(out, " %s", key_text(family, e->first).s);
	if (!renet_key_eq(e->first, e->last))
		fprintf(out, "-%s", key_text(family, e->last).s);
	if (kernel_way_count(table, number))
		print_ways(out, family, &table->ways[number], links);
	else if (e->link == RENET_FIXED)
		fputs(" fixed\n", out);
	else
		fprintf(out, " via %s\n",
			key_text(family, links[e->link].neighbour).s);
}

void saved_print(FILE *out, int family, const struct kernel_table *table)
{
	unsigned int i;

	for (i = 0; i < table->link_count; i++)
		print_link(out, family, &table->links[i]);
	for (i = 0; i < table->entry_count; i++)
		print_entry(out, family, table, i);
}
