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
	struct naming namings[5];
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
			    WORDS("", "packet", "pkt", "frame") },
			  { WORDS("bytes"),
			    WORDS("sent", "tx", "transfer", "transferred",
				  "payload", "data", "volume", "traffic",
				  "amount", "msg", "message") } } },
	[ROLE_TIME] = { "time",
			"--time",
			{ { WORDS("start", "starttime", "arrival",
				  "arrivaltime", "firstseen"),
			    UNITS },
			  { WORDS("time", "timestamp", "ts", "frametimeepoch",
				  "frametimerelative"),
			    UNITS },
			  { WORDS("t"), WORDS("") },
			  { WORDS("begin", "begintime", "flowstart",
				  "timestart", "startts", "starttimestamp",
				  "datetime", "unixtime"),
			    WORDS("") } } },
	[ROLE_REPLY] = { "reply",
			 NULL,
			 { { WORDS("respipbytes", "obyt"), WORDS("") },
			   { WORDS("respbytes", "outbytes"), WORDS("") } } },
	[ROLE_ID] = { "id",
		      NULL,
		      { { WORDS("id"), WORDS("") },
			{ WORDS("id"), WORDS("flow", "step", "task") } } },
	[ROLE_AFTER] = { "after",
			 NULL,
			 { { WORDS("after"), WORDS("", "id", "ids") },
			   { WORDS("deps", "dependson", "dependencies"),
			     WORDS("") } } },
	[ROLE_ITERATION] = { "iteration",
			     NULL,
			     { { WORDS("iteration", "iter"), WORDS("") } } },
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

static bool has_naming(const char *name, const struct naming *n)
{
	for (const char *const *word = n->words; *word; word++)
		for (const char *const *affix = n->affixes; *affix; affix++)
			if (is_joined(name, *word, *affix) ||
			    is_joined(name, *affix, *word))
				return true;
	return false;
}

static bool is_named(struct field f, const struct naming *n)
{
	char name[NAME_SIZE];

	fold(f, name);
	return has_naming(name, n);
}

/* Whether a unit of size can stand for the word "bytes", as in "total_mb". */
static bool says_bytes(struct field unit)
{
	return unit.len > 1 && strchr("bBeEtTsS", unit.text[unit.len - 1]);
}

static bool is_named_with_unit(struct field f, enum role which,
			       const struct naming *n, struct heading *h)
{
	enum quantity quantity = which == ROLE_TIME ? QUANTITY_TIME :
						      QUANTITY_SIZE;
	char name[NAME_SIZE + sizeof("bytes")];

	if (which != ROLE_TIME && which != ROLE_SIZE)
		return false;
	for (size_t at = 0; heading_next(quantity, f, &at, h);) {
		/* "tps" and "sizeg" hold no unit. */
		if (!h->apart && (h->unit.len < 2 || h->name.len < 2))
			continue;
		fold(h->name, name);
		if (has_naming(name, n))
			return true;
		memcpy(name + strlen(name), "bytes", sizeof("bytes"));
		if (which == ROLE_SIZE && says_bytes(h->unit) &&
		    has_naming(name, n))
			return true;
	}
	return false;
}

static unsigned int match_role(const struct row *row, enum role role,
			       struct matches *m)
{
	const struct naming *n;
	struct heading h;

	m->count = 0;
	for (n = roles[role].namings; row && !m->count && n->words; n++)
		for (unsigned int i = 0; i < row->filled; i++)
			if (is_named(row->fields[i], n))
				m->columns[m->count++] = i;
	for (n = roles[role].namings; row && !m->count && n->words; n++)
		for (unsigned int i = 0; i < row->filled; i++)
			if (is_named_with_unit(row->fields[i], role, n, &h))
				m->columns[m->count++] = i;
	return m->count;
}

bool column_has_role(struct field f, enum role which)
{
	struct heading h;

	for (const struct naming *n = roles[which].namings; n->words; n++)
		if (is_named(f, n) || is_named_with_unit(f, which, n, &h))
			return true;
	return false;
}

bool column_is_known(struct field f)
{
	for (enum role role = 0; role < ROLE_ID; role++)
		if (column_has_role(f, role))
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

/* Whether @f is a name of @which and then more, as "time (ticks)" is. */
static bool extends_name(struct field f, enum role which, struct field *rest)
{
	for (size_t cut = MIN(f.len, NAME_SIZE); cut-- > 2;) {
		*rest = (struct field){ f.text + cut, f.len - cut };
		if (strchr(" _([/", *rest->text) &&
		    column_has_role((struct field){ f.text, cut }, which))
			return true;
	}
	return false;
}

/* Only whoever made the file knows what these are worth. */
static bool is_foreign_unit(struct field f)
{
	const char *const *word = WORDS("ticks", "cycles", "slots", "jiffies",
					"m", "packets", "pkts", "cells",
					"flits", "frames", "pages", "words");
	const struct naming n = { word, WORDS("", "in") };

	return is_named(f, &n) || memchr(f.text, '(', f.len) ||
	       memchr(f.text, '[', f.len);
}

void column_read_unit(struct notation *notation, struct field f,
		      enum role which)
{
	struct field rest;
	struct heading h;

	for (const struct naming *n = roles[which].namings; n->words; n++) {
		if (is_named_with_unit(f, which, n, &h)) {
			notation_set_unit(notation, h.unit);
			return;
		}
	}
	if (!notation_set_heading(notation, f) && !column_has_role(f, which) &&
	    extends_name(f, which, &rest) && is_foreign_unit(rest))
		error_set(
			&notation->doubt, 0,
			"the unit of \"%.*s\" is not known, so it is read as %s",
			field_shown(f), f.text,
			which == ROLE_TIME ? "seconds" : "bytes");
}

/* Says so if a column might have had the role, but for its name. */
static void doubt_absence(struct notation *notation, const struct row *names,
			  enum role which)
{
	struct notation probe = notation_of(notation->quantity);
	struct field rest;

	for (unsigned int i = names->filled; i--;) {
		struct field f = names->fields[i];
		const char *cause;

		if (extends_name(f, which, &rest))
			cause = "it ends in no known unit";
		else if (notation_set_heading(&probe, f))
			cause = "it may measure something else";
		else
			continue;
		error_set(
			&notation->doubt, 0,
			"\"%.*s\" is not taken for the %s, because %s; rename it, as in %s, or choose it with %s",
			field_shown(f), f.text, roles[which].noun, cause,
			which == ROLE_TIME ? "time_ms" : "size_kb",
			roles[which].flag);
	}
}

static struct notation notation_for(const struct columns *c,
				    const struct row *names, enum role which,
				    bool needed)
{
	struct notation n =
		notation_of(which == ROLE_TIME ? QUANTITY_TIME : QUANTITY_SIZE);
	int at = c->at[which];

	if (names && at == COLUMN_NONE && needed)
		doubt_absence(&n, names, which);
	else if (names && at != COLUMN_NONE && at < (int)names->filled)
		column_read_unit(&n, names->fields[at], which);
	return n;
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
		if (c->at[role] >= (int)count)
			return error_set(
				err, EINVAL,
				"the %s is named as column %d, but the rows have %u",
				roles[role].noun, c->at[role] + 1, count);
	}
	c->size = notation_for(c, names, ROLE_SIZE, o->flows);
	c->time = notation_for(c, names, ROLE_TIME, o->flows);
	if (c->at[ROLE_AFTER] == COLUMN_NONE)
		c->at[ROLE_ID] = c->at[ROLE_ITERATION] = COLUMN_NONE;
	if (c->at[ROLE_SRC] == c->at[ROLE_DST])
		return error_set(
			err, EINVAL,
			"column %d cannot be both source and destination",
			c->at[ROLE_SRC] + 1);
	if (o->flows && c->at[ROLE_SIZE] == COLUMN_NONE)
		return error_set(
			err, EINVAL, "flows need sizes, and %s",
			*c->size.doubt.text ?
				c->size.doubt.text :
				"no column is named bytes; choose one with --size or --columns");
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

	for (enum role role = 0; role < NR_ROLES; role++) {
		int at = c->at[role];

		if (at == COLUMN_NONE || role == ROLE_REPLY)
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
