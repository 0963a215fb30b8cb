// SPDX-License-Identifier: GPL-2.0
#include "trace/columns.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <string.h>

#define NAME_SIZE 64
#define WORDS(...) ((const char *const[]){ __VA_ARGS__, NULL })

/* A name is one of @words, with one of @affixes before or after it. */
struct naming {
	const char *const *words;
	const char *const *affixes;
};

#define SRC_WORDS WORDS("src", "source", "from", "sender")
#define DST_WORDS                                                       \
	WORDS("dst", "dest", "destination", "target", "to", "receiver", \
	      "recipient")
#define HOST_WORDS                                                      \
	WORDS("", "ip", "addr", "address", "ipaddr", "ipaddress", "id", \
	      "node", "nodeid", "host")
#define UNITS WORDS("", "s", "sec", "seconds", "ms", "us", "ns", "ps")

/* The first naming that some column has decides, so hosts come before racks. */
static const struct role_names {
	const char *noun;
	const char *flag;
	struct naming namings[4];
} roles[NR_ROLES] = {
	[ROLE_SRC] = { "source",
		       "--src",
		       { { SRC_WORDS, HOST_WORDS },
			 { SRC_WORDS, WORDS("rack", "tor") },
			 { WORDS("sa", "saddr", "sip", "idorigh", "ipv4srcaddr"),
			   WORDS("") } } },
	[ROLE_DST] = { "destination",
		       "--dst",
		       { { DST_WORDS, HOST_WORDS },
			 { DST_WORDS, WORDS("rack", "tor") },
			 { WORDS("da", "daddr", "dip", "idresph", "ipv4dstaddr"),
			   WORDS("") } } },
	[ROLE_WEIGHT] = { "weight", "--weight", { { NULL, NULL } } },
	[ROLE_SIZE] = { "size",
			"--size",
			{ { WORDS("bytes", "octets", "ibyt", "doctets"),
			    WORDS("", "size", "flow", "flowsize", "num",
				  "total", "in", "origip") },
			  { WORDS("size", "origbytes", "bytecount", "iplen"),
			    WORDS("", "flow", "packet", "msg", "message") },
			  { WORDS("length", "len"),
			    WORDS("", "packet", "pkt", "frame") } } },
	[ROLE_TIME] = { "time",
			"--time",
			{ { WORDS("start", "starttime", "arrival",
				  "arrivaltime", "firstseen"),
			    UNITS },
			  { WORDS("time", "timestamp", "ts", "frametimeepoch",
				  "frametimerelative"),
			    UNITS },
			  { WORDS("t"), WORDS("") } } },
	[ROLE_REPLY] = { "reply",
			 NULL,
			 { { WORDS("respipbytes", "obyt"), WORDS("") },
			   { WORDS("respbytes", "outbytes"), WORDS("") } } },
};

struct matches {
	unsigned int count;
	int columns[ROW_MAX_FIELDS];
};

/* "Src IP", "src_ip" and "srcip" are one name. */
static void fold(struct field f, char name[NAME_SIZE])
{
	size_t len = 0;

	for (size_t i = 0; i < f.len && len < NAME_SIZE - 1; i++)
		if (!strchr(" _-.#()[]", f.text[i]))
			name[len++] = tolower((unsigned char)f.text[i]);
	name[len] = '\0';
}

static bool is_joined(const char *name, const char *first, const char *second)
{
	size_t len = strlen(first);

	return !strncmp(name, first, len) && !strcmp(name + len, second);
}

/* The affix that @f has, or NULL if it is not named so. */
static const char *affix_of(struct field f, const struct naming *n)
{
	char name[NAME_SIZE];

	fold(f, name);
	for (const char *const *word = n->words; *word; word++)
		for (const char *const *affix = n->affixes; *affix; affix++)
			if (is_joined(name, *word, *affix) ||
			    is_joined(name, *affix, *word))
				return *affix;
	return NULL;
}

static unsigned int match_role(const struct row *row, enum role role,
			       struct matches *m)
{
	const struct naming *n = roles[role].namings;

	for (m->count = 0; row && !m->count && n->words; n++)
		for (unsigned int i = 0; i < row->filled; i++)
			if (affix_of(row->fields[i], n))
				m->columns[m->count++] = i;
	return m->count;
}

static bool names_role(struct field f, enum role role)
{
	for (const struct naming *n = roles[role].namings; n->words; n++)
		if (affix_of(f, n))
			return true;
	return false;
}

bool column_is_known(struct field f)
{
	for (enum role role = 0; role < NR_ROLES; role++)
		if (names_role(f, role))
			return true;
	return false;
}

static bool is_position(const char *choice)
{
	return *choice && !choice[strspn(choice, "0123456789")];
}

static unsigned int match_choice(const struct row *row, const char *choice,
				 struct matches *m)
{
	char name[NAME_SIZE], wanted[NAME_SIZE];

	m->count = 0;
	if (!row || !choice || is_position(choice))
		return 0;
	fold((struct field){ choice, strlen(choice) }, wanted);
	for (unsigned int i = 0; i < row->filled; i++) {
		fold(row->fields[i], name);
		if (!strcmp(name, wanted))
			m->columns[m->count++] = i;
	}
	return m->count;
}

bool columns_named(const struct row *row, const struct trace_options *options)
{
	struct matches m;
	unsigned int ends = !!match_role(row, ROLE_SRC, &m) +
			    !!match_role(row, ROLE_DST, &m);

	return row->filled >= 2 &&
	       (match_choice(row, options->src, &m) ||
		match_choice(row, options->dst, &m) ||
		match_choice(row, options->weight, &m) || ends == 2 ||
		(ends && match_role(row, ROLE_SIZE, &m)));
}

static int choose(struct columns *c, const struct row *names, enum role role,
		  const char *choice, struct error *err)
{
	const char *flag = roles[role].flag;
	uint64_t position;
	struct matches m;

	if (is_position(choice)) {
		if (parse_number(flag, choice, 1, c->count, &position, err))
			return -EINVAL;
		c->at[role] = position - 1;
		return 0;
	}
	/* Whatever its format calls the size, "bytes" finds it. */
	if (!match_choice(names, choice, &m) &&
	    (strcmp(choice, "bytes") != 0 || !match_role(names, ROLE_SIZE, &m)))
		return error_set(err, EINVAL, "no column is named \"%s\"",
				 choice);
	if (m.count > 1)
		return error_set(
			err, EINVAL,
			"several columns are named \"%s\"; give %s a position",
			choice, flag);
	c->at[role] = m.columns[0];
	return 0;
}

/* Of two columns, the one that is not the other end, unless it has a role. */
static int guess_end(struct columns *c, const struct row *names, enum role role,
		     struct error *err)
{
	int column = role == ROLE_DST;
	struct matches m;

	if (match_role(names, role == ROLE_SRC ? ROLE_DST : ROLE_SRC, &m) == 1)
		column = !m.columns[0];
	if (c->count == 2 && (!names || (unsigned int)column >= names->filled ||
			      !column_is_known(names->fields[column]))) {
		c->at[role] = column;
		return 0;
	}
	if (!names)
		return error_set(err, ENOMSG,
				 "%u columns, and no header names the %s",
				 c->count, roles[role].noun);
	return error_set(
		err, EINVAL,
		"no column is named as the %s; choose one with %s, or name them all with --columns",
		roles[role].noun, roles[role].flag);
}

static int detect(struct columns *c, const struct row *names, enum role role,
		  bool needed, struct error *err)
{
	struct matches m;

	c->at[role] = match_role(names, role, &m) ? m.columns[0] : COLUMN_NONE;
	if (m.count > 1 && needed)
		return error_set(
			err, EINVAL,
			"columns %d and %d could both be the %s; choose with %s",
			m.columns[0] + 1, m.columns[1] + 1, roles[role].noun,
			roles[role].flag);
	return m.count || role > ROLE_DST ? 0 : guess_end(c, names, role, err);
}

static double ticks_of(const struct columns *c, const struct row *names)
{
	static const char *const units[] = { "ms", "us", "ns", "ps" };
	const struct naming *n = roles[ROLE_TIME].namings;
	int column = c->at[ROLE_TIME];
	const char *unit = NULL;
	double ticks = 1;

	if (!names || column == COLUMN_NONE || column >= (int)names->filled)
		return 1;
	for (; !unit && n->words; n++)
		unit = affix_of(names->fields[column], n);
	for (size_t i = 0; unit && i < ARRAY_SIZE(units); i++) {
		ticks *= 1000;
		if (!strcmp(unit, units[i]))
			return ticks;
	}
	return 1;
}

int columns_choose(struct columns *c, const struct row *names,
		   unsigned int count, const struct trace_options *o,
		   struct error *err)
{
	const char *choices[NR_ROLES] = { o->src, o->dst, o->weight, o->size,
					  o->time };
	struct matches m;

	c->count = count;
	c->spare_weight = match_choice(names, "weight", &m) ? "weight" : NULL;
	if (o->columns && !o->weight)
		choices[ROLE_WEIGHT] = c->spare_weight;
	for (enum role role = 0; role < NR_ROLES; role++) {
		bool needed = role <= ROLE_DST ||
			      (o->flows && roles[role].flag);
		int ret = choices[role] ?
				  choose(c, names, role, choices[role], err) :
				  detect(c, names, role, needed, err);

		if (ret)
			return ret;
	}
	c->ticks = ticks_of(c, names);
	if (c->at[ROLE_SRC] == c->at[ROLE_DST])
		return error_set(
			err, EINVAL,
			"column %d cannot be both source and destination",
			c->at[ROLE_SRC] + 1);
	if (o->flows && c->at[ROLE_SIZE] == COLUMN_NONE)
		return error_set(
			err, EINVAL,
			"flows need sizes, and no column is named bytes; choose one with --size or --columns");
	return 0;
}

/* A name that was matched may still hold anything that folding drops. */
static int plain_length(struct field f)
{
	for (size_t i = 0; i < f.len; i++)
		if (f.text[i] < ' ' || f.text[i] > '~')
			return 0;
	return MIN(f.len, 24);
}

void columns_describe(const struct columns *c, const struct row *names,
		      char *text, size_t size)
{
	FILE *out = xcheck(fmemopen(text, size, "w"));

	for (enum role role = 0; role < ROLE_REPLY; role++) {
		int at = c->at[role];

		if (at == COLUMN_NONE)
			continue;
		fprintf(out, "%s%s = ", role ? ", " : "", roles[role].noun);
		if (names && at < (int)names->filled &&
		    plain_length(names->fields[at]))
			fprintf(out, "%.*s", plain_length(names->fields[at]),
				names->fields[at].text);
		else
			fprintf(out, "column %d", at + 1);
	}
	fclose(out);
}
