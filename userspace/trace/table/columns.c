// SPDX-License-Identifier: GPL-2.0
#include "trace/table/columns.h"

#include <ctype.h>
#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define NAME_SIZE 64

struct end {
	const char *noun;
	const char *flag;
	const char *const *words;
};

static const char *const src_words[] = {
	"src", "source", "from", "sender", NULL,
};

static const char *const dst_words[] = {
	"dst", "dest",	   "destination", "target",
	"to",  "receiver", "recipient",	  NULL,
};

static const struct end source = { "source", "--src", src_words };
static const struct end destination = { "destination", "--dst", dst_words };

/* What may stand before or after a word. Hosts are preferred to racks. */
static const char *const host_words[] = {
	"",   "ip",   "addr",	"address", "ipaddr", "ipaddress",
	"id", "node", "nodeid", "host",	   NULL,
};

static const char *const rack_words[] = { "rack", "tor", NULL };

/* "Src IP", "src_ip" and "srcip" are one name. */
static void fold(struct field f, char name[NAME_SIZE])
{
	size_t len = 0;

	for (size_t i = 0; i < f.len && len < NAME_SIZE - 1; i++)
		if (!strchr(" _-.#", f.text[i]))
			name[len++] = tolower((unsigned char)f.text[i]);
	name[len] = '\0';
}

static bool is_joined(const char *name, const char *first, const char *second)
{
	size_t len = strlen(first);

	return !strncmp(name, first, len) && !strcmp(name + len, second);
}

static bool names_end(struct field f, const struct end *end,
		      const char *const *kinds)
{
	char name[NAME_SIZE];

	fold(f, name);
	for (const char *const *word = end->words; *word; word++)
		for (const char *const *kind = kinds; *kind; kind++)
			if (is_joined(name, *word, *kind) ||
			    is_joined(name, *kind, *word))
				return true;
	return false;
}

static bool names_choice(struct field f, const char *choice)
{
	char name[NAME_SIZE], wanted[NAME_SIZE];

	fold(f, name);
	fold((struct field){ choice, strlen(choice) }, wanted);
	return !strcmp(name, wanted);
}

struct matches {
	unsigned int count;
	int columns[ROW_MAX_FIELDS];
};

static unsigned int match_end(const struct row *row, const struct end *end,
			      struct matches *m)
{
	const char *const *kinds[] = { host_words, rack_words };

	m->count = 0;
	for (size_t k = 0; !m->count && k < ARRAY_SIZE(kinds); k++)
		for (unsigned int i = 0; i < row->filled; i++)
			if (names_end(row->fields[i], end, kinds[k]))
				m->columns[m->count++] = i;
	return m->count;
}

static bool is_position(const char *choice)
{
	return *choice && !choice[strspn(choice, "0123456789")];
}

static unsigned int match_choice(const struct row *row, const char *choice,
				 struct matches *m)
{
	m->count = 0;
	if (!choice || is_position(choice))
		return 0;
	for (unsigned int i = 0; i < row->filled; i++)
		if (names_choice(row->fields[i], choice))
			m->columns[m->count++] = i;
	return m->count;
}

bool columns_named(const struct row *row, const struct trace_options *options)
{
	struct matches m;

	return row->filled >= 2 && (match_choice(row, options->src, &m) ||
				    match_choice(row, options->dst, &m) ||
				    match_choice(row, options->weight, &m) ||
				    (match_end(row, &source, &m) &&
				     match_end(row, &destination, &m)));
}

/* These return a column, or an error. */
static int chosen(const struct layout *layout, const struct row *header,
		  const char *flag, const char *choice, struct error *err)
{
	struct matches m;
	uint64_t position;

	if (is_position(choice)) {
		if (parse_number(flag, choice, 1, layout->columns, &position,
				 err))
			return -EINVAL;
		return position - 1;
	}
	if (!header || !match_choice(header, choice, &m))
		return error_set(err, EINVAL, "no column is named \"%s\"",
				 choice);
	if (m.count > 1)
		return error_set(
			err, EINVAL,
			"several columns are named \"%s\"; give %s a position",
			choice, flag);
	return m.columns[0];
}

static int detected(const struct layout *layout, const struct row *header,
		    const struct end *end, struct error *err)
{
	const struct end *other = end == &source ? &destination : &source;
	struct matches m;

	if (header && match_end(header, end, &m) == 1)
		return m.columns[0];
	if (header && m.count)
		return error_set(
			err, EINVAL,
			"columns %d and %d could both be the %s; choose with %s",
			m.columns[0] + 1, m.columns[1] + 1, end->noun,
			end->flag);
	if (layout->columns != 2)
		return error_set(
			err, EINVAL,
			"%u columns, and no header names the %s; choose with --src and --dst, as in --src 1 --dst 2",
			layout->columns, end->noun);
	if (header && match_end(header, other, &m) == 1)
		return !m.columns[0];
	return end == &destination;
}

static int find_end(const struct layout *layout, const struct row *header,
		    const struct end *end, const char *choice,
		    struct error *err)
{
	return choice ? chosen(layout, header, end->flag, choice, err) :
			detected(layout, header, end, err);
}

int columns_choose(struct layout *layout, const struct row *header,
		   const struct trace_options *options, struct error *err)
{
	layout->src = find_end(layout, header, &source, options->src, err);
	if (layout->src < 0)
		return -EINVAL;
	layout->dst = find_end(layout, header, &destination, options->dst, err);
	if (layout->dst < 0)
		return -EINVAL;
	if (layout->src == layout->dst)
		return error_set(
			err, EINVAL,
			"column %d cannot be both source and destination",
			layout->src + 1);
	layout->weight = COLUMN_NONE;
	if (!options->weight)
		return 0;
	layout->weight =
		chosen(layout, header, "--weight", options->weight, err);
	return layout->weight < 0 ? -EINVAL : 0;
}
