// SPDX-License-Identifier: GPL-2.0
#include "trace/units.h"

#include <ctype.h>
#include <stdarg.h>
#include <stdio.h>

#define MAX_PREFIX 5
#define MAX_UNIT 16
#define MAX_NUMBER 64

/* A unit is a prefix and a base. */
struct factor {
	const char *spellings; /* separated by spaces */
	wide_real value;
};

static const struct factor size_prefixes[] = {
	{ "k kilo", 1e3L },	{ "m mega", 1e6L },	{ "g giga", 1e9L },
	{ "t tera", 1e12L },	{ "ki kibi", 0x1p10L }, { "mi mebi", 0x1p20L },
	{ "gi gibi", 0x1p30L }, { "ti tebi", 0x1p40L }, { 0 },
};

static const struct factor size_bases[] = {
	{ "b byte bytes octet octets", 1 },
	{ "bit bits", 0.125L },
	{ 0 },
};

/* The micro sign, the Greek letter, and the sign in Latin-1. */
static const struct factor time_prefixes[] = {
	{ "m milli", 1e-3L },
	{ "u micro \xc2\xb5 \xce\xbc \xb5", 1e-6L },
	{ "n nano", 1e-9L },
	{ "p pico", 1e-12L },
	{ 0 },
};

static const struct factor seconds[] = {
	{ "s sec secs second seconds", 1 },
	{ 0 },
};

static const struct factor long_times[] = {
	{ "min mins minute minutes", 60 },
	{ "h hr hrs hour hours", 3600 },
	{ "day days", 86400 },
	{ "utc", 1 },
	{ 0 },
};

/* The first bytes of all those spellings, which rule most words out at once. */
#define INITIALS "bdghkmnopstu%\xc2\xce\xb5"

static wide_real look_up(const struct factor *factor, struct field word)
{
	for (; factor->spellings; factor++) {
		for (const char *p = factor->spellings; *p; p += !!*p) {
			size_t len = strcspn(p, " ");

			if (len == word.len && !strncasecmp(p, word.text, len))
				return factor->value;
			p += len;
		}
	}
	return 0;
}

static bool is_among(char c, const char *set)
{
	return c && strchr(set, c);
}

static struct field from(struct field f, size_t at)
{
	return (struct field){ f.text + at, f.len - at };
}

static struct field up_to(struct field f, size_t len)
{
	return (struct field){ f.text, len };
}

static struct field strip(struct field f, const char *before, const char *after)
{
	while (f.len && is_among(*f.text, before))
		f = from(f, 1);
	while (f.len && is_among(f.text[f.len - 1], after))
		f.len--;
	return f;
}

static struct field unbracket(struct field f)
{
	return strip(f, " ([{<", " .)]}>");
}

static wide_real combine(const struct factor *prefixes,
			 const struct factor *bases, struct field word)
{
	wide_real scale = look_up(bases, word);

	for (size_t i = 1; !scale && i < MIN(word.len, MAX_PREFIX + 1); i++) {
		scale = look_up(prefixes, up_to(word, i));
		if (scale)
			scale *=
				look_up(bases, strip(from(word, i), " _-", ""));
	}
	return scale;
}

wide_real unit_scale(enum quantity quantity, struct field word)
{
	word = unbracket(word);
	if (!word.len || word.len > MAX_UNIT ||
	    !is_among(tolower((uint8_t)*word.text), INITIALS))
		return 0;
	if (quantity == QUANTITY_SHARE)
		return field_is(word, "%");
	if (quantity == QUANTITY_TIME)
		return combine(time_prefixes, seconds, word) ?:
			       look_up(long_times, word);
	return combine(size_prefixes, size_bases, word) ?:
		       look_up(size_prefixes, word);
}

static void __printf(2, 3) doubt(struct notation *n, const char *fmt, ...)
{
	va_list args;

	if (*n->doubt.text)
		return;
	va_start(args, fmt);
	vsnprintf(n->doubt.text, sizeof(n->doubt.text), fmt, args);
	va_end(args);
}

/* "mb" and "MB" are bytes to nearly everyone, but "Mb" is used for both. */
static wide_real weigh(struct notation *n, struct field word)
{
	wide_real scale;

	if (word.len == n->last.len &&
	    !memcmp(word.text, n->last.text, word.len))
		return n->last.scale;
	scale = unit_scale(n->quantity, word);
	if (word.len <= sizeof(n->last.text)) {
		memcpy(n->last.text, word.text, word.len);
		n->last.len = word.len;
		n->last.scale = scale;
	}
	word = unbracket(word);
	if (n->quantity == QUANTITY_SIZE && scale > 1 &&
	    isupper((uint8_t)*word.text) && word.text[word.len - 1] == 'b')
		doubt(n,
		      "\"%.*s\" is read as %.0Lf bytes, but may mean bits; write %.*sB or %.*sit",
		      (int)word.len, word.text, scale, (int)word.len - 1,
		      word.text, (int)word.len, word.text);
	return scale;
}

bool notation_set_unit(struct notation *n, struct field word)
{
	wide_real scale = weigh(n, word);

	n->scale = scale ?: n->scale;
	return scale;
}

/* The length of a mark that can only stand between groups of digits. */
static size_t group_mark(struct field f)
{
	static const char *const marks[] = { " ",
					     "'",
					     "_",
					     "\xc2\xa0",
					     "\xe2\x80\xaf",
					     "\xe2\x80\x89",
					     "\xe2\x80\x99" };

	if (!f.len || isalnum((uint8_t)*f.text))
		return 0;
	for (size_t i = 0; i < ARRAY_SIZE(marks); i++)
		if (field_starts(f, marks[i]))
			return strlen(marks[i]);
	return 0;
}

static size_t count_digits(struct field f)
{
	size_t count = 0;

	while (count < f.len && isdigit((uint8_t)f.text[count]))
		count++;
	return count;
}

/* The number at the start of a cell, without the marks of group_mark(). */
struct numeral {
	char text[MAX_NUMBER];
	size_t len;
	struct field unit;
	char mark; /* the last comma or point, or 0 */
	char decimal; /* what they show the decimal mark to be, or 0 */
};

static void judge_marks(struct numeral *v)
{
	struct field f = strip((struct field){ v->text, v->len }, "+-", "");
	size_t head = count_digits(f), last = f.len;

	while (last && !is_among(f.text[last - 1], ".,"))
		last--;
	if (!last)
		return;
	v->mark = f.text[last - 1];
	if (memchr(f.text, v->mark, last - 1))
		v->decimal = v->mark == ',' ? '.' : ',';
	else if (head + 1 != last || !head || head > 3 || *f.text == '0' ||
		 f.len - last != 3 || count_digits(from(f, last)) != 3)
		v->decimal = v->mark;
}

static bool scan(struct field f, struct numeral *v)
{
	*v = (struct numeral){ 0 };
	while (f.len && v->len < MAX_NUMBER - 1) {
		size_t gap = group_mark(f);

		if (gap && v->len && count_digits(from(f, gap)) == 3)
			f = from(f, gap);
		if (!is_among(*f.text, "0123456789.,+-eE"))
			break;
		v->text[v->len++] = *f.text;
		f = from(f, 1);
	}
	v->unit = from(f, group_mark(f));
	judge_marks(v);
	return count_digits(
		strip((struct field){ v->text, v->len }, "+-.,", ""));
}

/* Leaves a number as C writes it. False if its groups are not of three. */
static bool normalize(struct numeral *v, char decimal)
{
	struct field f = { v->text, v->len };
	bool fraction = false;

	v->len = 0;
	for (size_t i = 0; i < f.len; i++) {
		if (f.text[i] == decimal) {
			v->text[v->len++] = '.';
			fraction = true;
		} else if (!is_among(f.text[i], ".,")) {
			v->text[v->len++] = f.text[i];
		} else if (fraction || count_digits(from(f, i + 1)) != 3) {
			return false;
		}
	}
	return true;
}

void notation_learn(struct notation *n, struct field f)
{
	struct numeral v;

	if (!n->decimal && scan(f, &v) &&
	    (!v.unit.len || unit_scale(n->quantity, v.unit)) &&
	    normalize(&v, v.decimal))
		n->decimal = v.decimal;
}

/* For "1,500" and "1.500", in a file that has shown no decimal mark. */
static char guess_decimal(struct notation *n, struct field f, char mark,
			  wide_real scale)
{
	bool whole = n->quantity == QUANTITY_SIZE && scale <= 1;
	char decimal = mark == ',' && n->semicolons && !whole ? ',' : '.';

	if (mark == ',' ? !whole : whole && n->semicolons)
		doubt(n,
		      "the %s in \"%.*s\" is read as %s; write numbers without separators, and with a decimal point",
		      mark == ',' ? "comma" : "point", field_shown(f), f.text,
		      mark == decimal ?
			      "a decimal mark, but may separate thousands" :
			      "separating thousands, but may be a decimal mark");
	return decimal;
}

bool notation_read(struct notation *n, struct field f, wide_real *value)
{
	wide_real scale = n->scale;
	struct numeral v;

	if (n->decimal != ',' && !n->semicolons && value_real(f, value)) {
		*value *= scale;
		return true;
	}
	if (!scan(f, &v))
		return false;
	if (v.unit.len)
		scale = weigh(n, v.unit);
	if (scale && v.mark && !v.decimal)
		v.decimal = n->decimal ?: guess_decimal(n, f, v.mark, scale);
	if (!scale || !normalize(&v, v.decimal) ||
	    !value_real((struct field){ v.text, v.len }, value))
		return false;
	*value *= scale;
	return true;
}

static bool is_letter(char c)
{
	return isalpha((uint8_t)c) || c & 0x80;
}

/* Whether a word of "start_ms" or "startMs" begins at @at. */
static bool is_boundary(struct field f, size_t at)
{
	return !at || !is_letter(f.text[at - 1]) || !is_letter(f.text[at]) ||
	       (islower((uint8_t)f.text[at - 1]) &&
		isupper((uint8_t)f.text[at]));
}

/* "size in MB" names the size. */
static struct field drop_in(struct field name)
{
	name = strip(name, "", " _-.,:/([{<");
	if (name.len > 2 && field_is(from(name, name.len - 2), "in") &&
	    is_boundary(name, name.len - 2))
		name.len -= 2;
	return name;
}

bool heading_next(enum quantity quantity, struct field f, size_t *at,
		  struct heading *h)
{
	f = strip(f, "", " .)]}>");
	if (!*at && f.len > MAX_UNIT)
		*at = f.len - MAX_UNIT;
	/* Units that end the heading, then those that begin it. */
	while (*at < f.len + MIN(f.len, MAX_UNIT)) {
		size_t cut = *at < f.len ? *at : *at - f.len;

		if ((*at)++ < f.len) {
			h->name = drop_in(up_to(f, cut));
			h->unit = from(f, cut);
		} else {
			h->name = from(f, cut);
			h->unit = up_to(f, cut);
		}
		h->apart = is_boundary(f, cut);
		if (h->unit.len && is_letter(*h->unit.text) &&
		    (h->unit.text == f.text + cut ||
		     (h->unit.len > 1 && !field_is(h->unit, "min"))) &&
		    unit_scale(quantity, h->unit))
			return true;
	}
	return false;
}

bool notation_set_heading(struct notation *n, struct field f)
{
	struct heading h;

	/* A column that is called "k" has a name, not a unit. */
	for (size_t at = 0; heading_next(n->quantity, f, &at, &h);)
		if (h.apart && (h.name.len || h.unit.len > 1))
			return notation_set_unit(n, h.unit);
	return false;
}

static bool is_unit(struct field f)
{
	return unit_scale(QUANTITY_SIZE, f) || unit_scale(QUANTITY_TIME, f) ||
	       unit_scale(QUANTITY_SHARE, f);
}

static bool belongs_to(struct field unit, struct field before, bool any_length)
{
	if (!unit.len || !before.len || count_digits(unit))
		return false;
	if (is_among(*unit.text, "(["))
		return is_letter(before.text[before.len - 1]) && is_unit(unit);
	return (any_length || unit.len > 1) && count_digits(before) &&
	       isdigit((uint8_t)before.text[before.len - 1]) && is_unit(unit);
}

static void join_units(struct row *row, unsigned int columns, bool any_length)
{
	for (unsigned int i = row->filled; i-- > 1 && row->filled > columns;) {
		struct field *f = &row->fields[i];

		if (!belongs_to(*f, f[-1], any_length))
			continue;
		f[-1].len = f->text + f->len - f[-1].text;
		memmove(f, f + 1, (--row->count - i) * sizeof(*f));
		row->filled--;
	}
}

void row_join_units(struct row *row, unsigned int columns)
{
	/* One letter is more likely a host, so it is the last resort. */
	join_units(row, columns, false);
	join_units(row, columns, true);
}
